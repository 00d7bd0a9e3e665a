"""The graphs as bit matrices, and the search for a pattern's occurrences in one of them."""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import flip_all, flipped
from miners._agm.encoding.transactions import Rows
from miners._core.arrays import distinct_rows
from miners._core.graphs import Int32s, Int64s, offsets_of
from miners._core.kernels import kernel, kernel_inline
from miners._core.kernels.intrinsics import matrix_at, popcount


class Hosts(NamedTuple):
    """The part of `masks` from `mask_starts[g]` on is indexed by (vertex, state, word).

    It has a bit for each other vertex of graph g that the vertex sees in that state. States are
    numbered by their place in `states`, which starts with 0: no edge.
    """

    weights: Int64s
    offsets: Int64s
    items: Int32s
    states: Int64s
    mask_starts: Int64s
    masks: np.ndarray


class Matcher(NamedTuple):
    """A pattern, whose `items` fall, and scratch space for placing its vertices.

    `options[depth, v]` has a bit for each place that is left for v once `depth` are placed.
    """

    items: Int64s
    states: Int64s
    precedes: np.ndarray
    order: Int64s
    options: np.ndarray
    count_all: bool
    stop: Int64s


def build_hosts(rows: Rows, frequent_states: Int64s) -> Hosts:
    states = np.concatenate([[0], frequent_states, flip_all(frequent_states)])
    states = states[distinct_rows(states)[0]]  # `np.unique` would import numpy.ma, which is slow.
    sizes = np.diff(rows.offsets)
    mask_starts = offsets_of(sizes * len(states) * ((sizes + 63) // 64))
    masks = np.zeros(mask_starts[-1], np.uint64)
    hosts = Hosts(rows.weights, rows.offsets, rows.items, states, mask_starts, masks)
    _fill_masks(rows, hosts)
    return hosts


@kernel
def _fill_masks(rows: Rows, hosts: Hosts) -> None:
    for graph in range(len(rows.weights)):
        first, size = rows.offsets[graph], rows.offsets[graph + 1] - rows.offsets[graph]
        states, words = len(hosts.states), (size + 63) >> 6
        masks = matrix_at(hosts.masks, hosts.mask_starts[graph], size * states, words)
        for vertex in range(size):
            # Bits past the last vertex do no harm, since no item is ever offered them.
            for word in range(words):
                masks[vertex * states, word] = ~np.uint64(0)
            masks[vertex * states, vertex >> 6] ^= _bit(vertex)
            for link in range(rows.link_starts[first + vertex], rows.link_ends[first + vertex]):
                one, other, state = vertex, rows.link_places[link], rows.link_states[link]
                for _ in range(2):
                    masks[one * states, other >> 6] ^= _bit(other)
                    number = state_number(hosts.states, state)
                    if hosts.states[number] == state:
                        masks[one * states + number, other >> 6] |= _bit(other)
                    one, other, state = other, one, flipped(state)


@kernel_inline
def state_number(states: Int64s, state: int) -> int:
    """The place of the last of `states` that is not above `state`."""
    low, high = 0, len(states)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if states[middle] <= state else (low, middle)
    return low


@kernel_inline
def _bit(vertex: int) -> np.uint64:
    return np.uint64(1) << np.uint64(vertex & 63)


@kernel_inline
def count_in_graph(hosts: Hosts, matcher: Matcher, graph: int) -> int:
    """How many vertex sets induce the pattern; at most 1 unless all are to be counted."""
    words = (hosts.offsets[graph + 1] - hosts.offsets[graph] + 63) >> 6
    # With a constant, the usual case compiles to code with no loops over words.
    if words == 1:
        return _backtrack(hosts, matcher, graph, 1)
    return _backtrack(hosts, matcher, graph, words)


@kernel_inline
def _backtrack(hosts: Hosts, matcher: Matcher, graph: int, words: int) -> int:
    options, order, size = matcher.options, matcher.order, len(matcher.order)
    _offer_items(hosts, matcher, graph, words)
    found = depth = 0
    while depth >= 0 and not matcher.stop[0]:
        vertex, word = order[depth], 0
        while word < words and not options[depth, vertex, word]:
            word += 1
        if word == words:
            depth -= 1
        elif depth == size - 1:
            if not matcher.count_all:
                return 1
            found += popcount(options[depth, vertex, word])
            options[depth, vertex, word] = 0
        else:
            left = options[depth, vertex, word]
            options[depth, vertex, word] = left & (left - np.uint64(1))
            place = 64 * word + popcount(~left & (left - np.uint64(1)))
            depth += _narrow(hosts, matcher, hosts.mask_starts[graph], depth, place, words)
    return found


@kernel_inline
def _offer_items(hosts: Hosts, matcher: Matcher, graph: int, words: int) -> None:
    first, end = hosts.offsets[graph], hosts.offsets[graph + 1]
    for vertex in range(len(matcher.order)):
        matcher.order[vertex] = vertex
        while end > first and hosts.items[end - 1] > matcher.items[vertex]:
            end -= 1
        for word in range(words):
            matcher.options[0, vertex, word] = 0
        entry = end - 1
        while entry >= first and hosts.items[entry] == matcher.items[vertex]:
            matcher.options[0, vertex, (entry - first) >> 6] |= _bit(entry - first)
            entry -= 1


@kernel_inline
def _narrow(hosts: Hosts, matcher: Matcher, start: int, depth: int, place: int, words: int) -> bool:
    """Put the vertex at `depth` on `place`. If that leaves room for all, the tightest is next."""
    options, order = matcher.options, matcher.order
    vertex, tightest, fewest = order[depth], depth + 1, 64 * words + 1
    for position in range(depth + 1, len(order)):
        other, count = order[position], 0
        mask = start + (place * len(hosts.states) + matcher.states[vertex, other]) * words
        for word in range(words):
            left = options[depth, other, word] & hosts.masks[mask + word]
            below = _bit(place) - np.uint64(1)
            if word != place >> 6:
                below = ~np.uint64(0) if word < place >> 6 else np.uint64(0)
            if matcher.precedes[vertex, other]:
                left &= ~below
            if matcher.precedes[other, vertex]:
                left &= below
            options[depth + 1, other, word] = left
            count += popcount(left)
        if count < fewest:
            tightest, fewest = position, count
            if count == 0:
                break
    order[depth + 1], order[tightest] = order[tightest], order[depth + 1]
    return fewest > 0
