"""Finds the edge types that occur often enough (Algorithm 1, line 6).

A type can only have gained occurrences if the shape at one of its ends did. So only the edges of
those shapes' vertices, which are called awake, are looked at.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from miners._core.arrays import group_bounds, sort_order, spans
from miners._core.graphs import Int32s, Int64s, offsets_of
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import kernel, kernel_helper
from miners._grew.augmented import UNUSED, AugmentedGraph, EdgeTypes, Occurrences
from miners._grew.canonical.forms import codes_of
from miners._grew.host_graph import HostGraph, Mask

HALVES_PER_TASK = 100_000
EMPTY = -1
# Columns of `_CountBuffers.frequent`; its `table` has the first two.
KEY, COUNT, NEAR_ORBIT = range(3)


class _CountInput(NamedTuple):
    """`vertices` are the awake ones, port after port; `bounds` and `degrees` are by port."""

    host: HostGraph
    owners: Int32s
    orbits: Int32s
    used_by: Int32s
    is_active: Mask
    vertices: Int64s
    bounds: Int64s
    degrees: Int64s


class _CountBuffers(NamedTuple):
    """A hash table of one port's types, the halves seen there, and the task's answer."""

    slots: Int32s
    table: Int64s
    seen_halves: Int32s
    seen_types: Int32s
    frequent: Int64s
    halves: Int32s


def frequent_edge_types(graph: AugmentedGraph, changed: Int64s, minimum: int) -> EdgeTypes:
    """The types at the `gained` shapes, in an order that the vertices' numbers do not affect."""
    inputs = _count_input(graph, changed)
    work = offsets_of(inputs.degrees)
    cuts = np.searchsorted(work[:-1], np.arange(0, work[-1], HALVES_PER_TASK))
    tasks = list(pairwise(np.unique([0, *cuts, len(inputs.degrees)]).tolist())) or [(0, 0)]
    results = graph.threads.map(_count_task, (inputs, minimum), tasks)
    rows, halves = map(np.concatenate, zip(*results, strict=True))
    counts = rows[:, COUNT]
    types = EdgeTypes(offsets_of(counts)[:-1], counts, np.ones(len(counts), np.int64), halves)
    order = np.lexsort((rows[:, KEY], rows[:, NEAR_ORBIT]))
    return _split_loop_types(graph, types.select(order), minimum)


def _count_input(graph: AugmentedGraph, changed: Int64s) -> _CountInput:
    catalogue, host = graph.catalogue, graph.host
    is_active = np.zeros(len(catalogue.orbits), np.bool_)
    is_active[spans(catalogue.table.vertex_offsets[changed], catalogue.sizes_of(changed))] = True
    vertices = np.flatnonzero(is_active.take(graph.orbits))
    vertices = vertices[sort_order(graph.orbits[vertices], graph.invariants[vertices])]
    bounds = group_bounds(graph.orbits[vertices])
    degrees = np.diff(offsets_of(host.offsets[vertices + 1] - host.offsets[vertices])[bounds])
    return _CountInput(
        host, graph.owners, graph.orbits, graph.used_by, is_active, vertices, bounds, degrees
    )


