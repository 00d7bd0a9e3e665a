"""A quick test that turns away most joins before any of them is brought into canonical form.

A graph's fingerprint does not depend on the order of its vertices, and is easy to update when one
is taken away. A join is no candidate if that leaves a fingerprint that no frequent pattern has.
"""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import code_length, flipped, is_connected, mix_bits
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_inline

NO_VERTEX = -1


class _NeighbourHashes(NamedTuple):
    """`terms[u, v]` is what u adds to `sums[v]`, the description of v's surroundings."""

    terms: Int64s
    sums: Int64s
    components: Int64s

    @classmethod
    def for_size(cls, size: int) -> "_NeighbourHashes":
        return cls(np.zeros((size, size), np.int64), *np.zeros((2, size), np.int64))


def fingerprint_table(codes: Int32s, size: int) -> np.ndarray:
    table = np.zeros(1 << (16 * len(codes)).bit_length(), bool)
    _insert_all(codes, _NeighbourHashes.for_size(size), table)
    return table


def may_be_candidates(codes: Int32s, size: int, table: np.ndarray, connected: bool) -> np.ndarray:
    """Whether each graph may be in the sieve whichever vertex it loses."""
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
    total = 0
    for vertex in range(len(hashes.sums)):
        lost = 0 if without == NO_VERTEX else hashes.terms[without, vertex]
        total += mix_bits(hashes.sums[vertex] - lost) * (vertex != without)
    return total
