"""Puts the patterns found in their final order, and turns them into graphs."""

import numpy as np

from miners._closed.patterns import FoundPatterns
from miners._closed.scheduler import SearchSpace
from miners._core.arrays import sort_order
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import kernel
from miners._core.workers import Threads

PATTERNS_PER_TASK = 1 << 12


def result_order(found: FoundPatterns) -> Int64s:
    """Return the patterns' indexes by falling support, then by rising size, then by a checksum.

    The checksum of the edges breaks ties in a way that depends neither on how the search was split
    into tasks nor on the order of the input graphs.
    """
    checksums = np.zeros(len(found.sizes), np.int64)
    _sum_edges(found.edges, offsets_of(found.sizes), checksums)
    order = np.argsort(checksums)
    rarity = found.supports.max(initial=0) - found.supports
    return order[sort_order(rarity[order], found.sizes[order])]


def graphs_in_order(
    found: FoundPatterns, order: Int64s, space: SearchSpace, threads: Threads
) -> list[GraphSet]:
    """Turn the patterns into graphs, in `order`. Return one or more parts to be concatenated."""
    parts = np.split(order, range(PATTERNS_PER_TASK, len(order), PATTERNS_PER_TASK))
    return list(threads.map(_part_to_graphs, (found, offsets_of(found.sizes), space), parts))


def _part_to_graphs(shared: tuple[FoundPatterns, Int64s, SearchSpace], chosen: Int64s) -> GraphSet:
    found, offsets, space = shared
    sizes = found.sizes[chosen]
    edges = np.empty((sizes.sum(), found.edges.shape[1]), np.int32)
    _gather(found.edges.ravel(), offsets, edges.shape[1], chosen, edges.ravel())
    supports = found.supports[chosen], found.supergraph_supports[chosen]
    return space.to_graphs(FoundPatterns(*supports, sizes, edges))


@kernel
def _sum_edges(edges: Int32s, offsets: Int64s, checksums: Int64s) -> None:
    """Sum the hashes of each pattern's edges, so that the order of the edges does not matter."""
    for pattern in range(len(checksums)):
        for edge in range(offsets[pattern], offsets[pattern + 1]):
            mixed = 0
            for column in range(edges.shape[1]):
                mixed = (mixed + edges[edge, column] + 1) * HASH_MULTIPLIER
                mixed ^= mixed >> 29
            checksums[pattern] += mixed


@kernel
def _gather(values: Int32s, offsets: Int64s, width: int, order: Int64s, gathered: Int32s) -> None:
    """Copy the edges of the patterns in `order` to `gathered`. An edge is `width` values."""
    count = 0
    for pattern in order:
        for index in range(width * offsets[pattern], width * offsets[pattern + 1]):
            gathered[count] = values[index]
            count += 1
