"""The graphs that hold one item, the root, as bitsets: one bit a graph."""

from typing import NamedTuple

import numpy as np

from miners._agm.marks import Marks, PairList
from miners._agm.runs import expand_runs
from miners._graphs import Int32s, Int64s
from miners._search._lean import lean_kernel


class Source(NamedTuple):
    """What is still needed of the `Rows` once they are marked."""

    weights: Int64s
    graphs: Int32s
    holder_offsets: Int64s
    holders: Int64s
    marks: Marks
    pairs: PairList


class Projection(NamedTuple):
    """Covers `items`: those that are frequent together with the root, and last the root.

    Each of them has a slot in `bits`, and after them each frequent pair among them. For two
    places in `items`, the later one first, the slots run from `first_slots[later, earlier]` to
    `slot_ends` of that slot. A pair's bit is exact only where both items are present.

    A bit in word w weighs 2 ** `shifts[w]`, so a graph of weight 5 has two bits.
    """

    items: Int64s
    first_slots: Int32s
    slot_ends: Int64s
    slot_states: Int64s
    bits: np.ndarray
    shifts: Int64s


class _Slots(NamedTuple):
    """Slot s has the graphs with a mark in `firsts[s]:ends[s]`, or if `inverted` the others."""

    firsts: Int64s
    ends: Int64s
    inverted: np.ndarray


def project(source: Source, root: int, minimum: int, stop: Int64s) -> Projection:
    pairs = source.pairs
    own = slice(pairs.offsets[root], pairs.offsets[root + 1])
    items = np.append(np.unique(pairs.others[own][pairs.supports[own] >= minimum]), root)
    chosen, later, earlier = _pairs_among(pairs, items, minimum)
    run_starts = np.flatnonzero(np.diff(pairs.run_ends[chosen], prepend=-1))
    first_slots = np.zeros((len(items), len(items)), np.int32)
    first_slots[later[run_starts], earlier[run_starts]] = len(items) + run_starts
    slot_ends = np.zeros(len(items) + len(chosen), np.int64)
    slot_ends[len(items) + run_starts] = np.append(len(items) + run_starts[1:], len(slot_ends))
    slot_states = np.append(np.full(len(items), -1), pairs.states[chosen])

    item_count = len(pairs.offsets) - 1
    ends = np.where(pairs.states[chosen] == 0, pairs.run_ends[chosen], chosen + 1)
    firsts, ends = np.append(items, item_count + chosen), np.append(items + 1, item_count + ends)
    spans, shifts = _assign_bits(source, root)
    bits = np.empty((len(firsts), len(shifts)), np.uint64)
    by_mark = np.zeros(item_count + own.stop, np.uint64)
    slots = _Slots(firsts, ends, slot_states == 0)
    _set_bits(source.marks.numbers, spans, slots, by_mark, bits, stop)
    return Projection(items, first_slots, slot_ends, slot_states, bits, shifts)


def _pairs_among(pairs: PairList, items: Int64s, minimum: int) -> tuple[Int64s, Int64s, Int64s]:
    """The frequent pairs of `items`, and the places in `items` of their two ends."""
    places = np.full(items[-1] + 1, -1)
    places[items] = np.arange(len(items))
    later, listed = expand_runs(pairs.offsets[items], pairs.offsets[items + 1])
    earlier = places[pairs.others[listed]]
    kept = (earlier >= 0) & (pairs.supports[listed] >= minimum)
    return listed[kept], later[kept], earlier[kept]


def _assign_bits(source: Source, root: int) -> tuple[Int64s, Int64s]:
    """For each bit, where its marks start and end; and each word's shift."""
    entries = source.holders[source.holder_offsets[root] : source.holder_offsets[root + 1]]
    graphs = source.graphs.take(entries)
    weights = source.weights.take(graphs)
    spans = np.column_stack([source.marks.starts.take(graphs), source.marks.ends.take(entries)])
    padded, shifts = [], []
    for shift in range(int(weights.max()).bit_length()):
        chosen = spans.compress(weights & (1 << shift), axis=0)
        padded += [chosen, np.zeros((-len(chosen) % 64, 2), np.int64)]
        shifts += [shift] * -(-len(chosen) // 64)
    return np.concatenate(padded), np.array(shifts, np.int64)


@lean_kernel
def _set_bits(
    marks: np.ndarray,
    spans: Int64s,
    slots: _Slots,
    by_mark: np.ndarray,
    bits: np.ndarray,
    stop: Int64s,
) -> None:
    """A word at a time: set it for every mark, wanted or not, since that needs no branch."""
    for word in range(bits.shape[1]):
        if stop[0]:
            return
        for position in range(64):
            bit, row = np.uint64(1 << position), 64 * word + position
            for index in range(np.uint64(spans[row, 0]), np.uint64(spans[row, 1])):
                by_mark[marks[index]] |= bit
        for slot in range(len(bits)):
            marked = np.uint64(0)
            for mark in range(slots.firsts[slot], slots.ends[slot]):
                marked |= by_mark[mark]
            bits[slot, word] = ~marked if slots.inverted[slot] else marked
        for slot in range(len(bits)):
            for mark in range(slots.firsts[slot], slots.ends[slot]):
                by_mark[mark] = 0
