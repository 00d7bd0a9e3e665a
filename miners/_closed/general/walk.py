"""One task: partial reverse search of a branch, until its share of work is done."""

from typing import NamedTuple

import numpy as np

from miners._closed.general.blanket import (
    COLUMNS,
    SUPPORT,
    Census,
    best_extension,
    count_at_vertex,
    edge_at,
    inherit,
    list_children,
)
from miners._closed.general.code import (
    EDGES,
    END,
    START,
    VERTICES,
    Code,
    Edge,
    empty_code,
    pop_edge,
    push_edge,
    trace_rightmost_path,
)
from miners._closed.general.embeddings import (
    NO_ROOM,
    Embeddings,
    embed_extension,
    embed_first_edge,
)
from miners._closed.general.host import KIND, SLOT, Host, UInt32s
from miners._closed.general.minimal import Retrace, is_minimal, new_retrace
from miners._closed.general.pruning import DETOUR_VERTICES, Place, children_kept, is_left_pruned
from miners._closed.output import Output, add_pattern, found_in, is_full, new_output
from miners._closed.tree import (
    QUOTA,
    VISITS,
    WORK,
    WORTHWHILE,
    Branch,
    Cursor,
    Walked,
    branches_left,
    cursor_at,
)
from miners._core.graphs import Int64s
from miners._core.kernels import as_int, kernel, kernel_helper, kernel_inline
from miners._core.kernels.intrinsics import matrix_at

# Room for the embeddings' vertices. A quarter as many rows, and a 256th as many extensions, fit.
FIRST_ROOM = 1 << 22
_BYTES_PER_CELL = 8
# Every branch that is handed back embeds its path again. So tasks grow as the search proves long.
_MOST_SHARES = 16
# The columns of `_State.ends`.
_CELLS, _ROWS, _BLANKET = 0, 1, 2


class Rules(NamedTuple):
    """A supergraph with more than the share `kept` of a pattern's support puts the pattern out."""

    minimum: int
    kept: float
    keep_all: bool
    prune: bool


class Problem(NamedTuple):
    host: Host
    item_supports: Int64s
    rules: Rules
    quota: int
    stop: Int64s


class _State(NamedTuple):
    """The embeddings and blankets of all levels, end to end. Level l's stop at `ends[l]`."""

    cells: UInt32s
    masks: Int64s
    graph_ends: UInt32s
    blankets: Int64s
    ends: Int64s
    code: Code
    retrace: Retrace
    census: Census
    queue: UInt32s


def walk(problem: Problem, branch: Branch) -> Walked:
    """A walk that runs out of room starts again with more, so kernels never allocate."""
    room, quota = FIRST_ROOM, problem.quota * min(_MOST_SHARES, 1 + branch.pauses)
    while True:
        cursor = cursor_at(branch)
        levels = len(cursor.next_child)
        output, meter = new_output(levels, 3), np.array([0, quota, 0], np.int64)
        level = _walk(problem, _new_state(problem, levels, room), cursor, output, meter)
        if level != NO_ROOM or problem.stop[0]:
            return Walked(found_in(output), int(meter[VISITS]), branches_left(cursor, level))
        room = _more_room(room)


