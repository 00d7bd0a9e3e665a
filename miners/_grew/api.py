"""GREW's public function."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from miners._core.graphs import GraphSet, as_graph_set
from miners._core.limits import Limits, OnProgress, Watch
from miners._core.thresholds import check_counts, disjoint_minimum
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

    GREW is a heuristic: every pattern and embedding is real, but patterns are missed and supports
    are lower bounds. Several graphs are taken side by side as one. A percentage is of the graphs,
    or of the vertices when there is one graph.

    `variant` "se" contracts one edge at a time, and "me" also closed sets of edges. Of several
    `runs`, the first takes edge types by frequency and the rest in a random order set by `seed`.
    `scheme` "adaptive" also prefers edges that earlier runs used least, and "sequential" removes
    those that they used. `along` names the only edge labels that patterns may have. If there would
    be more than `budget` patterns, the minimum is raised until they fit.

    >>> import networkx as nx
    >>> result = grew([nx.cycle_graph(3)] * 4, 4)
    >>> [(len(pattern.nodes), len(pattern.edges), pattern.support) for pattern in result]
    [(3, 3, 4), (3, 2, 4), (2, 1, 4)]

    Kuramochi and Karypis, "GREW: A Scalable Frequent Subgraph Discovery Algorithm", ICDM 2004.
    """
    _check_choice("variant", variant, get_args(Variant))
    _check_choice("scheme", scheme, get_args(Scheme))
    check_counts(runs=runs, max_vertices=max_vertices, budget=budget)
    check_counts(seed=seed, least=0)
    graphs = as_graph_set([graph] if hasattr(graph, "nodes") else graph, node_label, edge_label)
    _check_graphs(graphs)
    minimum = disjoint_minimum(min_support, graphs)
    threads = local_threads(as_workers(workers))
    with Watch(limits) as watch:
        config = GrewConfig(
            graphs=graphs,
            host=disjoint_union(graphs, _edges_along(graphs, along)),
            minimum=minimum,
            multi_edges=variant == "me",
            max_vertices=max_vertices,
            max_patterns=watch.limits.patterns,
            seed=seed,
            threads=threads,
            stop=watch.stop,
        )
        union = run_all(config, scheme, runs, progress)
        while budget and len(union) > budget and not watch.stopped_by:
            config = replace(config, minimum=_raised_minimum(config.minimum, len(union), budget))
            union = run_all(config, scheme, runs, progress)
        return union.result(watch.stopped_by or ("patterns" if union.overflowed else None))


def _raised_minimum(minimum: int, found: int, budget: int) -> int:
    """Patterns thin out about as fast as the minimum grows; a tenth more spares most retries."""
    return max(minimum + 1, minimum * found * 11 // (budget * 10))


def _edges_along(graphs: GraphSet, along: Collection[Hashable] | None) -> Mask:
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
