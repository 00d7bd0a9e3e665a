"""The tuned path's search: depth first, from one closed pattern to the next.

It takes the place of the paper's Fig. 9, which adds one edge at a time. Each step here adds an item
and then all that the closure brings with it (see `closure.py`). So a route that many sessions share
is one step, however long it is. Every δ-closed pattern is closed (Property 5), so the search
reports each closed pattern with its supergraph support, and `scheduler.py` applies δ.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.bounds import is_in_reach
from miners._closed.patterns import add_pattern, new_buffer
from miners._closed.tasks import (
    NO_ROOM,
    Branch,
    BranchResult,
    BranchTask,
    ascend,
    has_child_left,
    is_resuming,
    must_pause,
    record_visit,
    take_child,
)
from miners._closed.tuned.closure import (
    COLUMNS,
    DISTANT,
    EDGES,
    EXCLUDED,
    SUPPORT,
    WORDS,
    ClosureStack,
    backtrack,
    close,
    extend,
    rank_children,
)
from miners._closed.tuned.itemsets import Bits, EdgeItemsets, RootMatrix, count_with_root, fill_bits
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import as_int, kernel, kernel_helper, kernel_inline
from miners._core.kernels.intrinsics import matrix_at

# Every this many items counted at a pattern count as one more visit.
_ITEMS_PER_VISIT = 128
# Cells for a root's matrix and stack. Pages that are never written take no memory.
INITIAL_CAPACITY = 1 << 22


class ClosureSearchInput(NamedTuple):
    """What all tasks of one search share.

    `sources`, `targets` and `supports` have an entry for each item. Without `closed_only`, no
    closures are taken and every frequent pattern is reported. `quota` is a task's allowed work.
    """

    rows: EdgeItemsets
    sources: Int32s
    targets: Int32s
    supports: Int64s
    label_count: int
    longest_row: int
    minimum: int
    closed_only: bool
    quota: int


class _TaskScratch(NamedTuple):
    """The arrays that a task reuses for each root. `supports` and `degrees` are zero between roots.

    `has_same_closure` flags the items whose closure is that of an earlier root.
    """

    cooccurring: Int32s
    supports: Int64s
    pending: Bits
    word_weights: Int64s
    sizes: Int64s
    pattern: Int32s
    degrees: Int32s
    has_same_closure: NDArray[np.bool_]


class _RootMemory(NamedTuple):
    """The flat arrays that a root's matrix and stack are laid out in."""

    bits: Bits
    numbers: Int64s


