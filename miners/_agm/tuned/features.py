"""Rewrites each graph as a list of its *features*: its frequent items and frequent pairs.

With unique labels, these say all that matters about a graph, so it becomes a transaction of
ordinary basket analysis. Each edge is looked up once here, and not again for every root that
`projection.py` makes bitsets for. The papers have no such step.
"""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.transactions import EDGES_PER_TASK, Transactions
from miners._core.arrays import batches_by_cost
from miners._core.graphs import Int32s, Int64s, offsets_of
from miners._core.hashing import SECOND_HASH_MULTIPLIER
from miners._core.kernels import kernel
from miners._core.workers import Threads


class FrequentPairs(NamedTuple):
    """The frequent patterns of two vertices, sorted by rarer item, other item and state.

    The pairs `offsets[i]:offsets[i + 1]` have i as their rarer item. Those with the same two items
    as pair p end at `run_ends[p]`.
    """

    offsets: Int64s
    others: Int64s
    states: Int64s
    supports: Int64s
    run_ends: Int64s


class FeatureLists(NamedTuple):
    """The features of all the graphs. Graph g's, through entry e, are `numbers[starts[g]:ends[e]]`.

    An entry's feature is its item. A link's is the number of items plus the index of its pair. A
    link whose state is not frequent gets the pair of the same items with no edge, if that is
    frequent. This records that the graph does *not* hold that pair: see `projection._SlotFeatures`.
    """

    numbers: np.ndarray
    starts: Int64s
    ends: Int64s


class _PairFinder(NamedTuple):
    """A hash table from two items to the index of their first pair, with -1 in its free slots."""

    keys: Int64s
    slots: Int32s
    states: Int64s
    item_count: int


def list_pairs(pairs: Int64s, item_count: int) -> FrequentPairs:
    """Index the sorted rows that `count_pairs` gave by their rarer item."""
    items, others, states, supports = pairs.T.copy()
    keys = items * item_count + others
    offsets = offsets_of(np.bincount(items, minlength=item_count))
    return FrequentPairs(
        offsets, others, states, supports, np.searchsorted(keys, keys, side="right")
    )


def list_features(db: Transactions, pairs: FrequentPairs, threads: Threads) -> FeatureLists:
    """Write the feature list of every graph."""
    finder = _pair_finder(pairs)
    graphs = np.flatnonzero(np.diff(db.offsets))
    first_entries = db.offsets[graphs]
    starts = np.zeros(len(db.weights), np.int64)
    starts[graphs] = first_entries + db.link_starts[first_entries]
    numbers = np.empty(len(db.items) + len(db.link_states), np.uint32)
    features = FeatureLists(numbers, starts, np.empty(len(db.items), np.int64))
    chunks = batches_by_cost(np.diff(starts[graphs], append=len(numbers)), EDGES_PER_TASK)
    list(threads.map(_write_features, (db, finder, features), (graphs[a:b] for a, b in chunks)))
    return features


def _pair_finder(pairs: FrequentPairs) -> _PairFinder:
    """Build the hash table by linear probing, moving all the keys that collide at once."""
    item_count = len(pairs.offsets) - 1
    keys = np.repeat(np.arange(item_count), np.diff(pairs.offsets)) * item_count + pairs.others
    waiting = np.flatnonzero(np.diff(keys, prepend=-1))
    slots = np.full(1 << (8 * len(waiting)).bit_length(), -1, np.int32)
    wanted = keys[waiting] * SECOND_HASH_MULTIPLIER >> 32
    while len(waiting):
        wanted &= len(slots) - 1
        free = slots[wanted] < 0
        slots[wanted[free]] = waiting[free]
        unplaced = slots[wanted] != waiting
        waiting, wanted = waiting[unplaced], wanted[unplaced] + 1
    # The key -1 stops a scan past the last pair, and is also what a free slot (-1) indexes.
    return _PairFinder(np.append(keys, -1), slots, pairs.states, item_count)


@kernel
def _write_features(shared: tuple[Transactions, _PairFinder, FeatureLists], graphs: Int64s) -> None:
    db, finder, features = shared
    slot_mask = len(finder.slots) - 1
    for graph in graphs:
        first_entry, end = db.offsets[graph], features.starts[graph]
        for entry in range(first_entry, db.offsets[graph + 1]):
            features.numbers[end] = db.items[entry]
            end += 1
            base = db.items[entry] * finder.item_count
            for link in range(db.link_starts[entry], db.link_ends[entry]):
                key = base + db.items[first_entry + db.link_places[link]]
                slot = key * SECOND_HASH_MULTIPLIER >> 32 & slot_mask
                while finder.slots[slot] >= 0 and finder.keys[finder.slots[slot]] != key:
                    slot = slot + 1 & slot_mask
                pair, chosen = finder.slots[slot], -1
                while finder.keys[pair] == key:
                    if (finder.states[pair] == 0) | (finder.states[pair] == db.link_states[link]):
                        chosen = pair
                    pair += 1
                features.numbers[end] = finder.item_count + chosen
                end += chosen >= 0
            features.ends[entry] = end
