"""Counts the graphs that hold each candidate, looking only where all its subpatterns are."""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import Patterns
from miners._agm.general.canonical import Labeller, canonicalise
from miners._agm.general.matching import Hosts, Matcher, count_in_graph, state_number
from miners._agm.search import Request
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_inline
from miners._core.kernels.intrinsics import popcount


class Task(NamedTuple):
    codes: Int32s
    subpatterns: Int64s
    minimum: int


class Batch(NamedTuple):
    """A row of `holders` has a bit for each graph that holds a pattern."""

    patterns: Patterns
    holders: np.ndarray


def count_batch(shared: tuple[Hosts, np.ndarray, Request], task: Task) -> Batch:
    """A candidate that falls short of the minimum gets the support 0, and no row of holders."""
    hosts, smaller_holders, request = shared
    codes, subpatterns, minimum = task
    size = subpatterns.shape[1]
    holders = np.empty((len(codes), smaller_holders.shape[1]), np.uint64)
    _intersect(subpatterns, smaller_holders, holders)
    words = (int(np.diff(hosts.offsets).max()) + 63) // 64
    labeller = Labeller.for_size(size)
    matcher = Matcher(
        items=np.zeros(size, np.int64),
        states=np.zeros((size, size), np.int64),
        precedes=labeller.precedes,
        order=np.zeros(size, np.int64),
        options=np.zeros((size, size, words), np.uint64),
        count_all=request.count_occurrences,
        stop=request.stop,
    )
    batch = Batch(Patterns(codes, *np.zeros((2, len(codes)), np.int64)), holders)
    _count_all(hosts, labeller, matcher, batch, minimum)
    return Batch(batch.patterns, holders[batch.patterns.supports >= minimum])


@kernel
def _intersect(subpatterns: Int64s, smaller_holders: np.ndarray, holders: np.ndarray) -> None:
    for row in range(len(holders)):
        for word in range(holders.shape[1]):
            holders[row, word] = ~np.uint64(0)
        for smaller in subpatterns[row]:
            for word in range(holders.shape[1] if smaller >= 0 else 0):
                holders[row, word] &= smaller_holders[smaller, word]


@kernel
def _count_all(
    hosts: Hosts, labeller: Labeller, matcher: Matcher, batch: Batch, minimum: int
) -> None:
    for row in range(len(batch.holders)):
        holders = batch.holders[row]
        possible, occurrences = _weigh(hosts.weights, holders), 0
        if possible < minimum:
            continue
        canonicalise(labeller, batch.patterns.codes[row])
        _take_pattern(hosts, labeller, matcher)
        for word in range(len(holders)):
            left = holders[word]
            while left and possible >= minimum:
                bit = left & ~(left - np.uint64(1))
                left ^= bit
                graph = 64 * word + popcount(bit - np.uint64(1))
                count = count_in_graph(hosts, matcher, graph)
                occurrences += count * hosts.weights[graph]
                if count == 0:
                    holders[word] ^= bit
                    possible -= hosts.weights[graph]
        if matcher.stop[0]:
            return
        if possible >= minimum:
            batch.patterns.supports[row], batch.patterns.occurrences[row] = possible, occurrences


@kernel_inline
def _weigh(weights: Int64s, holders: np.ndarray) -> int:
    total = 0
    for word in range(len(holders)):
        left = holders[word]
        while left:
            total += weights[64 * word + popcount(~left & (left - np.uint64(1)))]
            left &= left - np.uint64(1)
    return total


@kernel_inline
def _take_pattern(hosts: Hosts, labeller: Labeller, matcher: Matcher) -> None:
    for vertex in range(len(matcher.items)):
        matcher.items[vertex] = labeller.matrix[vertex, vertex]
        for other in range(len(matcher.items)):
            state = labeller.matrix[vertex, other]
            matcher.states[vertex, other] = state_number(hosts.states, state)
