"""Chooses a canonical order among those that refinement leaves possible, as nauty does.

This is individualisation and refinement (McKay 1981). Each step down the search tree gives one
vertex a cell of its own and refines the partition, until every cell is a single vertex. The leaf
with the greatest sequence of partition hashes wins. Two leaves that tie reveal an automorphism, and
the search skips every branch that known automorphisms map onto an earlier one.
"""

from typing import NamedTuple

from miners._core.graphs import Int64s
from miners._core.kernels import kernel_helper
from miners._grew.canonical.refinement import CUT, KEY, ORDER, UNCUT, ZERO, Cells, cell_end, refine

NONE = -1
# Rows of `OrderSearch.state`.
PATH, BEST_PATH, BEST_HASH, BEST_ORDER, ORBIT = range(5)


class OrderSearch(NamedTuple):
    """The working arrays of the search for a canonical order.

    The rows of `state` are:

    PATH        By depth: the vertex individualised on the current path.
    BEST_PATH   By depth: the same, on the best path so far.
    BEST_HASH   By depth: the partition's hash on the best path.
    BEST_ORDER  By position: the vertex there, in the best leaf.
    ORBIT       By vertex: its parent in a union-find forest of the orbits.

    Each row of `automorphisms` maps vertices to their images. Setting `stop[0]` ends the search.
    """

    state: Int64s
    automorphisms: Int64s
    stop: Int64s


@kernel_helper
def search_best_order(cells: Cells, search: OrderSearch) -> None:
    """Fill BEST_ORDER and ORBIT, given a refined partition with a cell of several vertices."""
    vertices, state = cells.vertices, search.state
    depth = found = best_depth = ZERO
    has_best, state[PATH, 0] = False, NONE
    while depth >= 0 and not search.stop[0]:
        if not _individualise_next(cells, search, depth, found):
            depth -= 1
            continue
        invariant = refine(cells, depth + 1)
        if depth >= best_depth or invariant > state[BEST_HASH, depth]:
            state[BEST_HASH, depth], best_depth, has_best = invariant, depth + 1, False
        elif invariant < state[BEST_HASH, depth]:
            continue
        if target_cell(vertices, cells.size) != NONE:
            depth += 1
            state[PATH, depth] = NONE
        elif has_best:
            if found < len(search.automorphisms):
                for position in range(cells.size):
                    vertex = state[BEST_ORDER, position]
                    search.automorphisms[found, vertex] = vertices[ORDER, position]
                found += 1
            depth = _divergence_depth(state)
        else:
            has_best = True
            for position in range(cells.size):
                state[BEST_ORDER, position] = vertices[ORDER, position]
                state[BEST_PATH, position] = state[PATH, position]
    _find_orbits(cells, search, depth + 1, found)


@kernel_helper
def _divergence_depth(state: Int64s) -> int:
    """Return the first depth at which the current path differs from the best one."""
    depth = 0
    while state[PATH, depth] == state[BEST_PATH, depth]:
        depth += 1
    return depth


@kernel_helper
def target_cell(vertices: Int64s, size: int) -> int:
    """Return where the first cell of several vertices starts, or NONE if there is no such cell."""
    for position in range(1, size):
        if vertices[CUT, position] == UNCUT:
            return position - 1
    return NONE


@kernel_helper
def _individualise_next(cells: Cells, search: OrderSearch, depth: int, found: int) -> bool:
    """Restore the partition at `depth`, and pick the next vertex of its target cell to try.

    Only the smallest vertex of each orbit is tried. KEY is set so that the next refinement gives it
    a cell of its own. Returns False if none is left. `found` counts the stored automorphisms.
    """
    vertices, state = cells.vertices, search.state
    for position in range(cells.size):
        if vertices[CUT, position] > depth:
            vertices[CUT, position] = UNCUT
    tried, chosen = state[PATH, depth], UNCUT
    _find_orbits(cells, search, depth, found * (tried != NONE))
    start = target_cell(vertices, cells.size)
    for position in range(start, cell_end(vertices, start, cells.size)):
        vertex = vertices[ORDER, position]
        if tried < vertex < chosen and state[ORBIT, vertex] == vertex:
            chosen = vertex
    state[PATH, depth] = chosen
    for position in range(cells.size):
        vertices[KEY, vertices[ORDER, position]] = vertices[ORDER, position] != chosen
    return chosen != UNCUT


@kernel_helper
def _find_orbits(cells: Cells, search: OrderSearch, depth: int, found: int) -> None:
    """Fill ORBIT from those stored automorphisms that fix the path's first `depth` vertices."""
    vertices, state, images = cells.vertices, search.state, search.automorphisms
    for position in range(cells.size):
        state[ORBIT, vertices[ORDER, position]] = vertices[ORDER, position]
    for row in range(found):
        keeps_path = True
        for level in range(depth):
            keeps_path &= images[row, state[PATH, level]] == state[PATH, level]
        for position in range(cells.size * keeps_path):
            join_orbits(state, vertices[ORDER, position], images[row, vertices[ORDER, position]])


@kernel_helper
def join_orbits(state: Int64s, first: int, second: int) -> None:
    """Unite two vertices' orbits in the union-find forest. A root is the smallest vertex."""
    while state[ORBIT, first] != state[ORBIT, second]:
        if state[ORBIT, first] < state[ORBIT, second]:
            first, second = second, first
        above, state[ORBIT, first] = state[ORBIT, first], state[ORBIT, second]
        first = above