def _new_state(problem: Problem, levels: int, room: int) -> _State:
    return _State(
        cells=np.empty(room, np.uint32),
        masks=np.empty(room // 4, np.int64),
        graph_ends=np.empty(room // 4, np.uint32),
        blankets=np.empty((room // 256, COLUMNS), np.int64),
        ends=np.zeros((levels, 3), np.int64),
        code=empty_code(problem.host.kinds, levels),
        retrace=new_retrace(levels),
        census=Census(
            np.full(problem.host.kinds[:, SLOT].max(initial=0) + 1, -1, np.int64),
            np.zeros(len(problem.host.graph_of), np.int64),
        ),
        queue=np.empty(DETOUR_VERTICES, np.uint32),
    )


def _more_room(room: int) -> int:
    import psutil

    if 4 * room * _BYTES_PER_CELL > psutil.virtual_memory().available // 2:
        raise MemoryError(
            "a pattern has more embeddings than fit in memory, as happens where many neighbours "
            "share a label: raise the minimum support, use finer labels, or set a limit"
        )
    return 4 * room


@kernel
def _walk(problem: Problem, state: _State, cursor: Cursor, output: Output, meter: Int64s) -> int:
    """Gives the level at which the walk paused, or NO_ROOM. A level is a number of edges."""
    code, level = state.code, as_int(0)
    while True:
        while cursor.next_child[level] == cursor.end_child[level]:
            if level == cursor.start_level:
                return level
            pop_edge(code)
            level -= 1
        if meter[WORK] > meter[QUOTA] or is_full(output) or level + 1 == len(cursor.next_child):
            return level
        child = cursor.next_child[level]
        cursor.next_child[level] += 1
        support = _enter(problem, state, level, child, meter)
        level += 1
        children = 0
        if support > 0:
            is_new = level > cursor.start_level
            children = _visit(problem, state, support, output, is_new)
        if support == NO_ROOM or children == NO_ROOM:
            return NO_ROOM
        if level > cursor.start_level:
            meter[VISITS] += support > 0
            cursor.next_child[level], cursor.end_child[level] = 0, children
        else:
            meter[QUOTA] = max(meter[QUOTA], WORTHWHILE * meter[WORK])


@kernel_helper
def _enter(problem: Problem, state: _State, level: int, child: int, meter: Int64s) -> int:
    """Add a child's edge and embed it. Gives its support, 0 if it is not minimal, or NO_ROOM."""
    code, ends = state.code, state.ends
    if level == 0:
        support = problem.item_supports[child]
        push_edge(code, Edge(level, level + 1, 2 * child))
        rows = embed_first_edge(problem.host, 2 * child, _space(state, level))
        meter[WORK] += len(problem.host.arcs) // 8
    else:
        entry = ends[level - 1, _BLANKET] + child
        support, edge = state.blankets[entry, SUPPORT], edge_at(state.blankets, entry)
        found = _embeddings(state)
        push_edge(code, edge)
        meter[WORK] += level
        if not is_minimal(code, state.retrace, problem.stop):
            return 0
        rows = embed_extension(problem.host, found, edge, _space(state, level), problem.stop)
        meter[WORK] += len(found.rows)
    ends[level + 1, _ROWS] = ends[level, _ROWS] + rows
    ends[level + 1, _CELLS] = ends[level, _CELLS] + rows * code.size[VERTICES]
    meter[WORK] += 3 * rows
    return support if rows > 0 else NO_ROOM


@kernel_helper
def _visit(problem: Problem, state: _State, support: int, output: Output, is_new: bool) -> int:
    """Prune or report the current pattern. Gives the number of its children, or NO_ROOM."""
    host, rules, code, found = problem.host, problem.rules, state.code, _embeddings(state)
    place = Place(host, code, found, support, state.queue)
    level = code.size[EDGES]
    first = end = state.ends[level - 1, _BLANKET]
    parents = state.blankets[state.ends[max(level - 2, 0), _BLANKET] : first]
    if first + len(parents) > len(state.blankets):
        return NO_ROOM
    end += inherit(code, parents, rules.minimum, state.blankets[first:])
    trace_rightmost_path(code)
    if rules.prune and is_left_pruned(place, state.blankets[first:end]):
        return 0
    inherited, newest = end, code.arcs[2 * level - 2, END]
    if newest > code.arcs[2 * level - 2, START]:
        for vertex in range(newest if level > 1 else 0, newest + 1):
            count = count_at_vertex(host, code, found, vertex, state.census, state.blankets[end:])
            if count == NO_ROOM:
                return NO_ROOM
            end += count
    state.ends[level, _BLANKET], blanket = end, state.blankets[first:end]
    if rules.prune and is_left_pruned(place, state.blankets[inherited:end]):
        return 0

    children = list_children(host, code, found, blanket, support, rules.minimum)
    enough = max(rules.minimum, min(support, int(rules.kept * support) + 1))
    best = best_extension(host, found, blanket, support, rules.minimum, enough)
    if is_new and (best < enough or rules.keep_all):
        _report(code, output, support, best)
    return children_kept(place, blanket[:children]) if rules.prune else children


@kernel_helper
def _report(code: Code, output: Output, support: int, supergraph_support: int) -> None:
    first = add_pattern(output, support, supergraph_support, code.size[EDGES])
    for step in range(code.size[EDGES]):
        output.edges[first + step, START] = code.arcs[2 * step, START]
        output.edges[first + step, END] = code.arcs[2 * step, END]
        output.edges[first + step, KIND] = len(code.kinds) - 1 - code.arcs[2 * step, KIND]


@kernel_inline
def _embeddings(state: _State) -> Embeddings:
    """Those of the current pattern."""
    level = state.code.size[EDGES]
    return _view(state, level - 1, state.ends[level, _ROWS] - state.ends[level - 1, _ROWS])


@kernel_inline
def _space(state: _State, level: int) -> Embeddings:
    """All the room that is left after a level, in rows as wide as the current pattern."""
    by_cells = (len(state.cells) - state.ends[level, _CELLS]) // state.code.size[VERTICES]
    return _view(state, level, min(by_cells, len(state.masks) - state.ends[level, _ROWS]))


@kernel_inline
def _view(state: _State, after_level: int, rows: int) -> Embeddings:
    cell, row = state.ends[after_level, _CELLS], state.ends[after_level, _ROWS]
    width = state.code.size[VERTICES]
    cells = matrix_at(state.cells, cell, rows, width)
    return Embeddings(cells, state.masks[row:], state.graph_ends[row:])
