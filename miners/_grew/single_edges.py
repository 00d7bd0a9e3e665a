"""Finds the edge types that occur at least f times (Algorithm 1, line 6).

The paper gives an edge's type as five values: the patterns at its two ends, its label, and two
endpoint identifiers (§3.1). An orbit in the catalogue tells both a pattern and an endpoint in it,
so here a type is two orbits and a label, with the edge's direction and whether it is a loop.

The paper scans the whole graph in every round. But a type can gain occurrences only if the pattern
at one of its ends has gained embeddings. So only the edges at those patterns' vertices, which are
called active, are counted. They are counted orbit by orbit, which lets threads share the work.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from miners._core.arrays import concatenated_ranges, group_bounds, sort_order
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
    """What the counting kernel reads: the augmented graph's arrays, and the active vertices.

    `is_active` is indexed by orbit. `vertices` lists the active vertices in groups, one for each
    orbit. Group g is `vertices[bounds[g]:bounds[g + 1]]`, and has `degrees[g]` half-edges.
    """

    host: HostGraph
    owners: Int32s
    orbits: Int32s
    used_by: Int32s
    is_active: Mask
    vertices: Int64s
    bounds: Int64s
    degrees: Int64s


class _CountBuffers(NamedTuple):
    """What one counting task writes.

    For the orbit being counted: `table` has a row for each type, `slots` is a hash index into it,
    and `seen_halves` and `seen_types` list the half-edges met, with their rows.

    For the whole task: `frequent` has a row for each frequent type, and `halves` the occurrences,
    type after type.
    """

    slots: Int32s
    table: Int64s
    seen_halves: Int32s
    seen_types: Int32s
    frequent: Int64s
    halves: Int32s


def frequent_edge_types(graph: AugmentedGraph, changed: Int64s, minimum: int) -> EdgeTypes:
    """Find the types with `minimum` or more occurrences, that have a `changed` pattern at an end.

    `changed` lists the patterns that have gained embeddings. Occurrences may overlap, so a count is
    the paper's raw frequency. The types' order does not depend on how the vertices are numbered.
    """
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
    is_active[
        concatenated_ranges(catalogue.table.vertex_offsets[changed], catalogue.sizes_of(changed))
    ] = True
    vertices = np.flatnonzero(is_active.take(graph.orbits))
    vertices = vertices[sort_order(graph.orbits[vertices], graph.invariants[vertices])]
    bounds = group_bounds(graph.orbits[vertices])
    degrees = np.diff(offsets_of(host.offsets[vertices + 1] - host.offsets[vertices])[bounds])
    return _CountInput(
        host, graph.owners, graph.orbits, graph.used_by, is_active, vertices, bounds, degrees
    )


def _count_task(shared: tuple[_CountInput, int], task: tuple[int, int]) -> tuple[Int64s, Int32s]:
    """Count a range of groups. Return the rows of their frequent types, and the occurrences."""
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
    """Write the frequent types of the groups `first:end`, and their occurrences, to the buffers.

    Returns how many types, and how many half-edges, were written.
    """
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
    """Count one orbit's uncontracted edges by type. Return the numbers of types and of edges.

    A type's key packs the far orbit, the label, the direction, and whether the edge is a loop.
    """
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
    """Split each type of loop by the pattern that contracting it gives; keep the frequent parts.

    Orbits alone do not always determine a loop. All the vertices of a hexagon are in one orbit, yet
    its short and long chords give different patterns. This can happen only where both ends' orbits
    have several vertices.
    """
    near, far = graph.ends_of(types.halves[types.starts])
    near_sizes, far_sizes = (graph.catalogue.orbit_sizes[graph.orbits[end]] for end in (near, far))
    is_ambiguous = graph.are_loops(near, far) & (near_sizes > 1) & (far_sizes > 1)
    if not is_ambiguous.any():
        return types
    counts = types.counts[is_ambiguous]
    loop_types = np.repeat(np.flatnonzero(is_ambiguous), counts)
    loops = Occurrences(loop_types, concatenated_ranges(types.starts[is_ambiguous], counts))
    forms, form_ids = graph.joined_forms(types, loops)
    codes = codes_of(forms.graphs)
    ids = {code: number for number, code in enumerate(codes)}
    code_ids = np.array([ids[code] for code in codes])[form_ids]
    order = sort_order(loops.types, code_ids)
    bounds = group_bounds(loops.types[order], code_ids[order])
    counts = np.diff(bounds)
    split = EdgeTypes(bounds[:-1], counts, np.ones_like(counts), types.halves[loops.starts[order]])
    return types.select(~is_ambiguous).followed_by(split.select(counts >= minimum))
