"""One run of GREW: contract frequent edge types until none is left (Algorithm 1)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from miners._core.arrays import select_graphs
from miners._core.graphs import GraphSet, Int32s, Int64s
from miners._core.workers import Threads
from miners._grew.augmented import UNUSED, AugmentedGraph, EdgeTypes
from miners._grew.canonical.forms import Code
from miners._grew.host_graph import Host, keeping
from miners._grew.independent_set import MOST_USES, NOISE, USE, Costs, disjoint_occurrences
from miners._grew.invariants import lined_up, surroundings_of
from miners._grew.single_edges import frequent_edge_types


@dataclass(frozen=True, kw_only=True)
class Job:
    """What all the runs of one search have in common."""

    graphs: GraphSet
    host: Host
    minimum: int
    multi_edges: bool
    max_vertices: int | None
    max_patterns: int | None
    seed: int
    threads: Threads
    stop: Int64s


class Findings(NamedTuple):
    """A run's patterns in the order found, with their supports as weights.

    Embedding i is of the pattern `embedded[i]`; `members` has their vertices end to end. `used_by`
    gives the first pattern that each edge became part of, and is negative if there is none.
    """

    table: GraphSet
    codes: list[Code]
    embedded: Int64s
    members: Int32s
    used_by: Int32s


def run_once(
    job: Job,
    number: int,
    uses: np.ndarray | None = None,
    on_round: Callable[[int], None] | None = None,
) -> Findings:
    """Run 0 takes the types by frequency, later ones at random, and shun edges with `uses`."""
    random = np.random.default_rng([job.seed, number]) if number else None
    costs = _costs(len(job.host.edge_labels), random, uses)
    graph = AugmentedGraph(job.graphs, job.host, job.threads, job.stop)
    gained = np.arange(graph.catalogue.plain_count)
    embedded, members = [np.zeros(0, np.int64)], [np.zeros(0, np.int32)]
    while len(gained) and not job.stop[0]:
        if graph.catalogue.numbers:
            types = frequent_edge_types(graph, gained, job.minimum)
        else:
            types = _first_edge_types(job, graph, gained)
        types = _in_order(_candidates(job, graph, types), random)
        marked = disjoint_occurrences(graph, types, costs, job.minimum)
        if not len(marked.types):
            break
        outcomes = graph.outcomes(types, marked)
        if job.stop[0]:
            break
        shapes, vertices = graph.contract(types, marked, *outcomes)
        embedded.append(shapes)
        members.append(vertices)
        gained, found = np.unique(shapes), len(graph.catalogue.numbers)
        if on_round:
            on_round(found)
        if job.max_patterns and found > job.max_patterns:
            break
    return _findings(graph, np.concatenate(embedded), np.concatenate(members))


def _costs(edge_count: int, random: np.random.Generator | None, uses: np.ndarray | None) -> Costs:
    costs = np.zeros(edge_count, np.uint8)
    if random is not None:
        costs += random.integers(0, NOISE, edge_count, np.uint8, endpoint=True)
    if uses is not None:
        costs += (USE * np.minimum(uses, MOST_USES)).astype(np.uint8)
    return costs


def _first_edge_types(job: Job, graph: AugmentedGraph, labels: Int64s) -> EdgeTypes:
    """Also drops the edges whose labels are too rare, since they can be in no pattern."""
    types = frequent_edge_types(graph, labels, job.minimum)
    is_frequent = np.zeros(len(graph.used_by), np.bool_)
    is_frequent[types.halves >> 1] = True
    graph.host = keeping(graph.host, is_frequent)
    if job.graphs.has_unique_labels:  # Then no two occurrences of a type ever compete.
        return types
    graph.surroundings = surroundings_of(graph.host, graph.shapes)
    graph.host = lined_up(graph.host, graph.surroundings)
    return frequent_edge_types(graph, labels, job.minimum)


def _candidates(job: Job, graph: AugmentedGraph, types: EdgeTypes) -> EdgeTypes:
    if job.max_vertices:
        near, far = graph.ends_of(types.halves[types.starts])
        near_sizes, far_sizes = (graph.catalogue.sizes_of(graph.shapes[end]) for end in (near, far))
        is_loop = graph.owners[near] == graph.owners[far]
        types = types.only(is_loop | (near_sizes + far_sizes <= job.max_vertices))
    if job.multi_edges:
        from miners._grew.multi_edges import closed_edge_sets

        types = closed_edge_sets(graph, types, job.minimum).followed_by(types)
    return types


def _in_order(types: EdgeTypes, random: np.random.Generator | None) -> EdgeTypes:
    if random is not None:
        return types.only(random.permutation(len(types.counts)))
    return types.only(np.argsort(-types.counts * types.widths, kind="stable"))


def _findings(graph: AugmentedGraph, shapes: Int64s, members: Int32s) -> Findings:
    catalogue = graph.catalogue
    plain_count, count = catalogue.plain_count, len(catalogue.numbers)
    table = select_graphs(catalogue.table, plain_count + np.arange(count))
    embedded = shapes - plain_count
    return Findings(
        table=replace(table, weights=np.bincount(embedded, minlength=count)),
        codes=list(catalogue.numbers),
        embedded=embedded,
        members=members,
        used_by=np.maximum(graph.used_by - plain_count, UNUSED),
    )