def _count_task(shared: tuple[_CountInput, int], task: tuple[int, int]) -> tuple[Int64s, Int32s]:
    (inputs, minimum), (first, end) = shared, task
    degrees = inputs.degrees[first:end]
    largest, total = int(degrees.max(initial=0)), int(degrees.sum())
    buffers = _CountBuffers(
        slots=np.empty(4 * largest + 1, np.int32),
        table=np.empty((largest, 2), np.int64),
        seen_halves=np.empty(largest, np.int32),
        seen_types=np.empty(largest, np.int32),
        frequent=np.empty((total // minimum, 3), np.int64),
        halves=np.empty(total, np.int32),
    )
    kept, written = _count_orbits(inputs, first, end, minimum, buffers)
    return buffers.frequent[:kept], buffers.halves[:written]


@kernel
def _count_orbits(
    inputs: _CountInput, first: int, end: int, minimum: int, buffers: _CountBuffers
) -> tuple[int, int]:
    table, frequent = buffers.table, buffers.frequent
    kept = written = 0
    for group in range(first, end):
        type_count, seen = _count_orbit(inputs, group, buffers)
        for found in range(type_count):
            count, table[found, COUNT] = table[found, COUNT], EMPTY
            if count >= minimum:
                frequent[kept, KEY], frequent[kept, COUNT] = table[found, KEY], count
                frequent[kept, NEAR_ORBIT] = inputs.orbits[inputs.vertices[inputs.bounds[group]]]
                table[found, COUNT] = written  # From here on, where its next half is written.
                kept, written = kept + 1, written + count
        for position in range(seen):
            found = buffers.seen_types[position]
            if table[found, COUNT] != EMPTY:
                buffers.halves[table[found, COUNT]] = buffers.seen_halves[position]
                table[found, COUNT] += 1
    return kept, written


@kernel_helper
def _count_orbit(inputs: _CountInput, group: int, buffers: _CountBuffers) -> tuple[int, int]:
    """Count the edges at one port by far port, label, direction, and whether they are loops."""
    host, slots, table = inputs.host, buffers.slots, buffers.table
    size = 1
    while size < 2 * inputs.degrees[group]:
        size *= 2
    for slot in range(size):
        slots[slot] = EMPTY
    type_count = seen = 0
    for position in range(inputs.bounds[group], inputs.bounds[group + 1]):
        near = inputs.vertices[position]
        for place in range(host.offsets[near], host.offsets[near + 1]):
            half = host.halves[place]
            far = host.ends[half ^ 1]
            far_orbit, is_active = inputs.orbits[far], inputs.is_active[inputs.orbits[far]]
            # With both ends active, an edge counts at the lower orbit; on a tie, at its source.
            counts_at_far = is_active and far_orbit < inputs.orbits[near] + (half & 1)
            if counts_at_far or inputs.used_by[half >> 1] != UNUSED:
                continue
            is_loop = is_active and inputs.owners[far] == inputs.owners[near]
            key = far_orbit << 32 | host.edge_labels[half >> 1] << 2
            key |= (half & host.directed) << 1 | is_loop
            slot = ((key ^ key >> 29) * HASH_MULTIPLIER >> 32) & (size - 1)
            while slots[slot] != EMPTY and table[slots[slot], KEY] != key:
                slot = (slot + 1) & (size - 1)
            if slots[slot] == EMPTY:
                slots[slot], table[type_count, KEY] = type_count, key
                table[type_count, COUNT] = 0
                type_count += 1
            table[slots[slot], COUNT] += 1
            buffers.seen_halves[seen], buffers.seen_types[seen] = half, slots[slot]
            seen += 1
    return type_count, seen


def _split_loop_types(graph: AugmentedGraph, types: EdgeTypes, minimum: int) -> EdgeTypes:
    """Loops between two orbits may differ, like a hexagon's short and long chords."""
    near, far = graph.ends_of(types.halves[types.starts])
    near_sizes, far_sizes = (graph.catalogue.orbit_sizes[graph.orbits[end]] for end in (near, far))
    is_ambiguous = graph.are_loops(near, far) & (near_sizes > 1) & (far_sizes > 1)
    if not is_ambiguous.any():
        return types
    counts = types.counts[is_ambiguous]
    loops = Occurrences(
        np.repeat(np.flatnonzero(is_ambiguous), counts), spans(types.starts[is_ambiguous], counts)
    )
    forms, form_ids = graph.joined_forms(types, loops)
    codes = codes_of(forms.graphs)
    ids = {code: number for number, code in enumerate(codes)}
    code_ids = np.array([ids[code] for code in codes])[form_ids]
    order = sort_order(loops.types, code_ids)
    bounds = group_bounds(loops.types[order], code_ids[order])
    counts = np.diff(bounds)
    split = EdgeTypes(bounds[:-1], counts, np.ones_like(counts), types.halves[loops.starts[order]])
    return types.select(~is_ambiguous).followed_by(split.select(counts >= minimum))
