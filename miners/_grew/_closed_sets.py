"""Frequent closed itemsets, breadth first, so that a search cut short has the most general."""

from typing import NamedTuple

import numpy as np

from miners._canonical_cells import scramble
from miners._graphs import Int64s
from miners._kernel import kernel

# Columns of the items' tallies: the baskets with the item, their hash and total length, and where
# the next of them goes in the queue.
COUNT, HASH, LENGTH, CURSOR = range(4)


class Baskets(NamedTuple):
    """Basket b has the ascending `items[offsets[b]:offsets[b + 1]]`, called its entries."""

    offsets: Int64s
    items: Int64s


@kernel
def closed_sets(baskets: Baskets, minimum: int, room: int) -> tuple[Int64s, Int64s, Int64s]:
    """For each closed set of two items or more: its count, its width, its entries in each basket.

    A closed set is known by the baskets that hold it. Every item's closure is found; narrower
    sets of baskets are added until their lengths total `room`.
    """
    tallies = np.zeros((baskets.items.max() + 1, 4), np.int64)
    queue = list(range(len(baskets.offsets) - 1))
    bounds, seen = [0, len(queue)], {0}
    counts, widths, entries = bounds[:0], bounds[:0], bounds[:0]
    node = 0
    while node + 1 < len(bounds):
        holders = queue[bounds[node] : bounds[node + 1]]
        present = _tally(baskets, holders, tallies)
        width = 0
        for item in present:
            width += tallies[item, COUNT] == len(holders)
            is_narrower = minimum <= tallies[item, COUNT] < len(holders)
            if is_narrower and (room > 0 or node == 0) and tallies[item, HASH] not in seen:
                seen.add(tallies[item, HASH])
                room -= tallies[item, LENGTH]
                tallies[item, CURSOR] = len(queue)
                queue.extend(holders[: tallies[item, COUNT]])
                bounds.append(len(queue))
        is_wanted = width > 1 and len(holders) >= minimum
        if is_wanted:
            counts.append(len(holders))
            widths.append(width)
        for basket in holders:
            for entry in range(baskets.offsets[basket], baskets.offsets[basket + 1]):
                item = baskets.items[entry]
                if tallies[item, CURSOR]:
                    queue[tallies[item, CURSOR]] = basket
                    tallies[item, CURSOR] += 1
                elif is_wanted and tallies[item, COUNT] == len(holders):
                    entries.append(entry)
        for item in present:
            for column in range(4):
                tallies[item, column] = 0
        node += 1
    return np.array(counts), np.array(widths), np.array(entries)


@kernel
def _tally(baskets: Baskets, holders: list[int], tallies: Int64s) -> list[int]:
    """Gives the items that are in any of these baskets."""
    present = holders[:0]
    for basket in holders:
        first, end = baskets.offsets[basket], baskets.offsets[basket + 1]
        code = scramble(basket, end)
        for item in baskets.items[first:end]:
            if not tallies[item, COUNT]:
                present.append(item)
            tallies[item, COUNT] += 1
            tallies[item, HASH] += code
            tallies[item, LENGTH] += end - first
    return present
