"""Adjacency matrices as codes: rows of numbers, one row a pattern.

A code lists the vertices in turn. Each gives its column of the matrix: its item (label and
self-loops), and then its state towards every earlier vertex. A state holds the bundle of edges
that leads from the earlier vertex in its high bits, and the bundle that leads back in its low
bits; 0 is no edge. So the code of a pattern starts with the code of its first vertices.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from miners._core.arrays import joined
from miners._core.graphs import Int32s, Int64s
from miners._core.hashing import SECOND_HASH_MULTIPLIER
from miners._core.kernels import kernel_helper, kernel_inline
from miners._core.workers import Threads

EDGE_SET_BITS = 15
EDGE_SET_MASK = (1 << EDGE_SET_BITS) - 1


class CodedPatterns(NamedTuple):
    """Patterns of one size."""

    codes: Int32s
    supports: Int64s
    occurrences: Int64s

    def take(self, rows: np.ndarray | slice) -> "CodedPatterns":
        return CodedPatterns(self.codes[rows], self.supports[rows], self.occurrences[rows])

    def at_least(self, minimum: int) -> "CodedPatterns":
        frequent = self.supports >= minimum
        return self if frequent.all() else self.take(frequent)


@kernel_inline
def code_length(size: int) -> int:
    """Also where the column of vertex number `size` starts."""
    return size * (size + 1) // 2


@kernel_inline
def flipped(state: int) -> int:
    """The same pair of vertices, seen from the other one."""
    return (state & EDGE_SET_MASK) << EDGE_SET_BITS | state >> EDGE_SET_BITS


@kernel_inline
def mix_bits(number: int) -> int:
    """A hash, whose low bits depend on all of the number's."""
    product = number * SECOND_HASH_MULTIPLIER
    return product ^ product >> 32


@kernel_helper
def is_connected(code: Int32s, components: Int64s, without: int) -> bool:
    count = len(components) - 1
    for vertex in range(len(components)):
        components[vertex] = vertex
        for earlier in range(0 if vertex == without else vertex):
            merged = components[earlier]
            if code[code_length(vertex) + 1 + earlier] and earlier != without and merged != vertex:
                count -= 1
                for other in range(vertex):
                    components[other] = vertex if components[other] == merged else components[other]
    return count == 1


def flip_all(states: np.ndarray) -> np.ndarray:
    return (states & EDGE_SET_MASK) << EDGE_SET_BITS | states >> EDGE_SET_BITS


def cell_positions(size: int) -> Int64s:
    """Where each cell of the matrix is in a code. The diagonal holds the items."""
    row, column = np.indices((size, size))
    earlier, later = np.minimum(row, column), np.maximum(row, column)
    return later * (later + 1) // 2 + np.where(row == column, 0, earlier + 1)


def select_vertices(codes: Int32s, size: int, vertices: Int64s) -> Int32s:
    """The codes of the subgraphs on `vertices`, in that order: one list, or one for each code."""
    later, cell = np.tril_indices(vertices.shape[-1])
    rows, columns = vertices[..., np.where(cell == 0, later, cell - 1)], vertices[..., later]
    places = cell_positions(size)[rows, columns]
    if vertices.ndim == 1:
        selected = codes.take(places, axis=1)
    else:
        selected = np.take_along_axis(codes, places, axis=1)
    backwards = rows > columns
    return np.where(backwards, flip_all(selected), selected) if backwards.any() else selected


def keys_of(codes: Int32s) -> np.ndarray:
    """One value a code, which compares as the code does."""
    return np.ascontiguousarray(codes, ">u4").view(f"S{4 * codes.shape[1]}").ravel()


def find_codes(sorted_keys: np.ndarray, codes: Int32s) -> Int64s:
    """The position of each code among the keys, or -1."""
    if not len(sorted_keys):
        return np.full(len(codes), -1)
    wanted = keys_of(codes)
    places = np.minimum(np.searchsorted(sorted_keys, wanted), len(sorted_keys) - 1)
    return np.where(sorted_keys[places] == wanted, places, -1)


def concatenate_patterns(parts: Iterable[CodedPatterns], threads: Threads) -> CodedPatterns:
    return CodedPatterns(*(joined(column, threads) for column in zip(*parts, strict=True)))
