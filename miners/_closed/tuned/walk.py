"""One task: walk a branch from closure to closure until its share of work is done."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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
from miners._closed.tuned.closure import (
    APART,
    BARRED,
    EDGES,
    LIVE,
    SUPPORT,
    WORDS,
    Stack,
    close,
    extend,
    rank_children,
    retreat,
)
from miners._closed.tuned.rows import Bits, Matrix, Rows, count_companions, fill_bits
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import as_int, kernel, kernel_helper, kernel_inline
from miners._core.kernels.intrinsics import matrix_at

# A visit that has many items to count is worth several.
_ITEMS_PER_VISIT = 128
# Cells for a root's matrix and stack. Those that are never written cost nothing.
FIRST_ROOM = 1 << 22
NO_ROOM = -1


class Problem(NamedTuple):
    """`sources`, `targets` and `supports` are by item. `quota` is a task's share of work."""

    rows: Rows
    sources: Int32s
    targets: Int32s
    supports: Int64s
    label_count: int
    longest_row: int
    minimum: int
    closed_only: bool
    quota: int


class _Scratch(NamedTuple):
    """What the roots of a task share. `supports` and `degrees` are zero between roots."""

    companions: Int32s
    supports: Int64s
    pending: Bits
    word_weights: Int64s
    sizes: Int64s
    pattern: Int32s
    degrees: Int32s
    has_twin: NDArray[np.bool_]


class _Room(NamedTuple):
    bits: Bits
    numbers: Int64s


