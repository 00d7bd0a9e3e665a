"""Counts the graphs that hold each candidate, looking only where all its subpatterns are."""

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
    codes: Int32s
    subpatterns: Int64s
    minimum: int


class CandidateCounts(NamedTuple):
    """A row of `holders` has a bit for each graph that holds a pattern."""

    patterns: CodedPatterns
    tidsets: np.ndarray


def count_supports(
    shared: tuple[BitMatrices, np.ndarray, SearchOptions], task: CountingTask
) -> CandidateCounts:
    """A candidate that falls short of the minimum gets the support 0, and no row of holders."""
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
    for row in range(len(tidsets)):
        for word in range(tidsets.shape[1]):
            tidsets[row, word] = ~np.uint64(0)
        for smaller in subpatterns[row]:
            for word in range(tidsets.shape[1] if smaller >= 0 else 0):
                tidsets[row, word] &= smaller_tidsets[smaller, word]


@kernel
def _count_all(
    graphs: BitMatrices,
    labeller: Labeller,
    matcher: Matcher,
    counts: CandidateCounts,
    minimum: int,
) -> None:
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
    total = 0
    for word in range(len(tidsets)):
        left = tidsets[word]
        while left:
            total += weights[64 * word + popcount(~left & (left - np.uint64(1)))]
            left &= left - np.uint64(1)
    return total


@kernel_inline
def _load_pattern(graphs: BitMatrices, labeller: Labeller, matcher: Matcher) -> None:
    for vertex in range(len(matcher.items)):
        matcher.items[vertex] = labeller.matrix[vertex, vertex]
        for other in range(len(matcher.items)):
            state = labeller.matrix[vertex, other]
            matcher.states[vertex, other] = state_number(graphs.states, state)
