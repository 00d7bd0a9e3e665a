"""Tests whether a DFS code is the minimum one of its graph (§2.2.2, and Fig. 9, line 12).

A graph has a DFS code for each of its depth-first traversals. Growing only the minimum code makes
the search meet each pattern once. The test follows every traversal for as long as it gives the same
steps as the code, and fails if one of them could take a smaller step. The paper advances these
traversals together. Here they are tried one at a time by backtracking, in fixed memory.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.general.dfs_code import EDGES, END, KIND, NEXT, START, DfsCode
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel_helper, kernel_inline


class Traversal(NamedTuple):
    """Another depth-first traversal of the pattern, which so far has given the same code.

    It took the arc `arc_of_step[s]` at step s, and `used` flags those edges. It gave pattern vertex
    v the number `number_of[v]`, or -1 if it has not reached v. `vertex_of` is the inverse.
    """

    arc_of_step: Int32s
    vertex_of: Int32s
    number_of: Int32s
    used: NDArray[np.bool_]


def new_traversal(levels: int) -> Traversal:
    arc_of_step, vertex_of, number_of = np.empty((3, levels + 1), np.int32)
    return Traversal(arc_of_step, vertex_of, number_of, np.empty(levels, np.bool_))


@kernel_helper
def is_minimal(code: DfsCode, traversal: Traversal, stop: Int64s) -> bool:
    """Whether no traversal of the pattern gives a smaller code. Gives up if `stop[0]` is set."""
    for index in range(code.size[EDGES]):
        traversal.used[index] = False
        traversal.number_of[index] = traversal.number_of[index + 1] = -1
    for arc in range(2 * code.size[EDGES]):
        starts_alike = code.arcs[arc, KIND] == code.arcs[0, KIND]
        if starts_alike and _finds_smaller(code, traversal, arc, stop):
            return False
    return True


@kernel_inline
def _finds_smaller(code: DfsCode, traversal: Traversal, first_arc: int, stop: Int64s) -> bool:
    """Whether some traversal that starts with `first_arc` gives a smaller code.

    Each turn of the loop takes `arc` as the next step or, if it is -1, undoes the last step.
    """
    origin = code.arcs[first_arc, START]
    traversal.vertex_of[0], traversal.number_of[origin] = origin, 0
    step, arc, undo_to = 0, first_arc, code.size[EDGES]
    while not stop[0]:
        if arc >= 0:
            traversal.arc_of_step[step], traversal.used[arc >> 1] = arc, True
            number, vertex = code.arcs[2 * step, END], code.arcs[arc, END]
            traversal.vertex_of[number], traversal.number_of[vertex] = vertex, number
            step, arc = step + 1, -1
            if step < code.size[EDGES]:
                if _has_smaller_step(code, traversal, step):
                    return True
                arc = code.first_arc[traversal.vertex_of[code.arcs[2 * step, START]]]
            else:
                # An automorphism. Back up to where it left the code's own traversal, since
                # everything below that step repeats what the code's own traversal meets.
                undo_to = 0
                while undo_to < step and traversal.arc_of_step[undo_to] == 2 * undo_to:
                    undo_to += 1
        else:
            step -= 1
            arc = traversal.arc_of_step[step]
            traversal.used[arc >> 1] = False
            if code.arcs[2 * step, END] > code.arcs[2 * step, START]:
                traversal.number_of[code.arcs[arc, END]] = -1
            if step == 0:
                break
            if step > undo_to:
                arc = -1
            else:
                arc, undo_to = code.arcs[arc, NEXT], code.size[EDGES]
        while arc >= 0 and not _matches_step(code, traversal, step, arc):
            arc = code.arcs[arc, NEXT]
    traversal.number_of[origin] = -1
    return False


@kernel_inline
def _matches_step(code: DfsCode, traversal: Traversal, step: int, arc: int) -> bool:
    """Whether taking this arc next gives the code's own step, and is worth trying."""
    start, end = code.arcs[2 * step, START], code.arcs[2 * step, END]
    same_end = traversal.number_of[code.arcs[arc, END]] == (end if end < start else -1)
    same_kind = code.arcs[arc, KIND] == code.arcs[2 * step, KIND]
    return same_end and same_kind and not _has_equal_leaf(code, traversal, arc)


@kernel_inline
def _has_equal_leaf(code: DfsCode, traversal: Traversal, arc: int) -> bool:
    """Whether the arc leads to a leaf, and an unused arc later in its chain to an equal one.

    Equal leaves of one vertex are interchangeable, so only one order of them is tried.
    """
    other = code.arcs[arc, NEXT] if _ends_at_leaf(code, arc) else -1
    while other >= 0:
        same_kind = code.arcs[other, KIND] == code.arcs[arc, KIND]
        if same_kind and not traversal.used[other >> 1] and _ends_at_leaf(code, other):
            return True
        other = code.arcs[other, NEXT]
    return False


@kernel_inline
def _ends_at_leaf(code: DfsCode, arc: int) -> bool:
    return code.arcs[code.first_arc[code.arcs[arc, END]], NEXT] < 0


@kernel_inline
def _has_smaller_step(code: DfsCode, traversal: Traversal, step: int) -> bool:
    """Whether the traversal has an unused arc that sorts before the code's own next step."""
    start, end = code.arcs[2 * step, START], code.arcs[2 * step, END]
    number = start if end < start else end - 1
    smaller = False
    while True:  # Up the rightmost path, as far as the vertex from which the code goes on.
        arc = code.first_arc[traversal.vertex_of[number]]
        while arc >= 0:
            if not traversal.used[arc >> 1]:
                reached = traversal.number_of[code.arcs[arc, END]]
                reached = reached if reached >= 0 else max(start + 1, end)
                lesser_kind = code.arcs[arc, KIND] < code.arcs[2 * step, KIND]
                smaller |= (number > start) | (reached < end) | ((reached == end) & lesser_kind)
            arc = code.arcs[arc, NEXT]
        if number == start:
            break
        number = code.arcs[code.entry_arc[number], START]
    return smaller
