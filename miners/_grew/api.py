"""`grew`, the public function: checks its arguments, and runs GREW as often as they ask."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from miners._core.graphs import GraphSet, as_graph_set
from miners._core.limits import Limits, OnProgress, Watchdog
from miners._core.thresholds import check_count, check_counts, disjoint_minimum
from miners._core.workers import Workers, as_workers, local_threads
from miners._grew.algorithm import GrewConfig
from miners._grew.host_graph import Mask, disjoint_union
from miners._grew.result import GrewResult
from miners._grew.schemes import Scheme, run_all

if TYPE_CHECKING:
    import networkx as nx

Variant = Literal["se", "me"]
# Half-edges, two to an edge, are numbered with 32-bit integers.
MAX_EDGES = 2**30


def grew(
    graph: nx.Graph | Iterable[nx.Graph] | GraphSet,
    min_support: int | str,
    *,
    variant: Variant = "se",
    runs: int = 1,
    scheme: Scheme = "simple",
    seed: int = 0,
    along: Collection[Hashable] | None = None,
    max_vertices: int | None = None,
    budget: int | None = None,
    limits: Limits | None = None,
    progress: OnProgress | None = None,
    workers: Workers | int | None = None,
    node_label: str = "label",
    edge_label: str = "label",
) -> GrewResult:
    """Find connected patterns that have `min_support` or more vertex-disjoint embeddings.

    GREW contracts frequent edges, round after round, so that each contracted vertex stands for an
    embedding of an ever larger pattern. It is a heuristic: every pattern and embedding that it
    reports is real, but it misses some, and so a support is a lower bound. Patterns have one edge
    or more, and need not be induced.

    Parameters
    ----------
    graph : networkx.Graph, iterable of networkx.Graph, or GraphSet
        The graph to mine. It may be directed, and have self-loops and parallel edges. Several
        graphs are mined as their disjoint union.
    min_support : int or str
        The fewest vertex-disjoint embeddings that a pattern may have: a count, or a percentage
        such as "0.5%", which is rounded up. A percentage is of the graphs, or of the vertices when
        there is only one graph.
    variant : {"se", "me"}, default "se"
        "se" contracts one edge at a time. "me" also contracts frequent closed sets of edges, and
        so reaches dense patterns in fewer rounds.
    runs : int, default 1
        How many runs to make. The result is the union of their patterns. The first run takes the
        edge types by frequency, and the others in random order.
    scheme : {"simple", "adaptive", "sequential"}, default "simple"
        How a run depends on those before it. "simple": not at all. "adaptive": it prefers the
        edges that they used least. "sequential": it leaves out the edges that they used.
    seed : int, default 0
        The random seed for the runs after the first.
    along : collection of edge labels, optional
        The only edge labels that patterns may have. By default, all are allowed.
    max_vertices : int, optional
        The most vertices that a pattern may have.
    budget : int, optional
        The most patterns wanted. While there are more, the search is repeated with a higher
        minimum support, which the result reports as `min_support`.
    limits : Limits, optional
        Limits on patterns, time and memory. A search that reaches one returns what it has found,
        and names the limit in `stopped_by`.
    progress : callable, optional
        Called during the search with a `Progress`: the runs done, and the patterns found.
    workers : int or Workers, optional
        The number of threads, by default one for each core. It does not change the result. GREW
        stays in this process, and takes any `Workers` but `Threads` to mean the default.
    node_label, edge_label : str, default "label"
        The NetworkX attributes that hold the labels. A missing label counts as "".

    Returns
    -------
    GrewResult
        The patterns, largest first, with their embeddings and how much of the graph they cover.

    Raises
    ------
    ValueError
        If `min_support`, `variant`, `scheme` or a count is invalid; if directed and undirected
        graphs are mixed; if a `GraphSet` has weights other than 1; or if the input has 2**30 or
        more edges or vertices.
    TypeError
        If `along` is a string instead of a collection.

    Examples
    --------
    Four triangles give an edge, then a path of two edges, then the triangle:

    >>> import networkx as nx
    >>> from miners import grew
    >>> result = grew([nx.cycle_graph(3)] * 4, min_support=4)
    >>> [(len(pattern.nodes), len(pattern.edges), pattern.support) for pattern in result]
    [(3, 3, 4), (3, 2, 4), (2, 1, 4)]

    A path of six vertices has five edges, but only three that share no vertex:

    >>> [pattern.support for pattern in grew(nx.path_graph(6), min_support=2)]
    [3]

    References
    ----------
    .. [1] M. Kuramochi and G. Karypis, "GREW: A Scalable Frequent Subgraph Discovery Algorithm",
       ICDM 2004.
    """
    _check_choice("variant", variant, get_args(Variant))
    _check_choice("scheme", scheme, get_args(Scheme))
    check_count("runs", runs)
    check_count("seed", seed, least=0)
    check_counts(max_vertices=max_vertices, budget=budget)
    graphs = as_graph_set([graph] if hasattr(graph, "nodes") else graph, node_label, edge_label)
    _check_graphs(graphs)
    minimum = disjoint_minimum(min_support, graphs)
    with Watchdog(limits) as watch:
        config = GrewConfig(
            graphs=graphs,
            host=disjoint_union(graphs, _edges_along(graphs, along)),
            minimum=minimum,
            multi_edges=variant == "me",
            max_vertices=max_vertices,
            max_patterns=watch.limits.patterns,
            seed=seed,
            threads=local_threads(as_workers(workers)),
            stop=watch.stop,
        )
        union = run_all(config, scheme, runs, progress)
        while budget and len(union) > budget and not watch.stopped_by:
            config = replace(config, minimum=_raised_minimum(config.minimum, len(union), budget))
            union = run_all(config, scheme, runs, progress)
        return union.result(watch.stopped_by or ("patterns" if union.overflowed else None))


def _raised_minimum(minimum: int, found: int, budget: int) -> int:
    """Guess a higher minimum support, at which the patterns will fit the budget.

    The guess takes the number of patterns to be inversely proportional to the minimum, and adds a
    tenth so that one retry is usually enough.
    """
    return max(minimum + 1, minimum * found * 11 // (budget * 10))


def _edges_along(graphs: GraphSet, along: Collection[Hashable] | None) -> Mask:
    """Mark the edges whose labels `along` allows."""
    if isinstance(along, str):
        raise TypeError(f"along takes a collection of edge labels: pass [{along!r}]")
    allowed = [along is None or name in along for name in graphs.edge_label_names]
    return np.array(allowed, np.bool_)[graphs.edge_labels]


def _check_graphs(graphs: GraphSet) -> None:
    if (graphs.weights != 1).any():
        raise ValueError("GREW cannot weigh graphs: list each one as often as it should count")
    if max(len(graphs.edge_labels), len(graphs.vertex_labels)) >= MAX_EDGES:
        raise ValueError(f"GREW takes fewer than {MAX_EDGES:,} edges and vertices: pass a sample")


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
