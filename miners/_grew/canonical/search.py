"""Chooses among the orders that refinement leaves open, as nauty does (McKay 1981).

A vertex is singled out and the cells are refined, until each cell is one vertex. The order with
the greatest hashes along the way wins. Two orders that tie show an automorphism, which spares the
search every branch that it maps onto an earlier one.
"""

from typing import NamedTuple

from miners._core.graphs import Int64s
from miners._core.kernels import kernel_helper
from miners._grew.canonical.refinement import CUT, KEY, ORDER, UNCUT, ZERO, Cells, cell_end, refine

NONE = -1
# Rows of `Search.notes`. By depth: the vertex singled out, that on the best path, and the best
# path's hash. By position: the best order. By vertex: a union-find forest of orbits.
PATH, BEST_PATH, BEST_HASH, BEST_ORDER, ORBIT = range(5)


class Search(NamedTuple):
    notes: Int64s
    automorphisms: Int64s
    stop: Int64s


@kernel_helper
def search_best_order(cells: Cells, search: Search) -> None:
    """Fills BEST_ORDER and ORBIT, given cells that are refined but not all single vertices."""
    vertices, notes = cells.vertices, search.notes
    depth = found = best_depth = ZERO
    has_best, notes[PATH, 0] = False, NONE
    while depth >= 0 and not search.stop[0]:
        if not _single_out_next(cells, search, depth, found):
            depth -= 1
            continue
        summary = refine(cells, depth + 1)
        if depth >= best_depth or summary > notes[BEST_HASH, depth]:
            notes[BEST_HASH, depth], best_depth, has_best = summary, depth + 1, False
        elif summary < notes[BEST_HASH, depth]:
            continue
        if first_open_cell(vertices, cells.size) != NONE:
            depth += 1
            notes[PATH, depth] = NONE
        elif has_best:
            if found < len(search.automorphisms):
                for position in range(cells.size):
                    vertex = notes[BEST_ORDER, position]
                    search.automorphisms[found, vertex] = vertices[ORDER, position]
                found += 1
            depth = _fork_from_best(notes)
        else:
            has_best = True
            for position in range(cells.size):
                notes[BEST_ORDER, position] = vertices[ORDER, position]
                notes[BEST_PATH, position] = notes[PATH, position]
    _find_orbits(cells, search, depth + 1, found)


@kernel_helper
def _fork_from_best(notes: Int64s) -> int:
    depth = 0
    while notes[PATH, depth] == notes[BEST_PATH, depth]:
        depth += 1
    return depth


@kernel_helper
def first_open_cell(vertices: Int64s, size: int) -> int:
    for position in range(1, size):
        if vertices[CUT, position] == UNCUT:
            return position - 1
    return NONE


@kernel_helper
def _single_out_next(cells: Cells, search: Search, depth: int, found: int) -> bool:
    """Go back to the cells at `depth`, and mark in KEY the next vertex that is worth a try."""
    vertices, notes = cells.vertices, search.notes
    for position in range(cells.size):
        if vertices[CUT, position] > depth:
            vertices[CUT, position] = UNCUT
    tried, chosen = notes[PATH, depth], UNCUT
    _find_orbits(cells, search, depth, found * (tried != NONE))
    start = first_open_cell(vertices, cells.size)
    for position in range(start, cell_end(vertices, start, cells.size)):
        vertex = vertices[ORDER, position]
        if tried < vertex < chosen and notes[ORBIT, vertex] == vertex:
            chosen = vertex
    notes[PATH, depth] = chosen
    for position in range(cells.size):
        vertices[KEY, vertices[ORDER, position]] = vertices[ORDER, position] != chosen
    return chosen != UNCUT


@kernel_helper
def _find_orbits(cells: Cells, search: Search, depth: int, found: int) -> None:
    """The orbits under those automorphisms that leave the path above `depth` in place."""
    vertices, notes, images = cells.vertices, search.notes, search.automorphisms
    for position in range(cells.size):
        notes[ORBIT, vertices[ORDER, position]] = vertices[ORDER, position]
    for row in range(found):
        keeps_path = True
        for level in range(depth):
            keeps_path &= images[row, notes[PATH, level]] == notes[PATH, level]
        for position in range(cells.size * keeps_path):
            join_orbits(notes, vertices[ORDER, position], images[row, vertices[ORDER, position]])


@kernel_helper
def join_orbits(notes: Int64s, first: int, second: int) -> None:
    """An orbit's root is its smallest vertex."""
    while notes[ORBIT, first] != notes[ORBIT, second]:
        if notes[ORBIT, first] < notes[ORBIT, second]:
            first, second = second, first
        above, notes[ORBIT, first] = notes[ORBIT, first], notes[ORBIT, second]
        first = above
