"""Counts pairs of vertices, by their items and their state, in one pass over the rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from miners._agm.codes import flipped
from miners._agm.rows import Rows
from miners._agm.runs import cut_by_cost
from miners._agm.search import Request, Search
from miners._graphs import Int32s, Int64s
from miners._search._lean import lean_kernel

# A task takes a run of items. Long runs read the rows in order, but need a large table.
HOLDERS_A_TASK = 50_000
TABLE_SIZE = 1 << 18


class _Tally(NamedTuple):
    """For each pair of items: how often they are `together`, and a chain of cells, one a state.

    A pair's key is (rarer item - `first_item`) * `width` + commoner item. Cell 0 ends a chain.
    """

    first_item: int
    width: int
    together: Int64s
    first_cells: Int32s
    next_cells: Int32s
    keys: Int64s
    states: Int32s
    counts: Int64s


def count_pairs(rows: Rows, search: Search) -> Iterator[Int64s]:
    """Yields sorted rows of (item, an item at least as common, state, count).

    The count is the support where labels are unique. Elsewhere it is an upper bound, as a graph
    may hold the pair more than once.
    """
    holder_counts = np.diff(rows.holder_offsets)
    holders_a_task = max(HOLDERS_A_TASK, len(rows.holders) // 32)
    costs = np.maximum(holder_counts / holders_a_task, np.arange(len(holder_counts)) / TABLE_SIZE)
    for pairs in search.workers.map(_count_span, (rows, search.request), cut_by_cost(costs, 1)):
        if search.stopped:
            return
        yield pairs


def _count_span(shared: tuple[Rows, Request], span: tuple[int, int]) -> Int64s:
    rows, request = shared
    first, end = span
    entries = np.sort(rows.holders[rows.holder_offsets[first] : rows.holder_offsets[end]])
    room = len(rows.link_states) + 1
    tally = _Tally(
        first_item=first,
        width=end,
        together=np.zeros((end - first) * end, np.int64),
        first_cells=np.zeros((end - first) * end, np.int32),
        next_cells=np.empty(room, np.int32),
        keys=np.empty(room, np.int64),
        states=np.empty(room, np.int32),
        counts=np.empty(room, np.int64),
    )
    cell_count = _tally_entries(rows, tally, entries, request.stop)
    minimum = int(request.minimum[0])
    linked = 1 + np.flatnonzero(tally.counts[1:cell_count] >= minimum)
    np.subtract.at(tally.together, tally.keys[1:cell_count], tally.counts[1:cell_count])
    unlinked = np.flatnonzero(tally.together >= minimum)
    keys = np.concatenate([unlinked, tally.keys[linked]])
    states = np.concatenate([np.zeros_like(unlinked), tally.states[linked]])
    counts = np.concatenate([tally.together[unlinked], tally.counts[linked]])
    pairs = np.column_stack([first + keys // end, keys % end, states, counts])
    return pairs[np.lexsort((states, keys))]


@lean_kernel
def _tally_entries(rows: Rows, tally: _Tally, entries: Int64s, stop: Int64s) -> int:
    cell_count = 1
    for entry in entries:
        if stop[0]:
            break
        first_entry, weight = rows.offsets[rows.graphs[entry]], rows.weights[rows.graphs[entry]]
        base = (rows.items[entry] - tally.first_item) * tally.width
        for earlier in range(first_entry, entry):
            tally.together[base + rows.items[earlier]] += weight
        for link in range(rows.link_starts[entry], rows.link_ends[entry]):
            item, state = rows.items[first_entry + rows.link_places[link]], rows.link_states[link]
            if item == rows.items[entry] and flipped(state) < state:
                state = flipped(state)
            key = base + item
            cell = tally.first_cells[key]
            while cell and tally.states[cell] != state:
                cell = tally.next_cells[cell]
            if not cell:
                cell = cell_count
                cell_count += 1
                tally.keys[cell], tally.states[cell], tally.counts[cell] = key, state, 0
                tally.next_cells[cell], tally.first_cells[key] = tally.first_cells[key], cell
            tally.counts[cell] += weight
    return cell_count
