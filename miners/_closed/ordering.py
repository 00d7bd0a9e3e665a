"""Puts the patterns found in their final order, and turns them into graphs when asked."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from miners._closed.patterns import FoundPatterns
from miners._core.arrays import concatenate_graphs, sort_order
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import kernel
from miners._core.workers import Threads

# Each thread has several parts under way, so their size sets the memory that streaming takes.
PATTERNS_PER_TASK = 1 << 10

# Takes patterns' supports, their offsets, and their rows of `FoundPatterns.edges` laid end to end.
Decoder = Callable[[Int64s, Int64s, Int32s], GraphSet]


@dataclass(frozen=True)
class OrderedPatterns:
    """The patterns `order` of `found`. As graphs they take many times the memory."""

    found: FoundPatterns
    order: Int64s
    decode: Decoder
    threads: Threads

    def to_table(self) -> GraphSet:
        """Return all the patterns as graphs. They are decoded once."""
        return self._table

    @cached_property
    def _table(self) -> GraphSet:
        return concatenate_graphs(list(self.parts()))

    def parts(self) -> Iterator[GraphSet]:
        """Yield the patterns as graphs, about a thousand at a time. There is always one part."""
        starts = range(0, max(len(self.order), 1), PATTERNS_PER_TASK)
        return self.threads.map(OrderedPatterns._part_from, self, starts)

    def _part_from(self, start: int) -> GraphSet:
        found, chosen = self.found, self.order[start : start + PATTERNS_PER_TASK]
        offsets = offsets_of(found.sizes[chosen])
        rows = np.empty(offsets[-1], np.int64)
        _list_rows(found.steps_back, found.last_rows[chosen], offsets, rows)
        return self.decode(found.supports[chosen], offsets, found.edges.take(rows, axis=0))


def result_order(found: FoundPatterns) -> Int64s:
    """Return the patterns' indexes by falling support, then by rising size, then by a checksum.

    The checksum of the edges breaks ties in a way that depends neither on how the search was split
    into tasks nor on the order of the input graphs.
    """
    checksums = np.zeros(len(found.edges), np.int64)
    _sum_edges(found.edges, found.steps_back, checksums)
    checksums = checksums[found.last_rows]
    order = np.argsort(checksums)
    del checksums
    rarity = found.supports.max(initial=0) - found.supports[order]
    return order[sort_order(rarity, found.sizes[order])]


@kernel
def _sum_edges(edges: Int32s, steps_back: Int32s, checksums: Int64s) -> None:
    """Sum the hashes of each row's edge and of those before it, so their order does not matter."""
    for row in range(len(edges)):
        mixed = 0
        for column in range(edges.shape[1]):
            mixed = (mixed + edges[row, column] + 1) * HASH_MULTIPLIER
            mixed ^= mixed >> 29
        checksums[row] = checksums[row - steps_back[row]] + mixed


@kernel
def _list_rows(steps_back: Int32s, last_rows: Int64s, offsets: Int64s, rows: Int64s) -> None:
    """Write each pattern's rows, from its first edge to its last, between its offsets."""
    for pattern in range(len(last_rows)):
        row = last_rows[pattern]
        for position in range(offsets[pattern + 1] - 1, offsets[pattern] - 1, -1):
            rows[position] = row
            row -= steps_back[row]
