"""Chooses vertex-disjoint occurrences of each edge type in turn (Algorithm 1, lines 8 to 16).

Two occurrences overlap if they share a multi-vertex. The paper builds the overlap graph, and takes
a greedy maximal independent set in it. That graph is quadratic in the degree of a hub, so here it
is never built: the number of occurrences at each multi-vertex stands in for it.

The greedy choice first takes any occurrence that is the only one left at a multi-vertex, since some
largest independent set contains it. Otherwise it takes the occurrence with the lowest priority
number, which is the cost of its first edge (see `edge_costs`) plus its overlaps at the start.

A multi-vertex that is marked for one type is not available to later types in that round. The text
of §3.2 has this rule, though Algorithm 1 omits it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_helper
from miners._grew.augmented import AugmentedGraph, EdgeTypes, Occurrences
from miners._grew.canonical.refinement import ZERO
from miners._grew.host_graph import Mask

USE_COST = 32
MAX_NOISE = 3
MAX_USES = 7
BUCKETS = USE_COST * (MAX_USES + 1)
END = -1

Costs = NDArray[np.uint8]


class _GreedyState(NamedTuple):
    """The working arrays of the greedy choice, which are reused from type to type.

    `is_taken` marks the multi-vertices used in this round. An occurrence is free if neither of its
    own was taken by an earlier type. Free occurrence k joins `sides[2k]` and `sides[2k + 1]`,
    starts at `starts[k]` in the types' half-edges, and costs `costs[k]`.

    A multi-vertex has a linked list of its sides (`first_side`, `next_side`), of which `degrees`
    counts those still available. `leaves` is a stack of the multi-vertices of degree 1. The bucket
    queue has a linked list of occurrences for each priority (`bucket_heads`, `next_in_bucket`).
    `chosen` receives the independent set.
    """

    is_taken: Mask
    degrees: Int32s
    first_side: Int32s
    next_side: Int32s
    sides: Int32s
    starts: Int64s
    costs: Int32s
    bucket_heads: Int32s
    next_in_bucket: Int32s
    leaves: Int32s
    chosen: Int32s


def disjoint_occurrences(
    graph: AugmentedGraph, types: EdgeTypes, costs: Costs, minimum: int
) -> Occurrences:
    """Mark occurrences to contract, such that no two of them share a multi-vertex.

    The types choose in their given order. One that cannot get `minimum` occurrences gets none.
    """
    size, largest = len(graph.owners), int(types.counts.max(initial=0))
    state = _GreedyState(
        is_taken=np.zeros(size, np.bool_),
        degrees=np.empty(size, np.int32),
        first_side=np.empty(size, np.int32),
        next_side=np.empty(2 * largest, np.int32),
        sides=np.empty(2 * largest, np.int32),
        starts=np.empty(largest, np.int64),
        costs=np.empty(largest, np.int32),
        bucket_heads=np.full(BUCKETS, END, np.int32),
        next_in_bucket=np.empty(largest, np.int32),
        leaves=np.empty(2 * largest, np.int32),
        chosen=np.empty(largest, np.int32),
    )
    marked = Occurrences(np.empty(size, np.int64), np.empty(size, np.int64))
    count = _mark(types, graph.host.ends, graph.owners, costs, minimum, state, marked)
    return Occurrences(marked.types[:count], marked.starts[:count])


def edge_costs(count: int, random: np.random.Generator | None, uses: Int32s | None) -> Costs:
    """Give each of `count` edges a cost. The greedy choice prefers the cheaper occurrences.

    `random` adds up to MAX_NOISE, so that runs differ. Each of an edge's `uses` in earlier runs, up
    to MAX_USES, adds USE_COST: this is adaptive randomisation (§4.1).
    """
    costs = np.zeros(count, np.uint8)
    if random is not None:
        costs += random.integers(0, MAX_NOISE, count, np.uint8, endpoint=True)
    if uses is not None:
        costs += (USE_COST * np.minimum(uses, MAX_USES)).astype(np.uint8)
    return costs


@kernel
def _mark(
    types: EdgeTypes,
    ends: Int32s,
    owners: Int32s,
    costs: Costs,
    minimum: int,
    state: _GreedyState,
    marked: Occurrences,
) -> int:
    """Fill `marked` as `disjoint_occurrences` describes, and return how many were marked."""
    is_taken, sides, total = state.is_taken, state.sides, 0
    for edge_type in range(len(types.counts)):
        free = ZERO
        for occurrence in range(types.counts[edge_type]):
            start = types.starts[edge_type] + occurrence * types.widths[edge_type]
            half = types.halves[start]
            near, far = owners[ends[half]], owners[ends[half ^ 1]]
            if not is_taken[near] and not is_taken[far]:
                sides[2 * free], sides[2 * free + 1] = near, far
                state.starts[free], state.costs[free] = start, costs[half >> 1]
                free += 1
        if free < minimum:
            continue
        count = _choose_greedily(state, free)
        for position in range(count):
            occurrence = state.chosen[position]
            if count >= minimum:
                marked.types[total], marked.starts[total] = edge_type, state.starts[occurrence]
                total += 1
            else:
                is_taken[sides[2 * occurrence]] = is_taken[sides[2 * occurrence + 1]] = False
    return total


@kernel_helper
def _choose_greedily(state: _GreedyState, free: int) -> int:
    """Choose a maximal independent set of the `free` occurrences, and return its size.

    It is written to `chosen`, and its multi-vertices are marked as taken. An occurrence at a leaf
    goes ahead of the queue, unless its cost shows that an earlier run used its edge.
    """
    is_taken, sides, degrees = state.is_taken, state.sides, state.degrees
    leaf_count = _link_sides(state, free)
    bucket, last_bucket = _fill_buckets(state, free)
    count = 0
    while bucket <= last_bucket:
        if leaf_count:
            leaf_count -= 1
            side = state.first_side[state.leaves[leaf_count]]
            while side != END and is_taken[sides[side ^ 1]]:
                side = state.next_side[side]
            if side == END or state.costs[side >> 1] >= USE_COST:
                continue
            occurrence = side >> 1
        elif state.bucket_heads[bucket] == END:
            bucket += 1
            continue
        else:
            occurrence = state.bucket_heads[bucket]
            state.bucket_heads[bucket] = state.next_in_bucket[occurrence]
        if is_taken[sides[2 * occurrence]] or is_taken[sides[2 * occurrence + 1]]:
            continue
        is_taken[sides[2 * occurrence]] = is_taken[sides[2 * occurrence + 1]] = True
        state.chosen[count] = occurrence
        count += 1
        for own_side in range(2 * occurrence, 2 * occurrence + 2):
            side = state.first_side[sides[own_side]]
            while side != END:
                other, side = sides[side ^ 1], state.next_side[side]
                degrees[other] -= 1
                if degrees[other] == 1 and not is_taken[other]:
                    state.leaves[leaf_count] = other
                    leaf_count += 1
    return count


@kernel_helper
def _link_sides(state: _GreedyState, free: int) -> int:
    """Build each multi-vertex's list of sides, and the stack of leaves. Return the leaf count."""
    sides, degrees, first_side, leaf_count = state.sides, state.degrees, state.first_side, 0
    for side in range(2 * free):
        degrees[sides[side]], first_side[sides[side]] = 0, END
    for side in range(2 * free):
        degrees[sides[side]] += 1
        state.next_side[side], first_side[sides[side]] = first_side[sides[side]], side
    for side in range(2 * free):
        state.leaves[leaf_count] = sides[side]
        leaf_count += degrees[sides[side]] == 1
    return leaf_count


@kernel_helper
def _fill_buckets(state: _GreedyState, free: int) -> tuple[int, int]:
    """Queue the occurrences by priority, and return the first and last buckets that are in use.

    Overlaps are capped so that, even with noise, they never outweigh one use in an earlier run.
    """
    first, last = BUCKETS, 0
    for occurrence in range(free - 1, -1, -1):
        near, far = state.sides[2 * occurrence], state.sides[2 * occurrence + 1]
        overlaps = state.degrees[near] + state.degrees[far] - 2
        bucket = state.costs[occurrence] + min(overlaps, USE_COST - 1 - MAX_NOISE)
        state.next_in_bucket[occurrence] = state.bucket_heads[bucket]
        state.bucket_heads[bucket] = occurrence
        first, last = min(first, bucket), max(last, bucket)
    return first, last
