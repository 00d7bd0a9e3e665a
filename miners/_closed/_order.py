"""The order of a result: by falling support, then by rising size, then by a checksum."""

import numpy as np

from miners._closed._tree import Found
from miners._graphs import Int32s, Int64s, offsets_of
from miners._kernel import lean_kernel


def in_order(found: Found) -> Found:
    """The checksum of the edges owes nothing to how the search was split, or to graph order."""
    offsets, checksums = offsets_of(found.sizes), np.zeros(len(found.sizes), np.int64)
    _sum_edges(found.edges, offsets, checksums)
    order = np.lexsort((checksums, found.sizes, -found.supports))
    edges = np.empty_like(found.edges)
    _gather(found.edges.ravel(), offsets * edges.shape[1], order, edges.ravel())
    return Found(found.supports[order], found.supergraph_supports[order], found.sizes[order], edges)


@lean_kernel
def _sum_edges(edges: Int32s, offsets: Int64s, checksums: Int64s) -> None:
    for pattern in range(len(checksums)):
        for edge in range(offsets[pattern], offsets[pattern + 1]):
            mixed = 0
            for column in range(edges.shape[1]):
                mixed = (mixed + edges[edge, column] + 1) * 0x2545F4914F6CDD1D
                mixed ^= mixed >> 29
            checksums[pattern] += mixed


@lean_kernel
def _gather(values: Int32s, offsets: Int64s, order: Int64s, gathered: Int32s) -> None:
    count = 0
    for pattern in order:
        for index in range(offsets[pattern], offsets[pattern + 1]):
            gathered[count] = values[index]
            count += 1
