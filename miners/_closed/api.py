"""`delta_closed`, the public entry to the δ-closed miner."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING

from miners._closed.bounds import size_bounds
from miners._closed.budget import fit_budget
from miners._closed.ordering import OrderedPatterns, result_order
from miners._closed.result import ClosedResult
from miners._closed.scheduler import SearchSpace, TreeSearch
from miners._closed.simple_graphs import simple_graphs
from miners._closed.top_k import find_top
from miners._core.graphs import GraphSet, as_graph_set
from miners._core.limits import Limits, OnProgress, Watchdog
from miners._core.matching import Locator
from miners._core.thresholds import check_counts, proportion, support_count
from miners._core.workers import Workers, as_workers

if TYPE_CHECKING:
    import networkx as nx


def delta_closed(
    graphs: Iterable[nx.Graph] | GraphSet,
    min_support: int | str,
    *,
    delta: float | str | Fraction = 0.2,
    all_frequent: bool = False,
    min_edges: int = 1,
    max_edges: int | None = None,
    top_k: int | None = None,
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
    min_edges, max_edges : int, default 1 and no limit
        Return only the patterns with this many edges, both ends included. The bounds choose among
        the δ-closed patterns: a supergraph absorbs a pattern even if it is beyond `max_edges`.
    top_k : int, optional
        Return only the first `top_k` patterns of the result that the other options define: those
        of highest support, and among equals the smaller ones. Any tie that is left falls by a
        checksum of the pattern. `min_support` stays as given, and may be as low as 1.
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
        If a number is out of range, if both `top_k` and `budget` are given, if directed and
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

    The most frequent δ-closed pattern of three edges or more:

    >>> [(p.support, len(p.edges)) for p in delta_closed(graphs, 1, min_edges=3, top_k=1)]
    [(2, 3)]
    """
    tolerance, bounds = proportion(delta, "delta"), size_bounds(min_edges, max_edges)
    check_counts(top_k=top_k, budget=budget)
    if top_k and budget:
        raise ValueError("top_k and budget both cap the number of patterns: give only one of them")
    packed = as_graph_set(graphs, node_label, edge_label)
    minimum, pool = support_count(min_support, packed.total_weight), as_workers(workers)
    with Watchdog(limits) as watch:
        search = TreeSearch(None if all_frequent else tolerance, bounds, pool, watch, progress)
        packed = simple_graphs(packed, search.threads, drop=drop_loops_and_parallels)
        space = _choose_path(packed, minimum, search, exact=budget is not None)
        limit = watch.limits.patterns or math.inf
        if top_k:
            outcome = find_top(search, space, minimum, int(min(top_k, limit + 1)))
        elif budget:
            minimum, outcome = fit_budget(search, space, minimum, int(budget))
        else:
            outcome = search.run(space.tree_at(minimum), max_patterns=limit)
    found, order = outcome.found, result_order(outcome.found)[:top_k]
    stopped_by = None if outcome.finished else watch.stopped_by
    if len(order) > limit:
        order, stopped_by = order[: int(limit)] if top_k else order[order < limit], "patterns"
    patterns = OrderedPatterns(found, order, space.decoder, search.threads)
    lists = space.graph_lists(found, order)
    return ClosedResult(
        min_support=minimum,
        stopped_by=stopped_by,
        supergraph_support=found.supergraph_supports[order],
        _patterns=patterns,
        _locate=Locator(patterns.to_table, packed, induced=False, known_lists=lists),
    )


def _choose_path(graphs: GraphSet, minimum: int, search: TreeSearch, *, exact: bool) -> SearchSpace:
    """Prepare the graphs for the tuned path if their labels allow it, else for the general one."""
    if graphs.has_unique_labels:
        from miners._closed.tuned.search_space import TunedSearchSpace

        return TunedSearchSpace(graphs, minimum, search)
    from miners._closed.general.search_space import GeneralSearchSpace

    return GeneralSearchSpace(graphs, minimum, search, exact=exact)
