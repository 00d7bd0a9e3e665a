"""One step of the search: add an item to a pattern, and jump to the closure.

The closure of a connected pattern is the connected part around it of the edges that all its
graphs share. Each child bars its earlier siblings, so each closure is reached just once (Boley,
Horváth, Poigné and Wrobel, "Listing closed sets of strongly accessible set systems", 2010).
"""

from typing import NamedTuple

import numpy as np

from miners._closed.tuned.rows import Bits, Matrix
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel_helper, kernel_inline
from miners._core.kernels.intrinsics import popcount

# An item's rank is its child number, or one of these.
BARRED, APART, TAKEN = -1, 2**31 - 1, -2
# The rows of `Stack.sizes`.
LIVE, WORDS, EDGES, SUPPORT = 0, 1, 2, 3


class Stack(NamedTuple):
    """For each level: the lines that are still frequent, and the pattern's non-zero words.

    `pattern` lists the lines taken, and `degrees` counts them at each vertex label.
    """

    lines: Int64s
    supports: Int64s
    ranks: Int64s
    words: Bits
    holders: Bits
    sizes: Int64s
    pattern: Int32s
    degrees: Int32s


@kernel_helper
def extend(matrix: Matrix, stack: Stack, level: int, child: int, minimum: int) -> int:
    """Fill the next level with a child and the items frequent with it. Gives the work done."""
    below, chosen = level + 1, 0
    while stack.ranks[level, chosen] != child:
        chosen += 1
    support = stack.sizes[SUPPORT, below] = stack.supports[level, chosen]
    stack.sizes[EDGES, below] = stack.sizes[EDGES, level]
    _take(matrix, stack, below, stack.lines[level, chosen])
    _narrow_holders(matrix, stack, level, stack.lines[level, chosen])

    live, spare, work = 0, support - minimum, 0
    for position in range(stack.sizes[LIVE, level]):
        rank, line = stack.ranks[level, position], stack.lines[level, position]
        if rank in (child, TAKEN):
            continue
        # Counting the rows that lack the item shows early that it is not frequent.
        lost, index = 0, 0
        while index < stack.sizes[WORDS, below] and lost <= spare:
            word = stack.words[below, np.uint64(index)]
            lacking = stack.holders[below, np.uint64(index)] & ~matrix.bits[line, word]
            lost += popcount(lacking) * matrix.word_weights[word]
            index += 1
        work += index + 8
        if lost <= spare:
            stack.lines[below, live], stack.supports[below, live] = line, support - lost
            stack.ranks[below, live] = BARRED if rank < child else APART
            live += 1
    stack.sizes[LIVE, below] = live
    return work + stack.sizes[WORDS, level]


@kernel_helper
def close(matrix: Matrix, stack: Stack, level: int) -> bool:
    """Take every item that costs no support. False if one is barred: that closure is not ours."""
    live, sweep = stack.sizes[LIVE, level], 0
    ours, growing = True, True
    while growing:
        growing, sweep = False, sweep + 1
        # Items tend to lie in the order of a route, so sweeps take turns going each way.
        for step in range(live):
            position = step if sweep & 1 else live - 1 - step
            rank, line = stack.ranks[level, position], stack.lines[level, position]
            free = stack.supports[level, position] == stack.sizes[SUPPORT, level]
            if free and rank != TAKEN and _touches(matrix, stack, line):
                # A root's closure is finished even so: it shows which roots to skip.
                if rank == BARRED and level > 1:
                    return False
                _take(matrix, stack, level, line)
                stack.ranks[level, position] = TAKEN
                ours, growing = ours and rank != BARRED, True
    return ours


@kernel_helper
def rank_children(matrix: Matrix, stack: Stack, level: int) -> tuple[int, int]:
    """Number the children, rarest first. Gives their count, and the best extension's support."""
    children, best = 0, 0
    for position in range(stack.sizes[LIVE, level]):
        rank, support = stack.ranks[level, position], stack.supports[level, position]
        if rank == TAKEN or not _touches(matrix, stack, stack.lines[level, position]):
            continue
        best = max(best, support)
        if rank == BARRED:
            continue
        rank = 0
        for sibling in range(position):
            if 0 <= stack.ranks[level, sibling] < APART:
                if stack.supports[level, sibling] <= support:
                    rank += 1
                else:
                    stack.ranks[level, sibling] += 1
        stack.ranks[level, position] = rank
        children += 1
    return children, best


@kernel_inline
def retreat(matrix: Matrix, stack: Stack, level: int) -> None:
    """Give back the items that were taken at this level."""
    for index in range(stack.sizes[EDGES, level - 1], stack.sizes[EDGES, level]):
        stack.degrees[matrix.sources[matrix.items[stack.pattern[index]]]] -= 1
        stack.degrees[matrix.targets[matrix.items[stack.pattern[index]]]] -= 1


@kernel_inline
def _take(matrix: Matrix, stack: Stack, level: int, line: int) -> None:
    stack.pattern[stack.sizes[EDGES, level]] = line
    stack.sizes[EDGES, level] += 1
    stack.degrees[matrix.sources[matrix.items[line]]] += 1
    stack.degrees[matrix.targets[matrix.items[line]]] += 1


@kernel_inline
def _touches(matrix: Matrix, stack: Stack, line: int) -> bool:
    item = matrix.items[line]
    return stack.degrees[matrix.sources[item]] + stack.degrees[matrix.targets[item]] > 0


@kernel_inline
def _narrow_holders(matrix: Matrix, stack: Stack, level: int, line: int) -> None:
    count = 0
    for index in range(stack.sizes[WORDS, level]):
        word = stack.words[level, index]
        shared = stack.holders[level, index] & matrix.bits[line, word]
        stack.words[level + 1, count], stack.holders[level + 1, count] = word, shared
        count += shared != 0
    stack.sizes[WORDS, level + 1] = count
