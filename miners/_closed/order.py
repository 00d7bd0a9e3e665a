"""The order of a result: by falling support, then by rising size, then by a checksum."""

import numpy as np

from miners._closed.tree import Forest, Found
from miners._core.arrays import sort_order
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import kernel
from miners._core.workers import Threads

PATTERNS_A_TASK = 1 << 12


def result_order(found: Found) -> Int64s:
    """The checksum of the edges owes nothing to how the search was split, or to graph order."""
    checksums = np.zeros(len(found.sizes), np.int64)
    _sum_edges(found.edges, offsets_of(found.sizes), checksums)
    order = np.argsort(checksums)
    rarity = found.supports.max(initial=0) - found.supports
    return order[sort_order(rarity[order], found.sizes[order])]


def tables_in_order(
    found: Found, order: Int64s, forest: Forest, threads: Threads
) -> list[GraphSet]:
    """The patterns as graphs, in at least one part."""
    parts = np.split(order, range(PATTERNS_A_TASK, len(order), PATTERNS_A_TASK))
    return list(threads.map(_tabulate, (found, offsets_of(found.sizes), forest), parts))


def _tabulate(shared: tuple[Found, Int64s, Forest], chosen: Int64s) -> GraphSet:
    found, offsets, forest = shared
    sizes = found.sizes[chosen]
    edges = np.empty((sizes.sum(), found.edges.shape[1]), np.int32)
    _gather(found.edges.ravel(), offsets, edges.shape[1], chosen, edges.ravel())
    supports = found.supports[chosen], found.supergraph_supports[chosen]
    return forest.tabulate(Found(*supports, sizes, edges))


@kernel
def _sum_edges(edges: Int32s, offsets: Int64s, checksums: Int64s) -> None:
    for pattern in range(len(checksums)):
        for edge in range(offsets[pattern], offsets[pattern + 1]):
            mixed = 0
            for column in range(edges.shape[1]):
                mixed = (mixed + edges[edge, column] + 1) * HASH_MULTIPLIER
                mixed ^= mixed >> 29
            checksums[pattern] += mixed


@kernel
def _gather(values: Int32s, offsets: Int64s, width: int, order: Int64s, gathered: Int32s) -> None:
    count = 0
    for pattern in order:
        for index in range(width * offsets[pattern], width * offsets[pattern + 1]):
            gathered[count] = values[index]
            count += 1
