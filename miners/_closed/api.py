"""The public function, which picks the path and puts the patterns in order."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from miners._closed.budget import fit_budget
from miners._closed.order import result_order, tables_in_order
from miners._closed.simple import simple_graphs
from miners._closed.tree import Search, select
from miners._core.arrays import concatenate_graphs
from miners._core.graphs import GraphSet, Int64s, as_graph_set
from miners._core.limits import Limits, OnProgress, Watch
from miners._core.matching import locator
from miners._core.results import MiningResult
from miners._core.thresholds import check_counts, share, support_count
from miners._core.workers import Workers, as_workers

if TYPE_CHECKING:
    import networkx as nx

    from miners._closed.tree import Forest


@dataclass(frozen=True, eq=False, kw_only=True)
class ClosedResult(MiningResult):
    """Patterns by falling support, then by rising size.

    `supergraph_support` holds, for each pattern, the largest support of a frequent proper
    supergraph, or 0 if it has none. That is enough to thin the result to any larger δ.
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
    """Find the δ-tolerance closed frequent subgraphs.

    These are the frequent, (weakly) connected subgraphs of one edge or more, induced or not, that
    have no supergraph with support ≥ max((1 − δ)·support, minimum). δ = 0 gives the closed
    subgraphs and δ = 1 the maximal ones; `all_frequent` gives every frequent one.

    `min_support` is a count or a percentage such as "5%". If the result would hold more than
    `budget` patterns, the minimum is raised until it fits, and the result is complete at its
    `min_support`. `limits` cut the search short instead, and the result's `stopped_by` says so.
    Self-loops and parallel edges are an error unless `drop_loops_and_parallels` is set; in a
    directed graph, u→v and v→u are not parallel.

    >>> import networkx as nx
    >>> result = delta_closed([nx.path_graph(3), nx.path_graph(4), nx.cycle_graph(4)], 2)
    >>> [(pattern.support, len(pattern.edges)) for pattern in result]
    [(3, 2), (2, 3)]

    Takigawa and Mamitsuka, "Efficiently mining δ-tolerance closed frequent subgraphs", 2011.
    """
    tolerance = share(delta, "delta")
    check_counts(budget=budget)
    packed = as_graph_set(graphs, node_label, edge_label)
    minimum = support_count(min_support, packed.total_weight)
    with Watch(limits) as watch:
        search = Search(None if all_frequent else tolerance, as_workers(workers), watch, progress)
        packed = simple_graphs(packed, search.threads, drop=drop_loops_and_parallels)
        forest = _forest_for(packed, minimum, search, budgeted=budget is not None)
        most = watch.limits.patterns or math.inf
        if budget is None:
            outcome = search.run(forest.tree_at(minimum), max_patterns=most, max_visits=math.inf)
        else:
            minimum, outcome = fit_budget(search, forest, minimum, int(budget))
    found = outcome.found
    stopped_by = None if outcome.finished else watch.stopped_by
    if len(found.supports) > most:
        found, stopped_by = select(found, np.arange(len(found.supports)) < most), "patterns"
    order = result_order(found)
    supergraph_supports = found.supergraph_supports[order]
    tables = tables_in_order(found, order, forest, search.threads)
    del found, outcome  # As large as the result, which is about to be copied.
    table = concatenate_graphs(tables, search.threads)
    return ClosedResult(
        min_support=minimum,
        stopped_by=stopped_by,
        supergraph_support=supergraph_supports,
        _table=table,
        _locate=locator(table, packed, induced=False),
    )


def _forest_for(graphs: GraphSet, minimum: int, search: Search, *, budgeted: bool) -> Forest:
    if graphs.has_unique_labels:
        from miners._closed.tuned.forest import TunedForest

        return TunedForest(graphs, minimum, search)
    from miners._closed.general.forest import GeneralForest

    return GeneralForest(graphs, minimum, search, exact=budgeted)
