"""A hash test that rejects most hopeless joins before they are brought into canonical form.

This is not in the papers. Their check that all subgraphs are frequent (`pruning.py`) needs a
canonical form for each vertex removed. A *fingerprint* is much cheaper: it is a hash of a graph
that ignores the order of the vertices, and is easy to update when one is removed.

The frequent patterns' fingerprints are flags in a table, like a Bloom filter with one hash. If
removing a vertex gives a fingerprint that is not flagged, that subgraph is not frequent. A
collision only lets a join through to the exact check, so the prefilter never changes the result.
"""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import code_length, flipped, is_connected, mix_bits
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_inline

NO_VERTEX = -1


class _NeighbourHashes(NamedTuple):
    """Scratch space: `sums[v]` hashes vertex v with its neighbourhood, and u adds `terms[u, v]`."""

    terms: Int64s
    sums: Int64s
    components: Int64s

    @classmethod
    def for_size(cls, size: int) -> "_NeighbourHashes":
        return cls(np.zeros((size, size), np.int64), *np.zeros((2, size), np.int64))


def fingerprint_table(codes: Int32s, size: int) -> np.ndarray:
    """Build a table with a flag set for the fingerprint of each code."""
    table = np.zeros(1 << (16 * len(codes)).bit_length(), bool)
    _insert_all(codes, _NeighbourHashes.for_size(size), table)
    return table


def may_be_candidates(codes: Int32s, size: int, table: np.ndarray, connected: bool) -> np.ndarray:
    """Flag the graphs that leave a fingerprint in `table` whichever vertex they lose.

    The last vertex is not tried, since it leaves the join's first matrix, which is frequent. In a
    connected search, a removal that disconnects the graph does not count against it.
    """
    passed = np.ones(len(codes), bool)
    _test_all(codes, _NeighbourHashes.for_size(size), table, connected, passed)
    return passed


@kernel
def _insert_all(codes: Int32s, hashes: _NeighbourHashes, table: np.ndarray) -> None:
    for row in range(len(codes)):
        _hash_neighbours(codes[row], hashes)
        table[_fingerprint(hashes, NO_VERTEX) & len(table) - 1] = True


@kernel
def _test_all(
    codes: Int32s, hashes: _NeighbourHashes, table: np.ndarray, connected: bool, passed: np.ndarray
) -> None:
    for row in range(len(codes)):
        _hash_neighbours(codes[row], hashes)
        for vertex in range(len(hashes.sums) - 1):
            if table[_fingerprint(hashes, vertex) & len(table) - 1]:
                continue
            if not connected or is_connected(codes[row], hashes.components, vertex):
                passed[row] = False
                break


@kernel_inline
def _hash_neighbours(code: Int32s, hashes: _NeighbourHashes) -> None:
    for vertex in range(len(hashes.sums)):
        column = code_length(vertex)
        hashes.sums[vertex] = mix_bits(~code[column])
        for earlier in range(vertex):
            state = code[column + 1 + earlier]
            inward = mix_bits(state << 32 | code[code_length(earlier)])
            outward = mix_bits(flipped(state) << 32 | code[column])
            hashes.terms[earlier, vertex], hashes.terms[vertex, earlier] = inward, outward
            hashes.sums[vertex] += inward
            hashes.sums[earlier] += outward


@kernel_inline
def _fingerprint(hashes: _NeighbourHashes, without: int) -> int:
    """Hash the graph in `hashes` as it would be without one vertex, or whole for NO_VERTEX."""
    total = 0
    for vertex in range(len(hashes.sums)):
        lost = 0 if without == NO_VERTEX else hashes.terms[without, vertex]
        total += mix_bits(hashes.sums[vertex] - lost) * (vertex != without)
    return total
