"""Support counting, the papers' *frequency calculation* (2000, section 2.2; 2003, section 3.2.3).

The papers build up the induced subgraphs of each graph, and count those that are candidates (2003,
Figure 8). Here each candidate is looked for instead, because one match settles a graph that may
hold it in millions of ways.

Each frequent pattern has a *tidset*: its transaction ids, as one bit for each graph that holds it.
A candidate is matched only against the intersection of its subpatterns' tidsets, and is given up as
soon as too few graphs remain.
"""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import CodedPatterns
from miners._agm.general.canonical import Labeller, canonicalise
from miners._agm.general.matching import BitMatrices, Matcher, count_in_graph, state_number
from miners._agm.search import SearchOptions
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_inline
from miners._core.kernels.intrinsics import popcount


class CountingTask(NamedTuple):
    """Some rows of `Candidates`, and the minimum support when the task was made."""

    codes: Int32s
    subpatterns: Int64s
    minimum: int


class CandidateCounts(NamedTuple):
    """Candidates with their supports, and their tidsets."""

    patterns: CodedPatterns
    tidsets: np.ndarray


def count_supports(
    shared: tuple[BitMatrices, np.ndarray, SearchOptions], task: CountingTask
) -> CandidateCounts:
    """Count one task's candidates, given the tidsets of the level before.

    A candidate that falls short of the minimum gets the support 0, and no row in the tidsets.
    """
    graphs, smaller_tidsets, options = shared
    codes, subpatterns, minimum = task
    size = subpatterns.shape[1]
    tidsets = np.empty((len(codes), smaller_tidsets.shape[1]), np.uint64)
    _intersect(subpatterns, smaller_tidsets, tidsets)
    words = (int(np.diff(graphs.offsets).max()) + 63) // 64
    labeller = Labeller.for_size(size)
    matcher = Matcher(
        items=np.zeros(size, np.int64),
        states=np.zeros((size, size), np.int64),
        precedes=labeller.precedes,
        order=np.zeros(size, np.int64),
        domains=np.zeros((size, size, words), np.uint64),
        count_all=options.count_occurrences,
        stop=options.stop,
    )
    counts = CandidateCounts(CodedPatterns(codes, *np.zeros((2, len(codes)), np.int64)), tidsets)
    _count_all(graphs, labeller, matcher, counts, minimum)
    return CandidateCounts(counts.patterns, tidsets[counts.patterns.supports >= minimum])


@kernel
def _intersect(subpatterns: Int64s, smaller_tidsets: np.ndarray, tidsets: np.ndarray) -> None:
    """Set each candidate's tidset to the graphs that hold all of its subpatterns."""
    for row in range(len(tidsets)):
        for word in range(tidsets.shape[1]):
            tidsets[row, word] = ~np.uint64(0)
        for smaller in subpatterns[row]:
            for word in range(tidsets.shape[1] if smaller >= 0 else 0):
                tidsets[row, word] &= smaller_tidsets[smaller, word]


@kernel
def _count_all(
    graphs: BitMatrices, labeller: Labeller, matcher: Matcher, counts: CandidateCounts, minimum: int
) -> None:
    """Match each candidate against the graphs in its tidset, and clear those that lack it.

    `canonicalise` is called for its by-products: the matrix, and the constraints in `precedes`.
    """
    for row in range(len(counts.tidsets)):
        tidsets = counts.tidsets[row]
        possible, occurrences = _total_weight(graphs.weights, tidsets), 0
        if possible < minimum:
            continue
        canonicalise(labeller, counts.patterns.codes[row])
        _load_pattern(graphs, labeller, matcher)
        for word in range(len(tidsets)):
            left = tidsets[word]
            while left and possible >= minimum:
                bit = left & ~(left - np.uint64(1))
                left ^= bit
                graph = 64 * word + popcount(bit - np.uint64(1))
                count = count_in_graph(graphs, matcher, graph)
                occurrences += count * graphs.weights[graph]
                if count == 0:
                    tidsets[word] ^= bit
                    possible -= graphs.weights[graph]
        if matcher.stop[0]:
            return
        if possible >= minimum:
            counts.patterns.supports[row], counts.patterns.occurrences[row] = possible, occurrences


@kernel_inline
def _total_weight(weights: Int64s, tidsets: np.ndarray) -> int:
    """Add up the weights of the graphs in one tidset."""
    total = 0
    for word in range(len(tidsets)):
        left = tidsets[word]
        while left:
            total += weights[64 * word + popcount(~left & (left - np.uint64(1)))]
            left &= left - np.uint64(1)
    return total


@kernel_inline
def _load_pattern(graphs: BitMatrices, labeller: Labeller, matcher: Matcher) -> None:
    """Copy the labeller's matrix into the matcher, with states numbered as in the bit matrices."""
    for vertex in range(len(matcher.items)):
        matcher.items[vertex] = labeller.matrix[vertex, vertex]
        for other in range(len(matcher.items)):
            state = labeller.matrix[vertex, other]
            matcher.states[vertex, other] = state_number(graphs.states, state)
