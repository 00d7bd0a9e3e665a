"""A quick test that turns away most joins before any of them is brought into canonical form.

A graph's fingerprint does not depend on the order of its vertices, and is easy to update when one
is taken away. A join is no candidate if that leaves a fingerprint that no frequent pattern has.
"""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import code_length, flipped, is_connected, scrambled
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_inline

NO_VERTEX = -1


class _Scratch(NamedTuple):
    """`terms[u, v]` is what u adds to `sums[v]`, the description of v's surroundings."""

    terms: Int64s
    sums: Int64s
    components: Int64s

    @classmethod
    def for_size(cls, size: int) -> "_Scratch":
        return cls(np.zeros((size, size), np.int64), *np.zeros((2, size), np.int64))


def sieve_of(codes: Int32s, size: int) -> np.ndarray:
    sieve = np.zeros(1 << (16 * len(codes)).bit_length(), bool)
    _enter_all(codes, _Scratch.for_size(size), sieve)
    return sieve


def passes(codes: Int32s, size: int, sieve: np.ndarray, connected: bool) -> np.ndarray:
    """Whether each graph may be in the sieve whichever vertex it loses."""
    flags = np.ones(len(codes), bool)
    _sift_all(codes, _Scratch.for_size(size), sieve, connected, flags)
    return flags


@kernel
def _enter_all(codes: Int32s, scratch: _Scratch, sieve: np.ndarray) -> None:
    for row in range(len(codes)):
        _describe(codes[row], scratch)
        sieve[_fingerprint(scratch, NO_VERTEX) & len(sieve) - 1] = True


@kernel
def _sift_all(
    codes: Int32s, scratch: _Scratch, sieve: np.ndarray, connected: bool, flags: np.ndarray
) -> None:
    for row in range(len(codes)):
        _describe(codes[row], scratch)
        for vertex in range(len(scratch.sums) - 1):
            if sieve[_fingerprint(scratch, vertex) & len(sieve) - 1]:
                continue
            if not connected or is_connected(codes[row], scratch.components, vertex):
                flags[row] = False
                break


@kernel_inline
def _describe(code: Int32s, scratch: _Scratch) -> None:
    for vertex in range(len(scratch.sums)):
        column = code_length(vertex)
        scratch.sums[vertex] = scrambled(~code[column])
        for earlier in range(vertex):
            state = code[column + 1 + earlier]
            inward = scrambled(state << 32 | code[code_length(earlier)])
            outward = scrambled(flipped(state) << 32 | code[column])
            scratch.terms[earlier, vertex], scratch.terms[vertex, earlier] = inward, outward
            scratch.sums[vertex] += inward
            scratch.sums[earlier] += outward


@kernel_inline
def _fingerprint(scratch: _Scratch, without: int) -> int:
    total = 0
    for vertex in range(len(scratch.sums)):
        lost = 0 if without == NO_VERTEX else scratch.terms[without, vertex]
        total += scrambled(scratch.sums[vertex] - lost) * (vertex != without)
    return total
