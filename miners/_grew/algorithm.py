"""One run of GREW: the paper's Algorithm 1 (§3.2).

Each round finds the frequent edge types, chooses vertex-disjoint occurrences of them, and contracts
each occurrence into a multi-vertex. A multi-vertex is an embedding of a pattern, so an edge between
two of them is an embedding of a larger one, and patterns can double in size every round. The run
ends with the first round that contracts nothing. GREW-ME (§3.3) differs only in having more edge
types.

Departures from the paper:

- A round looks only at the edges of patterns that gained embeddings in the round before, since no
  other edge type can have gained occurrences.
- Edge types are ordered by frequency times number of edges. By frequency alone, a set of edges in
  GREW-ME would come after any more frequent edge in it, which would take its vertices.
"""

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
    """The input and the options that the runs of one search share.

    `host` is `graphs` as one graph, and `minimum` is the paper's threshold f. `stop[0]` becomes
    non-zero when the search must end early.
    """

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
    """The patterns that one run found, and their embeddings.

    `table` holds the patterns in the order found, with their supports as weights, and `codes` their
    canonical codes. Embedding i is of the pattern `pattern_ids[i]`, and `members` lists the
    embeddings' vertices end to end. `used_by` gives the first pattern that each edge of the host
    graph became part of, or UNUSED.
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
    """Run Algorithm 1, and return the patterns that it finds.

    Run `number` 0 takes the edge types by frequency. Any other takes them in a random order, which
    its number and the seed decide. `uses` says how many earlier runs used each edge, so that this
    one can prefer the least used. `on_round` is told after each round how many patterns there are.
    """
    random = np.random.default_rng([config.seed, number]) if number else None
    costs = edge_costs(len(config.host.edge_labels), random, uses)
    graph = AugmentedGraph(config.graphs, config.host, config.threads, config.stop)  # Line 4.
    changed = np.arange(graph.catalogue.plain_count)
    pattern_ids, members = [np.zeros(0, np.int64)], [np.zeros(0, np.int32)]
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
        pattern_ids.append(patterns)
        members.append(vertices)
        changed, found = np.unique(patterns), len(graph.catalogue.ids)
        if on_round:
            on_round(found)
        if config.max_patterns and found > config.max_patterns:
            break
    return _run_patterns(graph, np.concatenate(pattern_ids), np.concatenate(members))


def _first_edge_types(config: GrewConfig, graph: AugmentedGraph, labels: Int64s) -> EdgeTypes:
    """Find the first round's frequent edge types, and prepare the graph for the later rounds.

    An edge whose type is rare at the start can be in no frequent pattern, so it is dropped. The
    others are sorted by vertex invariant, which decides the ties between occurrences.
    """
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
    """Drop the types that would exceed `max_vertices`, and add GREW-ME's sets of edges."""
    if config.max_vertices:
        near, far = graph.ends_of(types.halves[types.starts])
        sizes = graph.sizes_at(near) + graph.sizes_at(far)
        types = types.select(graph.are_loops(near, far) | (sizes <= config.max_vertices))
    if config.multi_edges:
        from miners._grew.multi_edges import closed_edge_sets

        types = closed_edge_sets(graph, types, config.minimum).followed_by(types)
    return types


def _in_order(types: EdgeTypes, random: np.random.Generator | None) -> EdgeTypes:
    """Shuffle the types, or without `random`, sort them by frequency times number of edges."""
    if random is not None:
        return types.select(random.permutation(len(types.counts)))
    return types.select(np.argsort(-types.counts * types.widths, kind="stable"))


def _run_patterns(graph: AugmentedGraph, patterns: Int64s, members: Int32s) -> RunPatterns:
    """Collect a finished run's patterns, numbered from 0: the plain vertices are left out."""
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
