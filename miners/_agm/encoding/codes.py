"""Adjacency matrices as codes: one row of numbers a pattern (2000, Definition 6; 2003, Eq. 4).

A code reads the matrix column by column, so it starts with the code of the pattern's first
vertices. Each column is the vertex's item, and then its state towards every earlier vertex.

- An *edge set* is all the edges from one vertex to another, as a number. It is the papers' matrix
  element, extended to parallel edges. 0 is no edge.
- An *item* is a vertex's label together with its self-loops, as a number.
- A *state* is the two edge sets between a pair of vertices, packed into one number: that from the
  earlier vertex in the high bits, and that back to it in the low bits. Undirected, they are equal.

The papers' codes leave the vertex labels out. Here they are in, so that one comparison of codes is
enough to tell two patterns apart.
"""

from typing import NamedTuple

import numpy as np

from miners._core.graphs import Int32s, Int64s
from miners._core.hashing import SECOND_HASH_MULTIPLIER
from miners._core.kernels import kernel_helper, kernel_inline

EDGE_SET_BITS = 15
EDGE_SET_MASK = (1 << EDGE_SET_BITS) - 1


class CodedPatterns(NamedTuple):
    """Patterns of one size: a row of `codes` each, with its support and number of occurrences."""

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
    """The length of the code of `size` vertices, and so where the next vertex's column starts."""
    return size * (size + 1) // 2


@kernel_inline
def flipped(state: int) -> int:
    """Swap a state's two edge sets, which gives the same pair as seen from its other vertex."""
    return (state & EDGE_SET_MASK) << EDGE_SET_BITS | state >> EDGE_SET_BITS


@kernel_inline
def mix_bits(number: int) -> int:
    """Hash a number, so that the low bits of the result depend on its high bits too."""
    product = number * SECOND_HASH_MULTIPLIER
    return product ^ product >> 32


@kernel_helper
def is_connected(code: Int32s, components: Int64s, without: int) -> bool:
    """Test whether a graph is (weakly) connected once the vertex `without` is removed.

    `components` is scratch space, with one number for each vertex.
    """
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
    """Apply `flipped` to a whole array, outside kernels."""
    return (states & EDGE_SET_MASK) << EDGE_SET_BITS | states >> EDGE_SET_BITS


def cell_positions(size: int) -> Int64s:
    """Give the position in a code of each cell of the matrix. The diagonal holds the items."""
    row, column = np.indices((size, size))
    earlier, later = np.minimum(row, column), np.maximum(row, column)
    return later * (later + 1) // 2 + np.where(row == column, 0, earlier + 1)


def select_vertices(codes: Int32s, size: int, vertices: Int64s) -> Int32s:
    """Give the codes of the subgraphs induced by `vertices`, taken in that order.

    `vertices` is one list for all the codes, or a row for each.
    """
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
    """Turn each code into one byte string that sorts as the code does, for NumPy to search."""
    return np.ascontiguousarray(codes, ">u4").view(f"S{4 * codes.shape[1]}").ravel()


def find_codes(sorted_keys: np.ndarray, codes: Int32s) -> Int64s:
    """Find the position of each code among the keys, or -1 if it is not there."""
    if not len(sorted_keys):
        return np.full(len(codes), -1)
    wanted = keys_of(codes)
    places = np.minimum(np.searchsorted(sorted_keys, wanted), len(sorted_keys) - 1)
    return np.where(sorted_keys[places] == wanted, places, -1)
