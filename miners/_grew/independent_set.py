"""Chooses vertex-disjoint occurrences, type after type (Algorithm 1, lines 8 to 16).

The greedy independent set prefers occurrences of low degree in the overlap graph. That graph is
quadratic in the degree of a hub, so it is never built: counts on the multi-vertices stand for it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_helper
from miners._grew.augmented import AugmentedGraph, EdgeTypes, Occurrences
from miners._grew.canonical.refinement import ZERO
from miners._grew.host_graph import Flags

# An occurrence's turn comes by its first edge's cost plus its overlaps, the lowest first. A cost is
# USE for each earlier run that used the edge, plus up to NOISE. Overlaps never outweigh a use.
USE = 32
NOISE = 3
MOST_USES = 7
TURNS = USE * (MOST_USES + 1)
END = -1

Costs = NDArray[np.uint8]


class _Overlaps(NamedTuple):
    """One type's free occurrences. Occurrence k joins the multi-vertices at `sides[2k:2k + 2]`.

    Each multi-vertex has its sides in a linked list, and each turn its occurrences.
    """

    is_taken: Flags
    degrees: Int32s
    first_side: Int32s
    next_side: Int32s
    sides: Int32s
    starts: Int64s
    costs: Int32s
    first_in_turn: Int32s
    next_in_turn: Int32s
    leaves: Int32s
    chosen: Int32s


def disjoint_occurrences(
    graph: AugmentedGraph, types: EdgeTypes, costs: Costs, minimum: int
) -> Occurrences:
    """Of each type in turn, `minimum` or more that share no multi-vertex, or else none."""
    size, most = len(graph.owners), int(types.counts.max(initial=0))
    room = _Overlaps(
        is_taken=np.zeros(size, np.bool_),
        degrees=np.empty(size, np.int32),
        first_side=np.empty(size, np.int32),
        next_side=np.empty(2 * most, np.int32),
        sides=np.empty(2 * most, np.int32),
        starts=np.empty(most, np.int64),
        costs=np.empty(most, np.int32),
        first_in_turn=np.full(TURNS, END, np.int32),
        next_in_turn=np.empty(most, np.int32),
        leaves=np.empty(2 * most, np.int32),
        chosen=np.empty(most, np.int32),
    )
    marked = Occurrences(np.empty(size, np.int64), np.empty(size, np.int64))
    count = _mark(types, graph.host.ends, graph.owners, costs, minimum, room, marked)
    return Occurrences(marked.types[:count], marked.starts[:count])


@kernel
def _mark(
    types: EdgeTypes,
    ends: Int32s,
    owners: Int32s,
    costs: Costs,
    minimum: int,
    room: _Overlaps,
    marked: Occurrences,
) -> int:
    is_taken, sides, total = room.is_taken, room.sides, 0
    for edge_type in range(len(types.counts)):
        free = ZERO
        for occurrence in range(types.counts[edge_type]):
            start = types.starts[edge_type] + occurrence * types.widths[edge_type]
            half = types.halves[start]
            near, far = owners[ends[half]], owners[ends[half ^ 1]]
            if not is_taken[near] and not is_taken[far]:
                sides[2 * free], sides[2 * free + 1] = near, far
                room.starts[free], room.costs[free] = start, costs[half >> 1]
                free += 1
        if free < minimum:
            continue
        count = _choose_greedily(room, free)
        for position in range(count):
            occurrence = room.chosen[position]
            if count >= minimum:
                marked.types[total], marked.starts[total] = edge_type, room.starts[occurrence]
                total += 1
            else:
                is_taken[sides[2 * occurrence]] = is_taken[sides[2 * occurrence + 1]] = False
    return total


@kernel_helper
def _choose_greedily(room: _Overlaps, free: int) -> int:
    """An occurrence that is some multi-vertex's last costs no other its place, so it goes first."""
    is_taken, sides, degrees = room.is_taken, room.sides, room.degrees
    leaf_count = _link(room, free)
    turn, last_turn = _line_up(room, free)
    count = 0
    while turn <= last_turn:
        if leaf_count:
            leaf_count -= 1
            side = room.first_side[room.leaves[leaf_count]]
            while side != END and is_taken[sides[side ^ 1]]:
                side = room.next_side[side]
            if side == END or room.costs[side >> 1] >= USE:
                continue
            occurrence = side >> 1
        elif room.first_in_turn[turn] == END:
            turn += 1
            continue
        else:
            occurrence = room.first_in_turn[turn]
            room.first_in_turn[turn] = room.next_in_turn[occurrence]
        if is_taken[sides[2 * occurrence]] or is_taken[sides[2 * occurrence + 1]]:
            continue
        is_taken[sides[2 * occurrence]] = is_taken[sides[2 * occurrence + 1]] = True
        room.chosen[count] = occurrence
        count += 1
        for own_side in range(2 * occurrence, 2 * occurrence + 2):
            side = room.first_side[sides[own_side]]
            while side != END:
                other, side = sides[side ^ 1], room.next_side[side]
                degrees[other] -= 1
                if degrees[other] == 1 and not is_taken[other]:
                    room.leaves[leaf_count] = other
                    leaf_count += 1
    return count


@kernel_helper
def _link(room: _Overlaps, free: int) -> int:
    """List each multi-vertex's sides. Gives how many have just one, which are put in `leaves`."""
    sides, degrees, first_side, leaf_count = room.sides, room.degrees, room.first_side, 0
    for side in range(2 * free):
        degrees[sides[side]], first_side[sides[side]] = 0, END
    for side in range(2 * free):
        degrees[sides[side]] += 1
        room.next_side[side], first_side[sides[side]] = first_side[sides[side]], side
    for side in range(2 * free):
        room.leaves[leaf_count] = sides[side]
        leaf_count += degrees[sides[side]] == 1
    return leaf_count


@kernel_helper
def _line_up(room: _Overlaps, free: int) -> tuple[int, int]:
    """Gives the first and the last turn that has an occurrence."""
    first, last = TURNS, 0
    for occurrence in range(free - 1, -1, -1):
        near, far = room.sides[2 * occurrence], room.sides[2 * occurrence + 1]
        overlaps = room.degrees[near] + room.degrees[far] - 2
        turn = room.costs[occurrence] + min(overlaps, USE - 1 - NOISE)
        room.next_in_turn[occurrence] = room.first_in_turn[turn]
        room.first_in_turn[turn] = occurrence
        first, last = min(first, turn), max(last, turn)
    return first, last
