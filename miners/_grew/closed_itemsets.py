"""Frequent closed itemsets, breadth first, so that a search cut short has the most general."""

from typing import NamedTuple

import numpy as np

from miners._core.graphs import Int64s
from miners._core.kernels import kernel, kernel_helper
from miners._grew.canonical.refinement import scramble

# Columns of the items' tallies: the baskets with the item, their hash and total length, and where
# the next of them goes in the queue.
COUNT, HASH, LENGTH, CURSOR = range(4)
FULL = -1


class Baskets(NamedTuple):
    """Basket b has the ascending `items[offsets[b]:offsets[b + 1]]`, called its entries."""

    offsets: Int64s
    items: Int64s


class _Tables(NamedTuple):
    """A node is a set of baskets: `queue[bounds[n]:bounds[n + 1]]`. `seen` is a hash table."""

    tallies: Int64s
    present: Int64s
    queue: Int64s
    bounds: Int64s
    seen: Int64s
    counts: Int64s
    widths: Int64s
    entries: Int64s


def closed_sets(baskets: Baskets, minimum: int, room: int) -> tuple[Int64s, Int64s, Int64s]:
    """For each closed set of two items or more: its count, its width, its entries in each basket.

    A closed set is known by the baskets that hold it. Every item's closure is found; narrower
    sets of baskets are added until their lengths total `room`.
    """
    items, size = baskets.items.max() + 1, 1 << (4 * len(baskets.items)).bit_length()
    while True:
        by_item = np.zeros((items, 4), np.int64), np.empty(items, np.int64)
        tables = _Tables(*by_item, *(np.zeros(size, np.int64) for _ in range(6)))
        sets, entries = _search(baskets, minimum, room, tables)
        if sets != FULL:
            return tables.counts[:sets], tables.widths[:sets], tables.entries[:entries]
        size *= 4


@kernel
def _search(baskets: Baskets, minimum: int, room: int, tables: _Tables) -> tuple[int, int]:
    """Gives the numbers of sets and of entries, or FULL."""
    tallies, present, queue, bounds, seen, counts, widths, entries = tables
    bounds[1] = len(baskets.offsets) - 1
    for basket in range(bounds[1]):
        queue[basket] = basket
    node, nodes, sets, written = 0, 1, 0, 0
    while node < nodes:
        holders = queue[bounds[node] : bounds[node + 1]]
        items, width = present[: _tally(baskets, holders, tallies, present)], 0
        for item in items:
            width += tallies[item, COUNT] == len(holders)
            is_narrower = minimum <= tallies[item, COUNT] < len(holders)
            if is_narrower and (room > 0 or node == 0) and _is_new(seen, tallies[item, HASH]):
                room -= tallies[item, LENGTH]
                tallies[item, CURSOR] = bounds[nodes]
                nodes += 1
                bounds[nodes] = bounds[nodes - 1] + tallies[item, COUNT]
                if 2 * bounds[nodes] > len(queue):  # Half of `seen` must stay free.
                    return FULL, FULL
        is_wanted = width > 1 and len(holders) >= minimum
        if is_wanted:
            if written + width * len(holders) > len(entries):
                return FULL, FULL
            counts[sets], widths[sets] = len(holders), width
            sets += 1
        for basket in holders:
            for entry in range(baskets.offsets[basket], baskets.offsets[basket + 1]):
                item = baskets.items[entry]
                if tallies[item, CURSOR]:
                    queue[tallies[item, CURSOR]] = basket
                    tallies[item, CURSOR] += 1
                elif is_wanted and tallies[item, COUNT] == len(holders):
                    entries[written] = entry
                    written += 1
        for item in items:
            for column in range(4):
                tallies[item, column] = 0
        node += 1
    return sets, written


@kernel_helper
def _tally(baskets: Baskets, holders: Int64s, tallies: Int64s, present: Int64s) -> int:
    """Lists the items that are in any of these baskets, and gives their number."""
    count = 0
    for basket in holders:
        first, end = baskets.offsets[basket], baskets.offsets[basket + 1]
        code = scramble(basket, end)
        for item in baskets.items[first:end]:
            if not tallies[item, COUNT]:
                present[count] = item
                count += 1
            tallies[item, COUNT] += 1
            tallies[item, HASH] += code
            tallies[item, LENGTH] += end - first
    return count


@kernel_helper
def _is_new(seen: Int64s, code: int) -> bool:
    """Enters the code. A free slot holds 0."""
    slot = code & (len(seen) - 1)
    while seen[slot] and seen[slot] != code:
        slot = (slot + 1) & (len(seen) - 1)
    is_new = seen[slot] != code
    seen[slot] = code
    return is_new
