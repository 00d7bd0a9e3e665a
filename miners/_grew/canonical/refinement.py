"""Sorts one graph's vertices into cells, such that no isomorphism could mix two cells."""

from typing import Any, NamedTuple

import numpy as np

from miners._core.graphs import Int64s
from miners._core.hashing import HASH_MULTIPLIER, SECOND_HASH_MULTIPLIER
from miners._core.kernels import kernel_helper

UNCUT = 1 << 62
# Numba gives a literal 0 a type of its own, and would compile a second copy of a helper for it.
ZERO: Any = np.int64(0)
# Rows of `Cells.vertices`.
ORDER, CUT, CELL, KEY = range(4)
# Columns of `Cells.edges`.
SOURCE, TARGET, LABEL = range(3)


class Cells(NamedTuple):
    """An ordered partition of the first `size` vertices in ORDER, and the edges between them."""

    vertices: Int64s
    edges: Int64s
    size: int
    edge_count: int
    directed: int


@kernel_helper
def hash_pair(first: int, second: int) -> int:
    """A 64-bit hash, whose sums stand for multisets."""
    mixed = (first + 2) * HASH_MULTIPLIER + second
    mixed = (mixed ^ (mixed >> 31 & 0x1FFFFFFFF)) * SECOND_HASH_MULTIPLIER
    mixed = (mixed ^ (mixed >> 29 & 0x7FFFFFFFF)) * 0x14057B7EF767814F
    return mixed ^ (mixed >> 32 & 0xFFFFFFFF)


@kernel_helper
def refine(cells: Cells, depth: int) -> int:
    """Split cells by KEY, then by their neighbours' cells until none splits. Gives their hash."""
    vertices = cells.vertices
    split_cells(vertices, cells.size, depth)
    while True:
        hash_neighbours(cells, vertices[CELL])
        if not split_cells(vertices, cells.size, depth):
            break
    invariant = 0
    for position in range(cells.size):
        vertex = vertices[ORDER, position]
        invariant += hash_pair(vertices[CELL, vertex], vertices[KEY, vertex])
    return invariant


@kernel_helper
def hash_neighbours(cells: Cells, names: Int64s) -> None:
    """Set each vertex's KEY to the hash of its edges, calling the neighbours by `names`."""
    vertices, edges = cells.vertices, cells.edges
    for position in range(cells.size):
        vertices[KEY, vertices[ORDER, position]] = 0
    for edge in range(cells.edge_count):
        source, target, kind = edges[edge, SOURCE], edges[edge, TARGET], 2 * edges[edge, LABEL]
        is_loop = source == target
        vertices[KEY, source] += hash_pair(-1 if is_loop else names[target], kind)
        vertices[KEY, target] += hash_pair(-1 if is_loop else names[source], kind + cells.directed)


@kernel_helper
def split_cells(vertices: Int64s, size: int, depth: int) -> bool:
    """Sort every cell by KEY, and cut it where KEY changes. Says whether any was cut."""
    was_cut, start = False, ZERO
    while start < size:
        end = cell_end(vertices, start, size)
        sort_by_key(vertices, start, end)
        cell = start
        for position in range(start, end):
            vertex = vertices[ORDER, position]
            if vertices[KEY, vertex] != vertices[KEY, vertices[ORDER, cell]]:
                vertices[CUT, position], cell, was_cut = depth, position, True
            vertices[CELL, vertex] = cell
        start = end
    return was_cut


@kernel_helper
def cell_end(vertices: Int64s, start: int, size: int) -> int:
    end = start + 1
    while end < size and vertices[CUT, end] == UNCUT:
        end += 1
    return end


@kernel_helper
def sort_by_key(vertices: Int64s, start: int, end: int) -> None:
    """Shell sort, since NumPy's sorts take seconds to compile."""
    gap = end - start
    while gap > 1:
        gap = (gap + 1) // 3
        for position in range(start + gap, end):
            vertex, hole = vertices[ORDER, position], position
            key = vertices[KEY, vertex]
            while hole - gap >= start and vertices[KEY, vertices[ORDER, hole - gap]] > key:
                vertices[ORDER, hole] = vertices[ORDER, hole - gap]
                hole -= gap
            vertices[ORDER, hole] = vertex
