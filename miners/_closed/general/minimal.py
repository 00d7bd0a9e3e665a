"""The test that a DFS code is the minimum one of its graph."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.general.code import EDGES, END, NEXT, START, Code
from miners._closed.general.host import KIND
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel_helper, kernel_inline


class Retrace(NamedTuple):
    """Another depth-first traversal of the pattern, which so far has spelled the same code.

    It took `arc_of_step[s]` at step s. It gave vertex v the number `number_of[v]`, or -1.
    """

    arc_of_step: Int32s
    vertex_of: Int32s
    number_of: Int32s
    used: NDArray[np.bool_]


def new_retrace(levels: int) -> Retrace:
    arc_of_step, vertex_of, number_of = np.empty((3, levels + 1), np.int32)
    return Retrace(arc_of_step, vertex_of, number_of, np.empty(levels, np.bool_))


@kernel_helper
def is_minimal(code: Code, retrace: Retrace, stop: Int64s) -> bool:
    """Follow every traversal that spells a prefix of the code, and see if one can do better."""
    for index in range(code.size[EDGES]):
        retrace.used[index], retrace.number_of[index], retrace.number_of[index + 1] = False, -1, -1
    for arc in range(2 * code.size[EDGES]):
        if code.arcs[arc, KIND] == code.arcs[0, KIND] and _finds_smaller(code, retrace, arc, stop):
            return False
    return True


@kernel_inline
def _finds_smaller(code: Code, retrace: Retrace, first_arc: int, stop: Int64s) -> bool:
    origin = code.arcs[first_arc, START]
    retrace.vertex_of[0], retrace.number_of[origin] = origin, 0
    step, arc, undo_to = 0, first_arc, code.size[EDGES]
    while not stop[0]:
        if arc >= 0:
            retrace.arc_of_step[step], retrace.used[arc >> 1] = arc, True
            number, vertex = code.arcs[2 * step, END], code.arcs[arc, END]
            retrace.vertex_of[number], retrace.number_of[vertex] = vertex, number
            step, arc = step + 1, -1
            if step < code.size[EDGES]:
                if _has_smaller_step(code, retrace, step):
                    return True
                arc = code.first_arc[retrace.vertex_of[code.arcs[2 * step, START]]]
            else:
                # An automorphism: from where it left the code's own traversal, it mirrors that.
                undo_to = 0
                while undo_to < step and retrace.arc_of_step[undo_to] == 2 * undo_to:
                    undo_to += 1
        else:
            step -= 1
            arc = retrace.arc_of_step[step]
            retrace.used[arc >> 1] = False
            if code.arcs[2 * step, END] > code.arcs[2 * step, START]:
                retrace.number_of[code.arcs[arc, END]] = -1
            if step == 0:
                break
            if step > undo_to:
                arc = -1
            else:
                arc, undo_to = code.arcs[arc, NEXT], code.size[EDGES]
        while arc >= 0 and not _spells_step(code, retrace, step, arc):
            arc = code.arcs[arc, NEXT]
    retrace.number_of[origin] = -1
    return False


@kernel_inline
def _spells_step(code: Code, retrace: Retrace, step: int, arc: int) -> bool:
    start, end = code.arcs[2 * step, START], code.arcs[2 * step, END]
    same_end = retrace.number_of[code.arcs[arc, END]] == (end if end < start else -1)
    same_kind = code.arcs[arc, KIND] == code.arcs[2 * step, KIND]
    return same_end and same_kind and not _has_earlier_twin(code, retrace, arc)


@kernel_inline
def _has_earlier_twin(code: Code, retrace: Retrace, arc: int) -> bool:
    """Equal leaves of one vertex need be tried in only one order."""
    other = code.arcs[arc, NEXT] if _ends_at_leaf(code, arc) else -1
    while other >= 0:
        same_kind = code.arcs[other, KIND] == code.arcs[arc, KIND]
        if same_kind and not retrace.used[other >> 1] and _ends_at_leaf(code, other):
            return True
        other = code.arcs[other, NEXT]
    return False


@kernel_inline
def _ends_at_leaf(code: Code, arc: int) -> bool:
    return code.arcs[code.first_arc[code.arcs[arc, END]], NEXT] < 0


@kernel_inline
def _has_smaller_step(code: Code, retrace: Retrace, step: int) -> bool:
    start, end = code.arcs[2 * step, START], code.arcs[2 * step, END]
    number = start if end < start else end - 1
    smaller = False
    while True:  # Up the rightmost path, as far as the vertex from which the code goes on.
        arc = code.first_arc[retrace.vertex_of[number]]
        while arc >= 0:
            if not retrace.used[arc >> 1]:
                reached = retrace.number_of[code.arcs[arc, END]]
                reached = reached if reached >= 0 else max(start + 1, end)
                lesser_kind = code.arcs[arc, KIND] < code.arcs[2 * step, KIND]
                smaller |= (number > start) | (reached < end) | ((reached == end) & lesser_kind)
            arc = code.arcs[arc, NEXT]
        if number == start:
            break
        number = code.arcs[code.entry_arc[number], START]
    return smaller
