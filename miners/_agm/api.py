"""AGM's entry point: check the options, encode the graphs, search, and decode the patterns."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from miners._agm.encoding.codes import CodedPatterns
from miners._agm.encoding.decoding import decode
from miners._agm.encoding.transactions import EncodedGraphs, encode_graphs
from miners._agm.result import AgmResult
from miners._agm.search import AgmSearch, PatternCollector, SearchFacts, SearchOptions
from miners._agm.tuned.roots import search_unique_labels
from miners._core.graphs import GraphSet, as_graph_set
from miners._core.limits import Limits, OnProgress, Watchdog
from miners._core.matching import locator
from miners._core.thresholds import check_counts, support_count
from miners._core.workers import Workers, as_workers, local_threads

if TYPE_CHECKING:
    import networkx as nx


def agm(
    graphs: Iterable[nx.Graph] | GraphSet,
    min_support: int | str,
    *,
    connected: bool = False,
    max_vertices: int | None = None,
    count_occurrences: bool = False,
    budget: int | None = None,
    limits: Limits | None = None,
    progress: OnProgress | None = None,
    workers: Workers | int | None = None,
    node_label: str = "label",
    edge_label: str = "label",
) -> AgmResult:
    """Find every induced subgraph, connected or not, that at least `min_support` graphs hold.

    A graph holds a pattern if some of its vertices have the pattern's labels and exactly the
    pattern's edges among them, so a missing edge is part of a pattern too. The number of patterns
    can grow exponentially as the minimum falls: on unfamiliar data, set a `budget`.

    Parameters
    ----------
    graphs : iterable of networkx.Graph, or GraphSet
        All directed or all undirected. They may have self-loops and parallel edges.
    min_support : int or str
        A number of graphs, or a percentage of them such as "5%", which is rounded up.
    connected : bool, default False
        Find only (weakly) connected patterns.
    max_vertices : int, optional
        Find only patterns of up to this many vertices.
    count_occurrences : bool, default False
        Also count the vertex sets that induce each pattern, in the result's `occurrences`.
    budget : int, optional
        Raise the minimum just enough to leave at most this many patterns. The result is
        complete at the minimum that was used, which is its `min_support`.
    limits : Limits, optional
        Cut the search short at a number of patterns, a time or an amount of memory. The
        result's `stopped_by` names the limit that was reached.
    progress : callable, optional
        Called with a `Progress` as parts of the search finish.
    workers : int or Workers, optional
        A number of threads, or another place to run tasks. By default, one thread a core.
    node_label, edge_label : str, default "label"
        The attributes that hold the labels. Where one is missing, the label is "".

    Returns
    -------
    AgmResult
        A sequence of `Pattern`, smallest first.

    Raises
    ------
    TypeError
        If `graphs` is one graph, not a collection of them.
    ValueError
        If `min_support`, `max_vertices`, `budget` or `workers` is out of range, if directed and
        undirected graphs are mixed, or if there are more than 32,767 distinct edge labels.

    Examples
    --------
    A path and a square share a vertex, two vertices with and without an edge, and the path:

    >>> import networkx as nx
    >>> from miners import agm
    >>> result = agm([nx.path_graph(3), nx.cycle_graph(4)], min_support=2)
    >>> [(len(pattern.nodes), len(pattern.edges)) for pattern in result]
    [(1, 0), (2, 0), (2, 1), (3, 2)]

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "An Apriori-Based Algorithm for Mining Frequent
       Substructures from Graph Data", 2000, section 2.
    .. [2] A. Inokuchi, T. Washio and H. Motoda, "Complete Mining of Frequent Patterns from Graphs:
       Mining Graph Data", 2003, section 3.
    """
    check_counts(max_vertices=max_vertices, budget=budget)
    packed = as_graph_set(graphs, node_label, edge_label)
    minimum = support_count(min_support, packed.total_weight)
    workers = as_workers(workers)
    threads = local_threads(workers)
    with Watchdog(limits) as watch:
        options = SearchOptions(
            minimum=np.array([min(minimum, packed.total_weight + 1)], np.int64),
            stop=watch.stop,
            budget=budget,
            limits=watch.limits,
            connected=bool(connected),
            max_vertices=min(int(max_vertices or sys.maxsize), sys.maxsize),
            count_occurrences=bool(count_occurrences),
        )
        encoded = encode_graphs(packed, minimum, threads)
        collector = PatternCollector(int(options.minimum[0]), budget)
        search = AgmSearch(options, collector, watch, workers, threads, progress)
        found = _cut_to_limit(_search(packed, encoded, search), watch)
        stopped_by = watch.stopped_by
    table = decode(found, packed, encoded, threads)
    occurrences = (count for patterns in found.values() for count in patterns.occurrences.tolist())
    facts = SearchFacts(
        total_weight=packed.total_weight,
        unique_labels=packed.has_unique_labels,
        connected=options.connected,
        max_vertices=options.max_vertices,
        item_labels=encoded.items.labels,
        item_count=int(np.count_nonzero(encoded.items.supports)),
        edge_set_count=len(encoded.edge_sets.offsets) - 1,
    )
    return AgmResult(
        min_support=max(minimum, search.collector.minimum),
        stopped_by=stopped_by,
        occurrences=tuple(occurrences) if count_occurrences else None,
        _table=table,
        _locate=locator(table, packed, induced=True),
        _by_size=found,
        _facts=facts,
    )


def _search(
    graphs: GraphSet, encoded: EncodedGraphs, search: AgmSearch
) -> dict[int, CodedPatterns]:
    """Run the tuned search if no graph repeats a label, and otherwise the general one."""
    if graphs.has_unique_labels:
        return search_unique_labels(encoded, search)
    from miners._agm.general.levelwise import search_any_labels

    return search_any_labels(encoded, search)


def _cut_to_limit(found: dict[int, CodedPatterns], watch: Watchdog) -> dict[int, CodedPatterns]:
    """Keep only the first `limits.patterns` patterns, and tell the watch if any were dropped."""
    room = watch.limits.patterns
    if room is None or sum(len(patterns.supports) for patterns in found.values()) <= room:
        return found
    watch.halt("patterns")
    kept = {}
    for size, patterns in found.items():
        if room > 0:
            kept[size] = patterns.take(slice(int(room)))
        room -= len(patterns.supports)
    return kept
