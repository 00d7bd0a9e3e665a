"""`delta_closed` and its result: the public entry to the δ-closed miner."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from miners._closed.budget import fit_budget
from miners._closed.ordering import graphs_in_order, result_order
from miners._closed.patterns import select
from miners._closed.scheduler import SearchSpace, TreeSearch
from miners._closed.simple_graphs import simple_graphs
from miners._core.arrays import concatenate_graphs
from miners._core.graphs import GraphSet, Int64s, as_graph_set
from miners._core.limits import Limits, OnProgress, Watchdog
from miners._core.matching import locator
from miners._core.results import MiningResult
from miners._core.thresholds import check_counts, proportion, support_count
from miners._core.workers import Workers, as_workers

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, kw_only=True)
class ClosedResult(MiningResult):
    """The patterns that `delta_closed` found, by falling support and then by rising size.

    It is a sequence of `Pattern`, with all the methods of `MiningResult`. Get one by calling
    `delta_closed`, not by constructing it.

    Attributes
    ----------
    supergraph_support : numpy.ndarray of int64
        For each pattern, the largest support of a frequent proper supergraph, or 0 if it has none.
        With it, the result can be filtered to any larger δ without mining again.
    min_support : int
        The minimum support that was used, as a count. A budget may have raised it.
    stopped_by : {"patterns", "time", "memory"} or None
        The limit that cut the search short, or None if the result is complete.

    References
    ----------
    .. [1] I. Takigawa and H. Mamitsuka, "Efficiently mining δ-tolerance closed frequent
       subgraphs", 2011. Property 6 says that a larger δ gives a subset of the patterns.

    Examples
    --------
    Filter the closed patterns down to those that are δ-closed at δ = 1/2:

    >>> import networkx as nx
    >>> from miners import delta_closed
    >>> closed = delta_closed([nx.path_graph(3), nx.path_graph(4), nx.cycle_graph(4)], 2, delta=0)
    >>> [pattern.support for pattern in closed], closed.supergraph_support.tolist()
    ([3, 2], [2, 0])
    >>> [p.support for p, best in zip(closed, closed.supergraph_support) if 2 * best < p.support]
    [2]
    """

    supergraph_support: Int64s = field(repr=False)


def delta_closed(
    graphs: Iterable[nx.Graph] | GraphSet,
    min_support: int | str,
    *,
    delta: float | str | Fraction = 0.2,
    all_frequent: bool = False,
    drop_loops_and_parallels: bool = False,
    budget: int | None = None,
    limits: Limits | None = None,
    progress: OnProgress | None = None,
    workers: Workers | int | None = None,
    node_label: str = "label",
    edge_label: str = "label",
) -> ClosedResult:
    """Find the δ-tolerance closed frequent subgraphs of a set of graphs.

    A pattern is a connected subgraph of one edge or more. It need not be induced, and in a directed
    graph weak connection is enough. Its support is the number of graphs that contain it. A frequent
    pattern is δ-closed if no proper supergraph has a support of at least max((1 − δ) · the
    pattern's support, `min_support`) [1]_.

    Parameters
    ----------
    graphs : iterable of networkx.Graph, or GraphSet
        The graphs to mine. They must be all directed or all undirected.
    min_support : int or str
        The least support of a frequent pattern: a count, or a percentage of the graphs such as
        "5%", which is rounded up.
    delta : float, str or Fraction, default 0.2
        The tolerance, from 0 (closed patterns) to 1 (maximal patterns). It is taken exactly as
        written, so 0.2 is one fifth.
    all_frequent : bool, default False
        Return every frequent pattern, whatever `delta` is.
    drop_loops_and_parallels : bool, default False
        Drop self-loops, and of parallel edges keep the one whose label sorts first. In a directed
        graph, u→v and v→u are not parallel.
    budget : int, optional
        The most patterns to return. If there are more, or finding them takes too many steps, the
        minimum support is raised. The result is complete at its own `min_support`.
    limits : Limits, optional
        Limits on patterns, time and memory. Reaching one ends the search with an incomplete
        result, whose `stopped_by` names the limit.
    progress : callable, optional
        Called with a `Progress` each time that a part of the search finishes.
    workers : int or Workers, optional
        A number of threads, or where else to run. By default, one thread for each core. The
        result does not depend on it.
    node_label, edge_label : str, default "label"
        The NetworkX attributes that hold the labels. A missing label counts as "".

    Returns
    -------
    ClosedResult
        The patterns, by falling support and then by rising number of edges.

    Raises
    ------
    ValueError
        If `min_support`, `delta`, `budget` or `workers` is out of range, if directed and
        undirected graphs are mixed, or if a graph has a self-loop or parallel edges and
        `drop_loops_and_parallels` is not set.
    TypeError
        If `graphs` is a single NetworkX graph.
    MemoryError
        If one pattern has more embeddings than fit in memory, as can happen in large, dense
        graphs with few labels.

    References
    ----------
    .. [1] I. Takigawa and H. Mamitsuka, "Efficiently mining δ-tolerance closed frequent
       subgraphs", 2011, Definition 1.

    Examples
    --------
    All three graphs contain a path of two edges, and two of them a path of three:

    >>> import networkx as nx
    >>> from miners import delta_closed
    >>> graphs = [nx.path_graph(3), nx.path_graph(4), nx.cycle_graph(4)]
    >>> [(pattern.support, len(pattern.edges)) for pattern in delta_closed(graphs, 2)]
    [(3, 2), (2, 3)]

    The longer path loses only a third of the support, so at δ = 0.5 it replaces the shorter one:

    >>> [(p.support, len(p.edges)) for p in delta_closed(graphs, 2, delta=0.5)]
    [(2, 3)]
    """
    tolerance = proportion(delta, "delta")
    check_counts(budget=budget)
    packed = as_graph_set(graphs, node_label, edge_label)
    minimum, pool = support_count(min_support, packed.total_weight), as_workers(workers)
    with Watchdog(limits) as watch:
        search = TreeSearch(None if all_frequent else tolerance, pool, watch, progress)
        packed = simple_graphs(packed, search.threads, drop=drop_loops_and_parallels)
        space = _choose_path(packed, minimum, search, exact=budget is not None)
        limit = watch.limits.patterns or math.inf
        if budget is None:
            outcome = search.run(space.tree_at(minimum), max_patterns=limit, max_visits=math.inf)
        else:
            minimum, outcome = fit_budget(search, space, minimum, int(budget))
    found = outcome.found
    stopped_by = None if outcome.finished else watch.stopped_by
    if len(found.supports) > limit:
        found, stopped_by = select(found, np.arange(len(found.supports)) < limit), "patterns"
    order = result_order(found)
    supergraph_supports = found.supergraph_supports[order]
    parts = graphs_in_order(found, order, space, search.threads)
    del found, outcome  # Free them before the result, which is just as large, is copied.
    table = concatenate_graphs(parts)
    return ClosedResult(
        min_support=minimum,
        stopped_by=stopped_by,
        supergraph_support=supergraph_supports,
        _table=table,
        _locate=locator(table, packed, induced=False),
    )


def _choose_path(graphs: GraphSet, minimum: int, search: TreeSearch, *, exact: bool) -> SearchSpace:
    """Prepare the graphs for the tuned path if their labels allow it, else for the general one."""
    if graphs.has_unique_labels:
        from miners._closed.tuned.search_space import TunedSearchSpace

        return TunedSearchSpace(graphs, minimum, search)
    from miners._closed.general.search_space import GeneralSearchSpace

    return GeneralSearchSpace(graphs, minimum, search, exact=exact)
