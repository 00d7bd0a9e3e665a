"""Counts the patterns of two vertices, in one pass over the graphs.

The papers treat this level like any other: join, then count. But any two frequent items join, so
with thousands of labels there are millions of candidates, of which few occur. This file instead
counts the pairs that do occur. Pairs with no edge are what remains after subtracting those with
one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import flipped, mix_bits
from miners._agm.encoding.transactions import EncodedGraphs, Transactions
from miners._agm.search import AgmSearch, SearchOptions
from miners._core.arrays import batches_by_cost
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_inline

# A task takes a range of items. A long range reads memory in order, but needs a large table.
ENTRIES_PER_TASK = 50_000
PAIRS_PER_TASK = 1 << 17


class _PairTable(NamedTuple):
    """Counters for pairs of items: how often they occur `together`, and how often in each state.

    A pair's key is (rarer item - `first_item`) * `width` + commoner item. The key is also its slot
    in `together` and `first_cells`, unless most keys would go unused and the table is `hashed`.

    Each slot has a linked list of cells, one for each state with an edge. Cell c counts `states[c]`
    for `slots[c]` in `counts[c]`, and leads to `next_cells[c]`. Cell 0 ends a list.
    """

    first_item: int
    width: int
    hashed: bool
    keys: Int64s
    together: Int64s
    first_cells: Int32s
    next_cells: Int32s
    slots: Int64s
    states: Int32s
    counts: Int64s


def count_pairs(encoded: EncodedGraphs, search: AgmSearch) -> Iterator[Int64s]:
    """Yield the pairs whose count reaches the minimum, in sorted arrays of four columns.

    The columns are an item, an item that is at least as common, their state, and the count. The
    count is of occurrences. That is the support where labels are unique, and elsewhere an upper
    bound on it, since one graph may hold a pair more than once.
    """
    db, supports = encoded.db, encoded.items.supports
    entry_counts, lengths = np.diff(db.item_offsets), np.diff(db.offsets).astype(float)
    mean_length = (lengths * lengths).sum() / max(len(db.items), 1)
    partners = np.minimum(np.arange(len(entry_counts)), entry_counts * mean_length)
    per_task = max(ENTRIES_PER_TASK, len(db.items) // 32)
    costs = np.maximum(entry_counts / per_task, partners / PAIRS_PER_TASK)
    chunks = batches_by_cost(costs, 1)
    tasks = (chunk for chunk in chunks if supports[chunk[0]] >= search.collector.minimum)
    for pairs in search.workers.map(_count_chunk, (db, search.options), tasks):
        if search.stopped:
            return
        yield pairs


def _count_chunk(shared: tuple[Transactions, SearchOptions], chunk: tuple[int, int]) -> Int64s:
    """Count the pairs whose rarer item is in the range `chunk`."""
    db, options = shared
    first, end = chunk
    entries = np.sort(db.by_item[db.item_offsets[first] : db.item_offsets[end]])
    table = _empty_table(db, entries, first, end)
    cell_count = _count_entries(db, table, entries, options.stop)
    minimum = int(options.minimum[0])
    linked = 1 + np.flatnonzero(table.counts[1:cell_count] >= minimum)
    np.subtract.at(table.together, table.slots[1:cell_count], table.counts[1:cell_count])
    unlinked = np.flatnonzero(table.together >= minimum)
    slots = np.concatenate([unlinked, table.slots[linked]])
    keys = table.keys[slots] if table.hashed else slots
    states = np.concatenate([np.zeros_like(unlinked), table.states[linked]])
    counts = np.concatenate([table.together[unlinked], table.counts[linked]])
    pairs = np.column_stack([first + keys // end, keys % end, states, counts])
    return pairs[np.lexsort((states, keys))]


def _empty_table(db: Transactions, entries: Int64s, first: int, end: int) -> _PairTable:
    """Make a table for the items `first:end`, directly indexed or hashed, whichever is smaller."""
    pair_count = int((entries - db.offsets.take(db.graph_of.take(entries))).sum())
    size = min((end - first) * end, 2 << pair_count.bit_length())
    hashed, room = size < (end - first) * end, min(pair_count, len(db.link_states)) + 1
    return _PairTable(
        first_item=first,
        width=end,
        hashed=hashed,
        keys=np.full(size * hashed, -1, np.int64),
        together=np.zeros(size, np.int64),
        first_cells=np.zeros(size, np.int32),
        next_cells=np.empty(room, np.int32),
        slots=np.empty(room, np.int64),
        states=np.empty(room, np.int32),
        counts=np.empty(room, np.int64),
    )


@kernel
def _count_entries(db: Transactions, table: _PairTable, entries: Int64s, stop: Int64s) -> int:
    """Count each entry with every earlier one of its graph. Return the first unused cell."""
    cell_count = 1
    for entry in entries:
        if stop[0]:
            break
        first_entry, weight = db.offsets[db.graph_of[entry]], db.weights[db.graph_of[entry]]
        base = (db.items[entry] - table.first_item) * table.width
        for earlier in range(np.uint64(first_entry), np.uint64(entry)):
            table.together[_slot_of(table, base + db.items[earlier])] += weight
        for link in range(db.link_starts[entry], db.link_ends[entry]):
            item, state = db.items[first_entry + db.link_places[link]], db.link_states[link]
            if item == db.items[entry] and flipped(state) < state:
                state = flipped(state)
            slot = _slot_of(table, base + item)
            cell = table.first_cells[slot]
            while cell and table.states[cell] != state:
                cell = table.next_cells[cell]
            if not cell:
                cell = cell_count
                cell_count += 1
                table.slots[cell], table.states[cell], table.counts[cell] = slot, state, 0
                table.next_cells[cell], table.first_cells[slot] = table.first_cells[slot], cell
            table.counts[cell] += weight
    return cell_count


@kernel_inline
def _slot_of(table: _PairTable, key: int) -> np.uint64:
    """Find a key's slot. In a hashed table, a new key claims a free one by linear probing."""
    if not table.hashed:
        return np.uint64(key)
    slot = mix_bits(key) & len(table.keys) - 1
    while table.keys[slot] != key and table.keys[slot] >= 0:
        slot = slot + 1 & len(table.keys) - 1
    table.keys[slot] = key
    return np.uint64(slot)