def walk(problem: Problem, branch: Branch) -> Walked:
    cursor, output = cursor_at(branch), new_output(problem.longest_row, 1)
    items = len(problem.supports)
    scratch = _Scratch(
        np.empty(items + 1, np.int32),
        np.zeros(items, np.int64),
        np.zeros(items, np.uint64),
        np.empty(len(problem.rows.starts) // 64 + 64, np.int64),
        np.empty((4, len(cursor.next_child)), np.int64),
        np.empty(items, np.int32),
        np.zeros(problem.label_count, np.int32),
        np.zeros(items, np.bool_),
    )
    meter = np.array([0, problem.quota, 0], np.int64)
    size, level = FIRST_ROOM, NO_ROOM
    while level == NO_ROOM:
        room = _Room(np.empty(size, np.uint64), np.empty(size, np.int64))
        size, level = 4 * size, _walk_roots(problem, scratch, room, cursor, output, meter)
    return Walked(found_in(output), int(meter[VISITS]), branches_left(cursor, level))


@kernel
def _walk_roots(
    problem: Problem, scratch: _Scratch, room: _Room, cursor: Cursor, output: Output, meter: Int64s
) -> int:
    """Gives the level at which the walk paused, or NO_ROOM, after which it can go on with more."""
    depth = len(cursor.next_child)
    while cursor.next_child[0] < cursor.end_child[0]:
        if meter[WORK] > meter[QUOTA] or is_full(output):
            break
        root, work = cursor.next_child[0], meter[WORK]
        cursor.next_child[0] += 1
        if scratch.has_twin[root]:
            continue
        lines, words = _project(problem, scratch, root, meter)
        if max((2 * depth + lines) * words, 3 * depth * lines) > len(room.bits):
            for line in range(lines):
                scratch.supports[scratch.companions[line]] = 0
            cursor.next_child[0], meter[WORK] = root, work
            return NO_ROOM
        bits = matrix_at(room.bits, 2 * depth * words, lines, words)
        matrix = Matrix(
            scratch.companions, problem.sources, problem.targets, bits, scratch.word_weights
        )
        stack = _new_stack(scratch, room, depth, lines, words)
        _start(problem.rows, scratch, root, matrix, stack)
        level = _descend(problem, matrix, stack, cursor, output, meter)
        if level > 0:
            return level
        # An item of the closure that has the root's support would lead to the same closure.
        for index in range(stack.sizes[EDGES, 1]):
            item = matrix.items[stack.pattern[index]]
            scratch.has_twin[item] |= problem.supports[item] == problem.supports[root]
    return 0


@kernel_helper
def _project(problem: Problem, scratch: _Scratch, root: int, meter: Int64s) -> tuple[int, int]:
    """List and count the items that are frequent with a root. Gives the shape of its matrix."""
    rows, lines = problem.rows, 0
    for index in range(count_companions(rows, root, scratch.supports, scratch.companions)):
        item = scratch.companions[index]
        if scratch.supports[item] >= problem.minimum:
            scratch.companions[lines] = item
            lines += 1
        else:
            scratch.supports[item] = 0
    first, end = rows.holder_offsets[root], rows.holder_offsets[root + 1]
    words, weight = (end - first) >> 6, 0
    for index in range(first, end):
        row = rows.holders[index]
        words, weight = words + (rows.weights[row] != weight), rows.weights[row]
        meter[WORK] += rows.ends[row] - rows.starts[row]
    return lines, words


@kernel_inline
def _new_stack(scratch: _Scratch, room: _Room, depth: int, lines: int, words: int) -> Stack:
    return Stack(
        matrix_at(room.numbers, 0, depth, lines),
        matrix_at(room.numbers, depth * lines, depth, lines),
        matrix_at(room.numbers, 2 * depth * lines, depth, lines),
        matrix_at(room.bits, 0, depth, words),
        matrix_at(room.bits, depth * words, depth, words),
        scratch.sizes,
        scratch.pattern,
        scratch.degrees,
    )


@kernel_helper
def _start(rows: Rows, scratch: _Scratch, root: int, matrix: Matrix, stack: Stack) -> None:
    """Make level 0 an empty pattern in the root's rows, with the root as its only child."""
    stack.sizes[LIVE, 0], stack.sizes[EDGES, 0] = len(matrix.bits), 0
    stack.sizes[WORDS, 0] = fill_bits(rows, root, scratch.pending, matrix)
    for word in range(stack.sizes[WORDS, 0]):
        stack.words[0, word], stack.holders[0, word] = word, ~np.uint64(0)
    for line in range(len(matrix.bits)):
        item = matrix.items[line]
        stack.lines[0, line], stack.supports[0, line] = line, scratch.supports[item]
        stack.ranks[0, line] = BARRED if item < root else APART if item > root else 0
        scratch.supports[item] = 0


@kernel_helper
def _descend(
    problem: Problem, matrix: Matrix, stack: Stack, cursor: Cursor, output: Output, meter: Int64s
) -> int:
    """Walk below one root. Gives the level at which the walk paused, or 0 if the root is done."""
    level = child = as_int(0)
    while True:
        meter[WORK] += extend(matrix, stack, level, child, problem.minimum)
        level += 1
        children, best = 0, 0
        ours = not problem.closed_only or close(matrix, stack, level)
        if ours:
            children, best = rank_children(matrix, stack, level)
        if level > cursor.start_level:
            meter[VISITS] += 1 + stack.sizes[LIVE, level - 1] // _ITEMS_PER_VISIT
            cursor.next_child[level], cursor.end_child[level] = 0, children
            if ours:
                size = stack.sizes[EDGES, level]
                first = add_pattern(output, stack.sizes[SUPPORT, level], best, size)
                for index in range(size):
                    item = matrix.items[stack.pattern[index]]
                    output.edges[first + index, 0] = len(problem.supports) - 1 - item
        else:
            meter[QUOTA] = max(meter[QUOTA], WORTHWHILE * meter[WORK])

        while cursor.next_child[level] == cursor.end_child[level]:
            retreat(matrix, stack, level)
            if level == cursor.start_level or level == 1:
                return cursor.start_level
            level -= 1
        if meter[WORK] > meter[QUOTA] or is_full(output) or level + 1 == len(cursor.next_child):
            return level
        child = cursor.next_child[level]
        cursor.next_child[level] += 1
