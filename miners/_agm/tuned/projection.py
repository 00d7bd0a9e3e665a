"""The projected database of one root: the graphs that hold it, as bitsets.

Only these graphs can hold the root's patterns, so a bitset needs bits for them alone. That keeps
the bitsets of a rare root to a few words, however many graphs there are. The papers have no such
step.
"""

from typing import NamedTuple

import numpy as np

from miners._agm.tuned.features import FeatureLists, FrequentPairs
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel


class FeatureDatabase(NamedTuple):
    """What a task needs to project any root: the features, and four arrays of `Transactions`."""

    weights: Int64s
    graph_of: Int32s
    item_offsets: Int64s
    by_item: Int64s
    features: FeatureLists
    pairs: FrequentPairs


class Projection(NamedTuple):
    """A bitset of the root's graphs for each item and pair that its patterns can have.

    `items` are the commoner items that form a frequent pair with the root, and last the root. A
    *slot* is a row of `bits`. The items have the first slots, and the frequent pairs among them
    follow, one slot for each state in `slot_states`. For two positions in `items`, the slots run
    from `first_slots[later, earlier]` to `slot_ends` of that slot. A pair's bit is meaningful only
    for graphs that have both its items.

    A bit in word w weighs 2 ** `shifts[w]`, so a graph of weight 5 has two bits: a 1 and a 4.
    """

    items: Int64s
    first_slots: Int32s
    slot_ends: Int64s
    slot_states: Int64s
    bits: np.ndarray
    shifts: Int64s


class _SlotFeatures(NamedTuple):
    """How to fill each slot: slot s gets the graphs that have a feature in `firsts[s]:ends[s]`.

    If its state is 0, "no edge", that range covers every edge between its items, and the slot gets
    the graphs that have none of them. `run_ends` becomes `Projection.slot_ends`.
    """

    firsts: Int64s
    ends: Int64s
    states: Int64s
    run_ends: Int64s


def project(db: FeatureDatabase, root: int, minimum: int, stop: Int64s) -> Projection:
    """Build the bitsets of one root, for the items and pairs that reach `minimum`."""
    pairs = db.pairs
    own = slice(pairs.offsets[root], pairs.offsets[root + 1])
    partners = pairs.others[own][pairs.supports[own] >= minimum].tolist()
    items = np.array([*dict.fromkeys(partners), root], np.int64)
    places = np.zeros(root + 1, np.int32)
    first_slots = np.zeros((len(items), len(items)), np.int32)
    slots = _SlotFeatures(*np.empty((4, len(items) + own.stop), np.int64))
    slot_count = _number_slots(pairs, items, minimum, places, first_slots, slots)

    entries = db.by_item[db.item_offsets[root] : db.item_offsets[root + 1]]
    weights = db.weights.take(db.graph_of.take(entries))
    shift_count = int(weights.max()).bit_length()
    max_words = int(np.bitwise_count(weights).sum()) // 64 + shift_count
    ranges, shifts = np.zeros((64 * max_words, 2), np.int64), np.empty(max_words, np.int64)
    word_count = _assign_bits(db.features, db.graph_of, entries, weights, ranges, shifts)

    bits = np.empty((slot_count, word_count), np.uint64)
    by_feature = np.zeros(len(pairs.offsets) + own.stop, np.uint64)
    _set_bits(db.features.numbers, ranges, slots, by_feature, bits, stop)
    return Projection(items, first_slots, slots.run_ends, slots.states, bits, shifts[:word_count])


@kernel
def _number_slots(
    pairs: FrequentPairs,
    items: Int64s,
    minimum: int,
    places: Int32s,
    first_slots: Int32s,
    slots: _SlotFeatures,
) -> int:
    """Give a slot to each item and each frequent pair among them. Return the number of slots."""
    slot, item_count = len(items), len(pairs.offsets) - 1
    for later in range(len(items)):
        item = items[later]
        places[item] = later + 1
        slots.firsts[later], slots.ends[later] = item, item + 1
        slots.states[later], slots.run_ends[later] = -1, 0
        for pair in range(pairs.offsets[item], pairs.offsets[item + 1]):
            earlier = places[pairs.others[pair]] - 1
            if earlier >= 0 and pairs.supports[pair] >= minimum:
                end = pair + 1 if pairs.states[pair] else pairs.run_ends[pair]
                slots.firsts[slot], slots.ends[slot] = item_count + pair, item_count + end
                slots.states[slot] = pairs.states[pair]
                if first_slots[later, earlier] == 0:
                    first_slots[later, earlier] = slot
                slot += 1
                slots.run_ends[first_slots[later, earlier]] = slot
    return slot


@kernel
def _assign_bits(
    features: FeatureLists,
    graph_of: Int32s,
    entries: Int64s,
    weights: Int64s,
    ranges: Int64s,
    shifts: Int64s,
) -> int:
    """Give each graph a bit for every power of two in its weight. Return the number of words.

    `ranges` receives where each bit's features start and end, and `shifts` each word's power.
    """
    bit, shift, heavier = 0, 0, 1
    while heavier:
        heavier = 0
        for index in range(len(entries)):
            heavier |= weights[index] >> shift + 1
            if weights[index] >> shift & 1:
                ranges[bit, 0] = features.starts[graph_of[entries[index]]]
                ranges[bit, 1], shifts[bit >> 6] = features.ends[entries[index]], shift
                bit += 1
        bit, shift = bit + 63 & ~63, shift + 1
    return bit >> 6


@kernel
def _set_bits(
    features: np.ndarray,
    ranges: Int64s,
    slots: _SlotFeatures,
    by_feature: np.ndarray,
    bits: np.ndarray,
    stop: Int64s,
) -> None:
    """Fill the slots' bitsets, one word (64 graphs) at a time.

    Bits are first set for every feature, whether a slot wants it or not, as that needs no branch.
    """
    for word in range(bits.shape[1]):
        if stop[0]:
            return
        for position in range(64):
            bit, row = np.uint64(1 << position), 64 * word + position
            for index in range(np.uint64(ranges[row, 0]), np.uint64(ranges[row, 1])):
                by_feature[features[index]] |= bit
        for slot in range(len(bits)):
            present = np.uint64(0)
            for feature in range(slots.firsts[slot], slots.ends[slot]):
                present |= by_feature[feature]
            bits[slot, word] = present if slots.states[slot] else ~present
        for slot in range(len(bits)):
            for feature in range(slots.firsts[slot], slots.ends[slot]):
                by_feature[feature] = 0
