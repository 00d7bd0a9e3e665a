"""Counts pairs of vertices, by their items and their state, in one pass over the rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import flipped, scrambled
from miners._agm.encoding.transactions import Database, Rows
from miners._agm.search import Request, Search
from miners._core.arrays import cut_by_cost
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_inline

# A task takes a run of items. Long runs read the rows in order, but need a large table.
HOLDERS_A_TASK = 50_000
PAIRS_A_TASK = 1 << 17


class _Tally(NamedTuple):
    """A slot for each pair of items: how often they are `together`, and a chain of cells.

    A pair's key is (rarer item - `first_item`) * `width` + commoner item. That is its slot, unless
    most keys would go unused and the table is `hashed`. A cell counts one state; 0 ends a chain.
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


def count_pairs(database: Database, search: Search) -> Iterator[Int64s]:
    """Yields sorted rows of (item, an item at least as common, state, count).

    The count is the support where labels are unique. Elsewhere it is an upper bound, as a graph
    may hold the pair more than once.
    """
    rows, supports = database.rows, database.items.supports
    holders, lengths = np.diff(rows.holder_offsets), np.diff(rows.offsets).astype(float)
    company = (lengths * lengths).sum() / max(len(rows.items), 1)
    partners = np.minimum(np.arange(len(holders)), holders * company)
    holders_a_task = max(HOLDERS_A_TASK, len(rows.items) // 32)
    spans = cut_by_cost(np.maximum(holders / holders_a_task, partners / PAIRS_A_TASK), 1)
    tasks = (span for span in spans if supports[span[0]] >= search.harvest.minimum)
    for pairs in search.workers.map(_count_span, (rows, search.request), tasks):
        if search.stopped:
            return
        yield pairs


def _count_span(shared: tuple[Rows, Request], span: tuple[int, int]) -> Int64s:
    rows, request = shared
    first, end = span
    entries = np.sort(rows.holders[rows.holder_offsets[first] : rows.holder_offsets[end]])
    tally = _empty_tally(rows, entries, first, end)
    cell_count = _tally_entries(rows, tally, entries, request.stop)
    minimum = int(request.minimum[0])
    linked = 1 + np.flatnonzero(tally.counts[1:cell_count] >= minimum)
    np.subtract.at(tally.together, tally.slots[1:cell_count], tally.counts[1:cell_count])
    unlinked = np.flatnonzero(tally.together >= minimum)
    slots = np.concatenate([unlinked, tally.slots[linked]])
    keys = tally.keys[slots] if tally.hashed else slots
    states = np.concatenate([np.zeros_like(unlinked), tally.states[linked]])
    counts = np.concatenate([tally.together[unlinked], tally.counts[linked]])
    pairs = np.column_stack([first + keys // end, keys % end, states, counts])
    return pairs[np.lexsort((states, keys))]


def _empty_tally(rows: Rows, entries: Int64s, first: int, end: int) -> _Tally:
    meetings = int((entries - rows.offsets.take(rows.graphs.take(entries))).sum())
    size = min((end - first) * end, 2 << meetings.bit_length())
    hashed, room = size < (end - first) * end, min(meetings, len(rows.link_states)) + 1
    return _Tally(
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
def _tally_entries(rows: Rows, tally: _Tally, entries: Int64s, stop: Int64s) -> int:
    cell_count = 1
    for entry in entries:
        if stop[0]:
            break
        first_entry, weight = rows.offsets[rows.graphs[entry]], rows.weights[rows.graphs[entry]]
        base = (rows.items[entry] - tally.first_item) * tally.width
        for earlier in range(np.uint64(first_entry), np.uint64(entry)):
            tally.together[_slot_of(tally, base + rows.items[earlier])] += weight
        for link in range(rows.link_starts[entry], rows.link_ends[entry]):
            item, state = rows.items[first_entry + rows.link_places[link]], rows.link_states[link]
            if item == rows.items[entry] and flipped(state) < state:
                state = flipped(state)
            slot = _slot_of(tally, base + item)
            cell = tally.first_cells[slot]
            while cell and tally.states[cell] != state:
                cell = tally.next_cells[cell]
            if not cell:
                cell = cell_count
                cell_count += 1
                tally.slots[cell], tally.states[cell], tally.counts[cell] = slot, state, 0
                tally.next_cells[cell], tally.first_cells[slot] = tally.first_cells[slot], cell
            tally.counts[cell] += weight
    return cell_count


@kernel_inline
def _slot_of(tally: _Tally, key: int) -> np.uint64:
    if not tally.hashed:
        return np.uint64(key)
    slot = scrambled(key) & len(tally.keys) - 1
    while tally.keys[slot] != key and tally.keys[slot] >= 0:
        slot = slot + 1 & len(tally.keys) - 1
    tally.keys[slot] = key
    return np.uint64(slot)
