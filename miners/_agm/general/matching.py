"""Induced subgraph isomorphism: finds a pattern's occurrences in one graph (2000, Definition 7).

The papers have no such matcher; `counting.py` says why there is one here. It backtracks with
forward checking. Each pattern vertex has a *domain*: a bitset of the graph's vertices that it may
still map to. Placing one vertex narrows the other domains, and the smallest is placed next. "No
edge" is a state like any other, which is what makes a match induced.
"""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import flip_all, flipped
from miners._agm.encoding.transactions import Transactions
from miners._core.arrays import distinct_rows
from miners._core.graphs import Int32s, Int64s, offsets_of
from miners._core.kernels import kernel, kernel_inline
from miners._core.kernels.intrinsics import matrix_at, popcount


class BitMatrices(NamedTuple):
    """The graphs as bitsets, a set for each vertex and frequent state.

    The part of `masks` from `mask_starts[g]` on is indexed by (vertex, state, word). It has a bit
    for each other vertex of graph g that the vertex sees in that state. States are numbered by
    their position in `states`, which is sorted and starts with 0: no edge. `weights`, `offsets` and
    `items` are those of `Transactions`.
    """

    weights: Int64s
    offsets: Int64s
    items: Int32s
    states: Int64s
    mask_starts: Int64s
    masks: np.ndarray


class Matcher(NamedTuple):
    """One pattern, with its `items` in falling order, and scratch space for matching it.

    `order` lists its vertices as they are placed. `domains[depth, v]` has a bit for each place that
    is left for v once `depth` vertices are placed. `precedes` comes from the `Labeller`.
    """

    items: Int64s
    states: Int64s
    precedes: np.ndarray
    order: Int64s
    domains: np.ndarray
    count_all: bool
    stop: Int64s


def build_bit_matrices(db: Transactions, frequent_states: Int64s) -> BitMatrices:
    """Build the bit matrices for "no edge", and for `frequent_states` in both directions."""
    states = np.concatenate([[0], frequent_states, flip_all(frequent_states)])
    states = states[distinct_rows(states)[0]]  # `np.unique` would import numpy.ma, which is slow.
    sizes = np.diff(db.offsets)
    mask_starts = offsets_of(sizes * len(states) * ((sizes + 63) // 64))
    masks = np.zeros(mask_starts[-1], np.uint64)
    graphs = BitMatrices(db.weights, db.offsets, db.items, states, mask_starts, masks)
    _fill_masks(db, graphs)
    return graphs


@kernel
def _fill_masks(db: Transactions, graphs: BitMatrices) -> None:
    for graph in range(len(db.weights)):
        first, size = db.offsets[graph], db.offsets[graph + 1] - db.offsets[graph]
        states, words = len(graphs.states), (size + 63) >> 6
        masks = matrix_at(graphs.masks, graphs.mask_starts[graph], size * states, words)
        for vertex in range(size):
            # Bits past the last vertex do no harm, since no domain starts with them.
            for word in range(words):
                masks[vertex * states, word] = ~np.uint64(0)
            masks[vertex * states, vertex >> 6] ^= _bit(vertex)
            for link in range(db.link_starts[first + vertex], db.link_ends[first + vertex]):
                one, other, state = vertex, db.link_places[link], db.link_states[link]
                for _ in range(2):
                    masks[one * states, other >> 6] ^= _bit(other)
                    number = state_number(graphs.states, state)
                    if graphs.states[number] == state:
                        masks[one * states + number, other >> 6] |= _bit(other)
                    one, other, state = other, one, flipped(state)


@kernel_inline
def state_number(states: Int64s, state: int) -> int:
    """Find a state's position by binary search; if it is absent, that of the next lower one."""
    low, high = 0, len(states)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if states[middle] <= state else (low, middle)
    return low


@kernel_inline
def _bit(vertex: int) -> np.uint64:
    return np.uint64(1) << np.uint64(vertex & 63)


@kernel_inline
def count_in_graph(graphs: BitMatrices, matcher: Matcher, graph: int) -> int:
    """Count the graph's vertex sets that induce the pattern. Without `count_all`, stop at one."""
    words = (graphs.offsets[graph + 1] - graphs.offsets[graph] + 63) >> 6
    # Passing the constant 1 lets the compiler drop the loops over words for small graphs.
    if words == 1:
        return _backtrack(graphs, matcher, graph, 1)
    return _backtrack(graphs, matcher, graph, words)


@kernel_inline
def _backtrack(graphs: BitMatrices, matcher: Matcher, graph: int, words: int) -> int:
    domains, order, size = matcher.domains, matcher.order, len(matcher.order)
    _start_domains(graphs, matcher, graph, words)
    found = depth = 0
    while depth >= 0 and not matcher.stop[0]:
        vertex, word = order[depth], 0
        while word < words and not domains[depth, vertex, word]:
            word += 1
        if word == words:
            depth -= 1
        elif depth == size - 1:
            if not matcher.count_all:
                return 1
            found += popcount(domains[depth, vertex, word])
            domains[depth, vertex, word] = 0
        else:
            left = domains[depth, vertex, word]
            domains[depth, vertex, word] = left & (left - np.uint64(1))
            place = 64 * word + popcount(~left & (left - np.uint64(1)))
            depth += _forward_check(graphs, matcher, graphs.mask_starts[graph], depth, place, words)
    return found


@kernel_inline
def _start_domains(graphs: BitMatrices, matcher: Matcher, graph: int, words: int) -> None:
    """Start each pattern vertex's domain as all the graph's vertices that have its item."""
    first, end = graphs.offsets[graph], graphs.offsets[graph + 1]
    for vertex in range(len(matcher.order)):
        matcher.order[vertex] = vertex
        while end > first and graphs.items[end - 1] > matcher.items[vertex]:
            end -= 1
        for word in range(words):
            matcher.domains[0, vertex, word] = 0
        entry = end - 1
        while entry >= first and graphs.items[entry] == matcher.items[vertex]:
            matcher.domains[0, vertex, (entry - first) >> 6] |= _bit(entry - first)
            entry -= 1


@kernel_inline
def _forward_check(
    graphs: BitMatrices, matcher: Matcher, start: int, depth: int, place: int, words: int
) -> bool:
    """Put the vertex `order[depth]` on `place`, and narrow the domains of those still to place.

    Return whether none became empty. The vertex with the smallest domain is moved up to be next.
    """
    domains, order = matcher.domains, matcher.order
    vertex, tightest, fewest = order[depth], depth + 1, 64 * words + 1
    for position in range(depth + 1, len(order)):
        other, count = order[position], 0
        mask = start + (place * len(graphs.states) + matcher.states[vertex, other]) * words
        for word in range(words):
            left = domains[depth, other, word] & graphs.masks[mask + word]
            below = _bit(place) - np.uint64(1)
            if word != place >> 6:
                below = ~np.uint64(0) if word < place >> 6 else np.uint64(0)
            if matcher.precedes[vertex, other]:
                left &= ~below
            if matcher.precedes[other, vertex]:
                left &= below
            domains[depth + 1, other, word] = left
            count += popcount(left)
        if count < fewest:
            tightest, fewest = position, count
            if count == 0:
                break
    order[depth + 1], order[tightest] = order[tightest], order[depth + 1]
    return fewest > 0
