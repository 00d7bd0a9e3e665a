"""One step of the tuned search: add an item to a pattern, and jump to its closure.

Take the edges that all graphs containing a connected pattern share. The pattern's *closure* is
their connected component around it, and is the closed pattern with the same support. Each child
excludes the items of its earlier siblings, so each closure is accepted just once (Boley, Horváth,
Poigné and Wrobel, "Listing closed sets of strongly accessible set systems", 2010). This takes the
place of the paper's blanket pruning (§4.1).
"""

from typing import NamedTuple

import numpy as np

from miners._closed.tuned.itemsets import Bits, RootMatrix
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel_helper, kernel_inline
from miners._core.kernels.intrinsics import popcount

# A column's rank is its child number, or one of these. See `ClosureStack`.
EXCLUDED, DISTANT, INCLUDED = -1, 2**31 - 1, -2
# The rows of `ClosureStack.sizes`.
COLUMNS, WORDS, EDGES, SUPPORT = 0, 1, 2, 3


class ClosureStack(NamedTuple):
    """The current pattern and its ancestors. Level 0 is the empty pattern.

    Attributes
    ----------
    columns, supports, ranks
        For each level, the matrix columns that are frequent together with its pattern, and those
        supports. A rank is a child number, or EXCLUDED (an earlier branch has the item), DISTANT
        (it is not known to touch the pattern) or INCLUDED (the closure took it).
    words, cover
        For each level, the bitset of the rows that contain its pattern. Only non-zero words are
        kept: `words` has their positions, and `cover` their bits.
    sizes
        For each level, its numbers of COLUMNS, WORDS and EDGES, and its SUPPORT.
    pattern, degrees
        The columns in the current pattern, and how many of them meet each vertex label.
    """

    columns: Int64s
    supports: Int64s
    ranks: Int64s
    words: Bits
    cover: Bits
    sizes: Int64s
    pattern: Int32s
    degrees: Int32s


@kernel_helper
def extend(matrix: RootMatrix, stack: ClosureStack, level: int, child: int, minimum: int) -> int:
    """Fill the next level with a child and the items that stay frequent. Return the work done."""
    below, chosen = level + 1, 0
    while stack.ranks[level, chosen] != child:
        chosen += 1
    support = stack.sizes[SUPPORT, below] = stack.supports[level, chosen]
    stack.sizes[EDGES, below] = stack.sizes[EDGES, level]
    _include(matrix, stack, below, stack.columns[level, chosen])
    _narrow_cover(matrix, stack, level, stack.columns[level, chosen])

    count, spare, work = 0, support - minimum, 0
    for position in range(stack.sizes[COLUMNS, level]):
        rank, column = stack.ranks[level, position], stack.columns[level, position]
        if rank in (child, INCLUDED):
            continue
        # Counting the rows that lack the item shows early that it is not frequent.
        lost, index = 0, 0
        while index < stack.sizes[WORDS, below] and lost <= spare:
            word = stack.words[below, np.uint64(index)]
            lacking = stack.cover[below, np.uint64(index)] & ~matrix.bits[column, word]
            lost += popcount(lacking) * matrix.word_weights[word]
            index += 1
        work += index + 8
        if lost <= spare:
            stack.columns[below, count], stack.supports[below, count] = column, support - lost
            stack.ranks[below, count] = EXCLUDED if rank < child else DISTANT
            count += 1
    stack.sizes[COLUMNS, below] = count
    return work + stack.sizes[WORDS, level]


@kernel_helper
def close(matrix: RootMatrix, stack: ClosureStack, level: int) -> bool:
    """Grow the pattern to its closure, by adding each adjacent item that costs no support.

    Return False if one of them is excluded, since an earlier branch then has this closure.
    """
    count, sweep = stack.sizes[COLUMNS, level], 0
    is_new, growing = True, True
    while growing:
        growing, sweep = False, sweep + 1
        # Items tend to lie in the order of a route, so sweeps alternate in direction.
        for step in range(count):
            position = step if sweep & 1 else count - 1 - step
            rank, column = stack.ranks[level, position], stack.columns[level, position]
            is_shared = stack.supports[level, position] == stack.sizes[SUPPORT, level]
            if is_shared and rank != INCLUDED and _touches(matrix, stack, column):
                # A root's closure is completed anyway, because it shows which roots to skip.
                if rank == EXCLUDED and level > 1:
                    return False
                _include(matrix, stack, level, column)
                stack.ranks[level, position] = INCLUDED
                is_new, growing = is_new and rank != EXCLUDED, True
    return is_new


@kernel_helper
def rank_children(matrix: RootMatrix, stack: ClosureStack, level: int) -> tuple[int, int]:
    """Number the items that can extend the pattern, rarest first.

    Return their count, and the best support of any frequent extension, excluded or not. That is the
    supergraph support that the δ test needs (Proposition 3).
    """
    children, best = 0, 0
    for position in range(stack.sizes[COLUMNS, level]):
        rank, support = stack.ranks[level, position], stack.supports[level, position]
        if rank == INCLUDED or not _touches(matrix, stack, stack.columns[level, position]):
            continue
        best = max(best, support)
        if rank == EXCLUDED:
            continue
        rank = 0
        for sibling in range(position):
            if 0 <= stack.ranks[level, sibling] < DISTANT:
                if stack.supports[level, sibling] <= support:
                    rank += 1
                else:
                    stack.ranks[level, sibling] += 1
        stack.ranks[level, position] = rank
        children += 1
    return children, best


@kernel_inline
def backtrack(matrix: RootMatrix, stack: ClosureStack, level: int) -> None:
    """Take the items that were added at this level out of `degrees`."""
    for index in range(stack.sizes[EDGES, level - 1], stack.sizes[EDGES, level]):
        stack.degrees[matrix.sources[matrix.items[stack.pattern[index]]]] -= 1
        stack.degrees[matrix.targets[matrix.items[stack.pattern[index]]]] -= 1


@kernel_inline
def _include(matrix: RootMatrix, stack: ClosureStack, level: int, column: int) -> None:
    stack.pattern[stack.sizes[EDGES, level]] = column
    stack.sizes[EDGES, level] += 1
    stack.degrees[matrix.sources[matrix.items[column]]] += 1
    stack.degrees[matrix.targets[matrix.items[column]]] += 1


@kernel_inline
def _touches(matrix: RootMatrix, stack: ClosureStack, column: int) -> bool:
    """Whether a column's edge shares a vertex with the pattern."""
    item = matrix.items[column]
    return stack.degrees[matrix.sources[item]] + stack.degrees[matrix.targets[item]] > 0


@kernel_inline
def _narrow_cover(matrix: RootMatrix, stack: ClosureStack, level: int, column: int) -> None:
    """Make the next level's cover: the rows of this level's that also have the column."""
    count = 0
    for index in range(stack.sizes[WORDS, level]):
        word = stack.words[level, index]
        shared = stack.cover[level, index] & matrix.bits[column, word]
        stack.words[level + 1, count], stack.cover[level + 1, count] = word, shared
        count += shared != 0
    stack.sizes[WORDS, level + 1] = count
