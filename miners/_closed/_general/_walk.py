"""One task: partial reverse search of a branch, until its share of work is done."""

from typing import NamedTuple

import numpy as np

from miners._closed._general._blanket import (
    NO_ROOM,
    SUPPORT,
    Census,
    best_extension,
    count_right_blanket,
    has_constant_extension,
    new_census,
)
from miners._closed._general._code import (
    EDGES,
    END,
    START,
    VERTICES,
    Code,
    empty_code,
    extension_order,
    is_right,
    pop_edge,
    push_edge,
    trace_rightmost_path,
)
from miners._closed._general._embeddings import (
    Edge,
    embed_extension,
    embed_first_edge,
    is_feasibly_matched,
)
from miners._closed._general._host import KIND, Host
from miners._closed._general._minimal import Retrace, is_minimal, new_retrace
from miners._closed._output import Output, add_pattern, found_in, is_full, new_output
from miners._closed._tree import (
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
from miners._graphs import Int32s, Int64s
from miners._kernel import kernel

FIRST_ROOM = 1 << 22
_ORDER = 4  # `Stack.children` has the first four columns of a census, and then this one.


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


class _Stack(NamedTuple):
    """Level l has `cells[cell_ends[l - 1]:cell_ends[l]]` as embeddings, and children likewise."""

    cells: Int32s
    cell_ends: Int64s
    children: Int64s
    child_ends: Int64s


class _State(NamedTuple):
    stack: _Stack
    code: Code
    retrace: Retrace
    census: Census


def walk(problem: Problem, branch: Branch) -> Walked:
    """A walk that runs out of room starts again with more, so kernels never allocate."""
    room = FIRST_ROOM
    while True:
        cursor = cursor_at(branch)
        levels = len(cursor.next_child)
        output, meter = new_output(levels, 3), np.array([0, problem.quota, 0], np.int64)
        level = _walk(problem, _new_state(problem, levels, room), cursor, output, meter)
        if level != NO_ROOM or problem.stop[0]:
            return Walked(found_in(output), int(meter[VISITS]), branches_left(cursor, level))
        room = _more_room(room)


def _new_state(problem: Problem, levels: int, room: int) -> _State:
    ends = np.zeros((2, levels), np.int64)
    stack = _Stack(np.empty(room, np.int32), ends[0], np.empty((room // 256, 5), np.int64), ends[1])
    census = new_census(problem.host, levels, room // 256 + 1, problem.stop)
    return _State(stack, empty_code(problem.host.kinds, levels), new_retrace(levels), census)


def _more_room(room: int) -> int:
    import psutil

    if 4 * room * np.int32().nbytes > psutil.virtual_memory().available // 2:
        raise MemoryError(
            "a pattern has more embeddings than fit in memory, as happens where many neighbours "
            "share a label: raise the minimum support, use finer labels, or set a limit"
        )
    return 4 * room


@kernel
def _walk(problem: Problem, state: _State, cursor: Cursor, output: Output, meter: Int64s) -> int:
    """Gives the level at which the walk paused, or NO_ROOM. A level is a number of edges."""
    stack, code, level = state.stack, state.code, np.int64(0)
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
        stack.child_ends[level] = stack.child_ends[level - 1] + children
        if level > cursor.start_level:
            meter[VISITS] += support > 0
            cursor.next_child[level], cursor.end_child[level] = 0, children
        else:
            meter[QUOTA] = max(meter[QUOTA], WORTHWHILE * meter[WORK])


@kernel
def _enter(problem: Problem, state: _State, level: int, child: int, meter: Int64s) -> int:
    """Add a child's edge and embed it. Gives its support, 0 if it is not minimal, or NO_ROOM."""
    host, stack, code = problem.host, state.stack, state.code
    space = stack.cells[stack.cell_ends[level] :]
    if level == 0:
        support = problem.item_supports[child]
        push_edge(code, level, level + 1, 2 * child)
        used = embed_first_edge(host, 2 * child, space)
        meter[WORK] += len(host.arcs) // 8
    else:
        entry = stack.children[stack.child_ends[level - 1] + child]
        support, rows = entry[SUPPORT], _rows(stack, code)
        edge = Edge(entry[START], entry[END], entry[KIND])
        push_edge(code, edge.start, edge.end, edge.kind)
        meter[WORK] += 16 * level
        if not is_minimal(code, state.retrace, problem.stop):
            return 0
        used = embed_extension(host, rows, edge, space, problem.stop)
        meter[WORK] += len(rows)
    stack.cell_ends[level + 1] = stack.cell_ends[level] + used
    meter[WORK] += used
    return support if used > 0 else NO_ROOM


@kernel
def _visit(problem: Problem, state: _State, support: int, output: Output, is_new: bool) -> int:
    """Prune or report the current pattern. Gives the number of its children, or NO_ROOM."""
    host, rules, code, census = problem.host, problem.rules, state.code, state.census
    rows = _rows(state.stack, code)
    trace_rightmost_path(code)
    if rules.prune and has_constant_extension(host, code, rows, np.bool_(True)):
        return 0
    entries = count_right_blanket(host, code, rows, census)
    first_child = state.stack.child_ends[code.size[EDGES] - 1]
    if entries == NO_ROOM or first_child + entries > len(state.stack.children):
        return NO_ROOM
    children = state.stack.children[first_child:]
    count, best = _list_children(code, census.entries[1 : entries + 1], rules.minimum, children)
    if rules.prune:
        count = _prune_right(host, rows, children[:count], support)
    if not is_new:
        return count

    enough = max(rules.minimum, min(support, int(rules.kept * support) + 1))
    if best < enough and has_constant_extension(host, code, rows, np.bool_(False)):
        best = support
    if best < enough:
        least = max(rules.minimum, best + 1)
        other = best_extension(host, code, rows, census, support, least, enough)
        if other == NO_ROOM:
            return NO_ROOM
        best = other if other >= least else best
    if best < enough or rules.keep_all:
        _report(code, output, support, best)
    return count


@kernel
def _list_children(code: Code, entries: Int64s, minimum: int, children: Int64s) -> tuple[int, int]:
    """Sort the frequent right extensions. Gives their count, and the best frequent support."""
    count, best = 0, 0
    for entry in range(len(entries)):
        if entries[entry, SUPPORT] < minimum:
            continue
        best = max(best, entries[entry, SUPPORT])
        start, end, kind = entries[entry, START], entries[entry, END], entries[entry, KIND]
        if not is_right(code, start, end, kind):
            continue
        order, place = extension_order(start, end, kind), count
        while place > 0 and children[place - 1, _ORDER] > order:
            for column in range(_ORDER + 1):
                children[place, column] = children[place - 1, column]
            place -= 1
        for column in range(_ORDER):
            children[place, column] = entries[entry, column]
        children[place, _ORDER] = order
        count += 1
    return count, best


@kernel
def _prune_right(host: Host, rows: Int32s, children: Int64s, support: int) -> int:
    """How many children stay: a feasible, occurrence-matched one cuts its later siblings."""
    for child in range(len(children) - 1):
        edge = Edge(children[child, START], children[child, END], children[child, KIND])
        if children[child, SUPPORT] == support and is_feasibly_matched(host, rows, edge):
            return child + 1
    return len(children)


@kernel
def _report(code: Code, output: Output, support: int, supergraph_support: int) -> None:
    first = add_pattern(output, support, supergraph_support, code.size[EDGES])
    for step in range(code.size[EDGES]):
        output.edges[first + step, START] = code.arcs[2 * step, START]
        output.edges[first + step, END] = code.arcs[2 * step, END]
        output.edges[first + step, KIND] = len(code.kinds) - 1 - code.arcs[2 * step, KIND]


@kernel
def _rows(stack: _Stack, code: Code) -> Int32s:
    """The current pattern's embeddings, a row of host vertices each."""
    level = code.size[EDGES]
    cells = stack.cells[stack.cell_ends[level - 1] : stack.cell_ends[level]]
    return cells.reshape((len(cells) // code.size[VERTICES], code.size[VERTICES]))