def search_branch(shared: ClosureSearchInput, branch: Branch) -> BranchResult:
    """Run one task. If a root's matrix does not fit, go on from that root with larger arrays."""
    task = BranchTask.start(branch, shared.quota, new_buffer(shared.longest_row, columns=1))
    items = len(shared.supports)
    scratch = _TaskScratch(
        np.empty(items + 1, np.int32),
        np.zeros(items, np.int64),
        np.zeros(items, np.uint64),
        np.empty(len(shared.rows.starts) // 64 + 64, np.int64),
        np.empty((4, len(task.next_child)), np.int64),
        np.empty(items, np.int32),
        np.zeros(shared.label_count, np.int32),
        np.zeros(items, np.bool_),
    )
    size, level = INITIAL_CAPACITY, NO_ROOM
    while level == NO_ROOM:
        memory = _RootMemory(np.empty(size, np.uint64), np.empty(size, np.int64))
        size, level = 4 * size, _search_roots(shared, scratch, memory, task)
    return task.result(level)


@kernel
def _search_roots(
    shared: ClosureSearchInput, scratch: _TaskScratch, memory: _RootMemory, task: BranchTask
) -> int:
    """Build the matrix of each of the task's roots in turn, and search below that root.

    Return the level at which the task ended or paused. After NO_ROOM, call again with more memory.
    """
    depth = len(task.next_child)
    while has_child_left(task, as_int(0)) and not must_pause(task, as_int(0)):
        next_root, work = task.next_child[0], task.work[0]
        root = take_child(task, as_int(0))
        is_wanted = is_in_reach(task.bounds, shared.supports[root], as_int(1))
        if not is_resuming(task, as_int(1)) and (scratch.has_same_closure[root] or not is_wanted):
            continue
        columns, words = _project(shared, scratch, root, task.work)
        if max((2 * depth + columns) * words, 3 * depth * columns) > len(memory.bits):
            for column in range(columns):
                scratch.supports[scratch.cooccurring[column]] = 0
            task.next_child[0], task.work[0] = next_root, work
            return NO_ROOM
        bits = matrix_at(memory.bits, 2 * depth * words, columns, words)
        matrix = RootMatrix(
            scratch.cooccurring, shared.sources, shared.targets, bits, scratch.word_weights
        )
        stack = _new_stack(scratch, memory, depth, columns, words)
        _init_stack(shared.rows, scratch, root, matrix, stack)
        level = _search_below(shared, matrix, stack, task)
        if level > 0:
            return level
        # An item of the closure that has the root's support would lead to the same closure.
        for index in range(stack.sizes[EDGES, 1]):
            item = matrix.items[stack.pattern[index]]
            scratch.has_same_closure[item] |= shared.supports[item] == shared.supports[root]
    return 0


@kernel_helper
def _project(
    shared: ClosureSearchInput, scratch: _TaskScratch, root: int, work: Int64s
) -> tuple[int, int]:
    """List the items that are frequent together with a root, in `scratch`.

    Return the number of columns of the root's matrix, and an upper bound on the words in each.
    """
    rows, columns = shared.rows, 0
    for index in range(count_with_root(rows, root, scratch.supports, scratch.cooccurring)):
        item = scratch.cooccurring[index]
        if scratch.supports[item] >= shared.minimum:
            scratch.cooccurring[columns] = item
            columns += 1
        else:
            scratch.supports[item] = 0
    first, end = rows.tid_offsets[root], rows.tid_offsets[root + 1]
    words, weight = (end - first) >> 6, 0
    for index in range(first, end):
        row = rows.tids[index]
        words, weight = words + (rows.weights[row] != weight), rows.weights[row]
        work[0] += rows.ends[row] - rows.starts[row]
    return columns, words


@kernel_inline
def _new_stack(
    scratch: _TaskScratch, memory: _RootMemory, depth: int, columns: int, words: int
) -> ClosureStack:
    return ClosureStack(
        matrix_at(memory.numbers, 0, depth, columns),
        matrix_at(memory.numbers, depth * columns, depth, columns),
        matrix_at(memory.numbers, 2 * depth * columns, depth, columns),
        matrix_at(memory.bits, 0, depth, words),
        matrix_at(memory.bits, depth * words, depth, words),
        scratch.sizes,
        scratch.pattern,
        scratch.degrees,
    )


@kernel_helper
def _init_stack(
    rows: EdgeItemsets, scratch: _TaskScratch, root: int, matrix: RootMatrix, stack: ClosureStack
) -> None:
    """Fill the matrix, and make level 0 the empty pattern with the root as its only child."""
    stack.sizes[COLUMNS, 0], stack.sizes[EDGES, 0] = len(matrix.bits), 0
    stack.sizes[WORDS, 0] = fill_bits(rows, root, scratch.pending, matrix)
    for word in range(stack.sizes[WORDS, 0]):
        stack.words[0, word], stack.cover[0, word] = word, ~np.uint64(0)
    for column in range(len(matrix.bits)):
        item = matrix.items[column]
        stack.columns[0, column], stack.supports[0, column] = column, scratch.supports[item]
        stack.ranks[0, column] = EXCLUDED if item < root else DISTANT if item > root else 0
        scratch.supports[item] = 0


@kernel_helper
def _search_below(
    shared: ClosureSearchInput, matrix: RootMatrix, stack: ClosureStack, task: BranchTask
) -> int:
    """Search below one root. Return the level at which the task ended or paused.

    That is 0 if the root is done and the task may go on to its next one.
    """
    level = child = as_int(0)
    while True:
        task.work[0] += extend(matrix, stack, level, child, shared.minimum)
        level += 1
        children, best = 0, 0
        is_new = not shared.closed_only or close(matrix, stack, level)
        support, size = stack.sizes[SUPPORT, level], stack.sizes[EDGES, level]
        is_wanted = is_new and is_in_reach(task.bounds, support, size)
        if is_wanted or is_resuming(task, level):
            children, best = rank_children(matrix, stack, level)
        visits = 1 + stack.sizes[COLUMNS, level - 1] // _ITEMS_PER_VISIT
        record_visit(task, level, visits, children)
        _skip_unwanted_children(stack, task, level)
        if is_wanted and size >= task.bounds.min_edges and not is_resuming(task, level):
            for index in range(size):
                item = matrix.items[stack.pattern[index]]
                task.buffer.draft[index, 0] = len(shared.supports) - 1 - item
            add_pattern(task.buffer, support, best, size, as_int(0))

        while not has_child_left(task, level):
            backtrack(matrix, stack, level)
            level = ascend(task, level)
            if level == 0:
                return level
        if must_pause(task, level):
            return level
        child = take_child(task, level)


@kernel_inline
def _skip_unwanted_children(stack: ClosureStack, task: BranchTask, level: int) -> None:
    """Pass over the children that are out of bounds. Being the rarest, they are the first ones."""
    size = stack.sizes[EDGES, level] + 1
    if task.next_child[level] < task.end_child[level]:
        for position in range(stack.sizes[COLUMNS, level]):
            rank, support = stack.ranks[level, position], stack.supports[level, position]
            if not is_in_reach(task.bounds, support, size) and 0 <= rank < DISTANT:
                task.next_child[level] = max(task.next_child[level], rank + 1)
