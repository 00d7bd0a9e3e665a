"""One run of GREW: contract frequent edge types until none is left (Algorithm 1)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from miners._core.arrays import select_graphs
from miners._core.graphs import GraphSet, Int32s, Int64s
from miners._core.workers import Threads
from miners._grew.augmented import UNUSED, AugmentedGraph, EdgeTypes
from miners._grew.canonical.forms import CanonicalCode
from miners._grew.host_graph import HostGraph, subgraph
from miners._grew.independent_set import disjoint_occurrences, edge_costs
from miners._grew.invariants import sorted_by_invariant, vertex_invariants
from miners._grew.single_edges import frequent_edge_types


@dataclass(frozen=True, kw_only=True)
class GrewConfig:
    """What all the runs of one search have in common."""

    graphs: GraphSet
    host: HostGraph
    minimum: int
    multi_edges: bool
    max_vertices: int | None
    max_patterns: int | None
    seed: int
    threads: Threads
    stop: Int64s


class RunPatterns(NamedTuple):
    """A run's patterns in the order found, with their supports as weights.

    Embedding i is of the pattern `embedded[i]`; `members` has their vertices end to end. `used_by`
    gives the first pattern that each edge became part of, and is negative if there is none.
    """

    table: GraphSet
    codes: list[CanonicalCode]
    pattern_ids: Int64s
    members: Int32s
    used_by: Int32s


def run_once(
    config: GrewConfig,
    number: int,
    uses: Int32s | None = None,
    on_round: Callable[[int], None] | None = None,
) -> RunPatterns:
    """Run 0 takes the types by frequency, later ones at random, and shun edges with `uses`."""
    random = np.random.default_rng([config.seed, number]) if number else None
    costs = edge_costs(len(config.host.edge_labels), random, uses)
    graph = AugmentedGraph(config.graphs, config.host, config.threads, config.stop)  # Line 4.
    changed = np.arange(graph.catalogue.plain_count)
    embedded, members = [np.zeros(0, np.int64)], [np.zeros(0, np.int32)]
    while len(changed) and not config.stop[0]:
        if graph.catalogue.ids:
            types = frequent_edge_types(graph, changed, config.minimum)  # Line 6.
        else:
            types = _first_edge_types(config, graph, changed)
        types = _in_order(_candidate_types(config, graph, types), random)  # Line 7.
        marked = disjoint_occurrences(graph, types, costs, config.minimum)  # Lines 8 to 16.
        if not len(marked.types):  # Line 17.
            break
        forms, form_ids = graph.joined_forms(types, marked)
        if config.stop[0]:
            break
        patterns, vertices = graph.contract(types, marked, forms, form_ids)  # Lines 14 and 19.
        embedded.append(patterns)
        members.append(vertices)
        changed, found = np.unique(patterns), len(graph.catalogue.ids)
        if on_round:
            on_round(found)
        if config.max_patterns and found > config.max_patterns:
            break
    return _run_patterns(graph, np.concatenate(embedded), np.concatenate(members))


def _first_edge_types(config: GrewConfig, graph: AugmentedGraph, labels: Int64s) -> EdgeTypes:
    """Also drops the edges whose labels are too rare, since they can be in no pattern."""
    types = frequent_edge_types(graph, labels, config.minimum)
    is_frequent = np.zeros(len(graph.used_by), np.bool_)
    is_frequent[types.halves >> 1] = True
    graph.host = subgraph(graph.host, is_frequent)
    if config.graphs.has_unique_labels:  # Then there are no ties to break.
        return types
    graph.invariants = vertex_invariants(graph.host, graph.patterns)
    graph.host = sorted_by_invariant(graph.host, graph.invariants)
    return frequent_edge_types(graph, labels, config.minimum)


def _candidate_types(config: GrewConfig, graph: AugmentedGraph, types: EdgeTypes) -> EdgeTypes:
    if config.max_vertices:
        near, far = graph.ends_of(types.halves[types.starts])
        sizes = graph.sizes_at(near) + graph.sizes_at(far)
        types = types.select(graph.are_loops(near, far) | (sizes <= config.max_vertices))
    if config.multi_edges:
        from miners._grew.multi_edges import closed_edge_sets

        types = closed_edge_sets(graph, types, config.minimum).followed_by(types)
    return types


def _in_order(types: EdgeTypes, random: np.random.Generator | None) -> EdgeTypes:
    if random is not None:
        return types.select(random.permutation(len(types.counts)))
    return types.select(np.argsort(-types.counts * types.widths, kind="stable"))


def _run_patterns(graph: AugmentedGraph, patterns: Int64s, members: Int32s) -> RunPatterns:
    catalogue = graph.catalogue
    plain_count, count = catalogue.plain_count, len(catalogue.ids)
    table = select_graphs(catalogue.table, plain_count + np.arange(count))
    pattern_ids = patterns - plain_count
    return RunPatterns(
        table=replace(table, weights=np.bincount(pattern_ids, minlength=count)),
        codes=list(catalogue.ids),
        pattern_ids=pattern_ids,
        members=members,
        used_by=np.maximum(graph.used_by - plain_count, UNUSED),
    )
