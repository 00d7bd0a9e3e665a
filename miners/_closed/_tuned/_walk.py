"""One task: walk a branch from closure to closure until its share of work is done."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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
from miners._closed._tuned._closure import (
    APART,
    BARRED,
    EDGES,
    LIVE,
    SUPPORT,
    WORDS,
    Matrix,
    Stack,
    close,
    extend,
    rank_children,
    retreat,
)
from miners._closed._tuned._rows import Rows, count_companions, fill_bits
from miners._graphs import Int32s, Int64s
from miners._kernel import kernel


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
    """All but `companions` are by item or by label, and zero between roots."""

    companions: Int32s
    supports: Int64s
    lines: Int32s
    degrees: Int32s
    has_twin: NDArray[np.bool_]


def walk(problem: Problem, branch: Branch) -> Walked:
    items = len(problem.supports)
    scratch = _Scratch(
        np.empty(items + 1, np.int32),
        np.zeros(items, np.int64),
        np.zeros(items, np.int32),
        np.zeros(problem.label_count, np.int32),
        np.zeros(items, np.bool_),
    )
    cursor, output = cursor_at(branch), new_output(problem.longest_row, 1)
    meter = np.array([0, problem.quota, 0], np.int64)
    level = _walk_roots(problem, scratch, cursor, output, meter)
    return Walked(found_in(output), int(meter[VISITS]), branches_left(cursor, level))


@kernel
def _walk_roots(
    problem: Problem, scratch: _Scratch, cursor: Cursor, output: Output, meter: Int64s
) -> int:
    """Gives the level at which the walk paused."""
    while cursor.next_child[0] < cursor.end_child[0]:
        if meter[WORK] > meter[QUOTA] or is_full(output):
            break
        root = cursor.next_child[0]
        cursor.next_child[0] += 1
        if scratch.has_twin[root]:
            continue
        matrix, stack = _project(problem, scratch, root, len(cursor.next_child), meter)
        level = _descend(problem, matrix, stack, cursor, output, meter)
        if level > 0:
            return level
        # An item of the closure that has the root's support would lead to the same closure.
        for line in stack.pattern[: stack.sizes[EDGES, 1]]:
            item = matrix.items[line]
            scratch.has_twin[item] |= problem.supports[item] == problem.supports[root]
    return 0


@kernel
def _project(
    problem: Problem, scratch: _Scratch, root: int, depth: int, meter: Int64s
) -> tuple[Matrix, Stack]:
    """The root's matrix, and a stack whose level 0 has the root as its only child."""
    rows = problem.rows
    companions = scratch.companions[
        : count_companions(rows, root, scratch.supports, scratch.companions)
    ]
    lines = 1  # Line 0 takes the bits of the infrequent items, which spares a branch.
    for item in companions:
        if scratch.supports[item] >= problem.minimum:
            scratch.lines[item] = lines
            lines += 1
    holders = rows.holders[rows.holder_offsets[root] : rows.holder_offsets[root + 1]]
    words = len(holders) // 64 + 1
    for index in range(len(holders)):
        words += rows.weights[holders[index]] != rows.weights[holders[max(index - 1, 0)]]
        meter[WORK] += 2 * (rows.ends[holders[index]] - rows.starts[holders[index]])
    labels = np.empty((4, lines), np.int32)
    bits, word_weights = np.empty((lines, words), np.uint64), np.empty(words, np.int64)
    matrix = Matrix(labels[0], labels[1], labels[2], bits, word_weights)
    stack = Stack(
        np.empty((depth, lines), np.int32),
        np.empty((depth, lines), np.int64),
        np.empty((depth, lines), np.int32),
        np.empty((depth, words), np.int32),
        np.empty((depth, words), np.uint64),
        np.empty((4, depth), np.int64),
        labels[3],
        scratch.degrees,
    )
    stack.sizes[LIVE, 0], stack.sizes[EDGES, 0] = lines - 1, 0
    stack.sizes[WORDS, 0] = fill_bits(rows, root, scratch.lines, bits, word_weights)
    for word in range(words):
        stack.words[0, word], stack.holders[0, word] = word, ~np.uint64(0)
    for item in companions:
        line = scratch.lines[item]
        if line > 0:
            matrix.items[line] = item
            matrix.sources[line], matrix.targets[line] = (
                problem.sources[item],
                problem.targets[item],
            )
            stack.lines[0, line - 1], stack.supports[0, line - 1] = line, scratch.supports[item]
            stack.ranks[0, line - 1] = BARRED if item < root else APART if item > root else 0
        scratch.supports[item], scratch.lines[item] = 0, 0
    return matrix, stack


@kernel
def _descend(
    problem: Problem, matrix: Matrix, stack: Stack, cursor: Cursor, output: Output, meter: Int64s
) -> int:
    """Walk below one root. Gives the level at which the walk paused, or 0 if the root is done."""
    level = child = np.int64(0)
    while True:
        meter[WORK] += extend(matrix, stack, level, child, problem.minimum)
        level += 1
        children, best = 0, 0
        ours = not problem.closed_only or close(matrix, stack, level)
        if ours:
            children, best = rank_children(matrix, stack, level)
        if level > cursor.start_level:
            meter[VISITS] += 1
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
