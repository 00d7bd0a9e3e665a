"""Colour refinement: sorts a graph's vertices into cells that every isomorphism must respect.

Vertices start in cells by label. A cell is split whenever its vertices differ in their edges to
some cell, until nothing splits. Cells are ordered by hashes that do not depend on how the vertices
are numbered, so isomorphic graphs get corresponding partitions.
"""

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
    """An ordered partition of a graph's vertices into cells, with the graph's edges.

    Only the first `size` positions and `edge_count` edges count. The rows of `vertices` are:

    ORDER  By position: the vertex there. A cell is a range of positions.
    CUT    By position: the search depth at which a cell came to start there, or UNCUT.
    CELL   By vertex: the position at which its cell starts.
    KEY    By vertex: the value by which its cell is to be split next.
    """

    vertices: Int64s
    edges: Int64s
    size: int
    edge_count: int
    directed: int


@kernel_helper
def hash_pair(first: int, second: int) -> int:
    """Hash two numbers to 64 bits. A sum of such hashes serves as the hash of a multiset."""
    mixed = (first + 2) * HASH_MULTIPLIER + second
    mixed = (mixed ^ (mixed >> 31 & 0x1FFFFFFFF)) * SECOND_HASH_MULTIPLIER
    mixed = (mixed ^ (mixed >> 29 & 0x7FFFFFFFF)) * 0x14057B7EF767814F
    return mixed ^ (mixed >> 32 & 0xFFFFFFFF)


@kernel_helper
def refine(cells: Cells, depth: int) -> int:
    """Split the cells by KEY, and then by their neighbours' cells until none splits.

    New cuts are marked with `depth`, so that the search can undo them. Returns a hash of the
    partition that does not depend on how the vertices are numbered.
    """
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
    """Set each vertex's KEY to a hash of its edges, in which neighbour v counts as `names[v]`."""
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
    """Sort every cell by KEY, and cut it wherever KEY changes. Say whether any cell was cut."""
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
    """Return the position after the last of the cell that begins at `start`."""
    end = start + 1
    while end < size and vertices[CUT, end] == UNCUT:
        end += 1
    return end


@kernel_helper
def sort_by_key(vertices: Int64s, start: int, end: int) -> None:
    """Sort the positions `start:end` by KEY, with Shell sort: NumPy's are slow to compile."""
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
