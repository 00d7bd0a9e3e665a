"""Mines frequent closed itemsets, for GREW-ME (§3.3, which leaves the choice of miner open).

A closed itemset is the intersection of the transactions that contain it, so the search runs over
sets of transaction ids (tidsets). The root has every transaction, and a child keeps those that
contain one more item. A tidset that was reached before is recognised by a 64-bit hash. The search
is breadth first, so that when its budget runs out it has the most general itemsets.
"""

from typing import NamedTuple

import numpy as np

from miners._core.graphs import Int64s
from miners._core.kernels import kernel, kernel_helper
from miners._grew.canonical.refinement import hash_pair

# Columns of `_ItemsetBuffers.stats`.
COUNT, HASH, LENGTH, CURSOR = range(4)
FULL = -1


class ItemLists(NamedTuple):
    """Transaction t has the items `items[offsets[t]:offsets[t + 1]]`, in ascending order."""

    offsets: Int64s
    items: Int64s


class _ItemsetBuffers(NamedTuple):
    """What the search writes.

    Node n is the tidset `queue[bounds[n]:bounds[n + 1]]`, and `seen` is a hash set of the nodes.

    `present` lists the items in the current node's transactions. For each item, `stats` has the
    COUNT of those that contain it, their HASH and their total LENGTH. If they form a new node,
    CURSOR is where the next of them goes in `queue`.

    `counts`, `widths` and `entries` are the output; see `closed_itemsets`.
    """

    stats: Int64s
    present: Int64s
    queue: Int64s
    bounds: Int64s
    seen: Int64s
    counts: Int64s
    widths: Int64s
    entries: Int64s


def closed_itemsets(
    transactions: ItemLists, minimum: int, read_budget: int
) -> tuple[Int64s, Int64s, Int64s]:
    """Find the closed itemsets of two items or more that `minimum` or more transactions contain.

    Returns three arrays: each itemset's support, its number of items, and its entries. An entry is
    a position in `transactions.items`. They are listed itemset by itemset, and within an itemset,
    transaction by transaction.

    The search stops adding tidsets once the lengths of their transactions add up to `read_budget`.
    Whatever the budget, it visits the closure of every frequent item.
    """
    items, size = transactions.items.max() + 1, 1 << (4 * len(transactions.items)).bit_length()
    while True:
        by_item = np.zeros((items, 4), np.int64), np.empty(items, np.int64)
        buffers = _ItemsetBuffers(*by_item, *(np.zeros(size, np.int64) for _ in range(6)))
        sets, entries = _search(transactions, minimum, read_budget, buffers)
        if sets != FULL:
            return buffers.counts[:sets], buffers.widths[:sets], buffers.entries[:entries]
        size *= 4


@kernel
def _search(
    transactions: ItemLists, minimum: int, read_budget: int, buffers: _ItemsetBuffers
) -> tuple[int, int]:
    """Run the search, and return the numbers of itemsets and of entries written.

    Both are FULL if the buffers are too small, and the caller must then try larger ones.
    """
    stats, present, queue, bounds, seen, counts, widths, entries = buffers
    bounds[1] = len(transactions.offsets) - 1
    for tid in range(bounds[1]):
        queue[tid] = tid
    node, nodes, sets, written = 0, 1, 0, 0
    while node < nodes:
        tids = queue[bounds[node] : bounds[node + 1]]
        items, width = present[: _count_items(transactions, tids, stats, present)], 0
        for item in items:
            width += stats[item, COUNT] == len(tids)
            is_child = minimum <= stats[item, COUNT] < len(tids)
            if is_child and (read_budget > 0 or node == 0) and _add_if_new(seen, stats[item, HASH]):
                read_budget -= stats[item, LENGTH]
                stats[item, CURSOR] = bounds[nodes]
                nodes += 1
                bounds[nodes] = bounds[nodes - 1] + stats[item, COUNT]
                if 2 * bounds[nodes] > len(queue):  # Half of `seen` must stay free.
                    return FULL, FULL
        is_wanted = width > 1 and len(tids) >= minimum
        if is_wanted:
            if written + width * len(tids) > len(entries):
                return FULL, FULL
            counts[sets], widths[sets] = len(tids), width
            sets += 1
        for tid in tids:
            for entry in range(transactions.offsets[tid], transactions.offsets[tid + 1]):
                item = transactions.items[entry]
                if stats[item, CURSOR]:
                    queue[stats[item, CURSOR]] = tid
                    stats[item, CURSOR] += 1
                elif is_wanted and stats[item, COUNT] == len(tids):
                    entries[written] = entry
                    written += 1
        for item in items:
            for column in range(4):
                stats[item, column] = 0
        node += 1
    return sets, written


@kernel_helper
def _count_items(transactions: ItemLists, tids: Int64s, stats: Int64s, present: Int64s) -> int:
    """Fill `stats` and `present` for these transactions. Return the number of distinct items."""
    count = 0
    for tid in tids:
        first, end = transactions.offsets[tid], transactions.offsets[tid + 1]
        code = hash_pair(tid, end)
        for item in transactions.items[first:end]:
            if not stats[item, COUNT]:
                present[count] = item
                count += 1
            stats[item, COUNT] += 1
            stats[item, HASH] += code
            stats[item, LENGTH] += end - first
    return count


@kernel_helper
def _add_if_new(seen: Int64s, code: int) -> bool:
    """Add a hash to the set, and say whether it was new. An empty slot holds 0."""
    slot = code & (len(seen) - 1)
    while seen[slot] and seen[slot] != code:
        slot = (slot + 1) & (len(seen) - 1)
    is_new = seen[slot] != code
    seen[slot] = code
    return is_new
