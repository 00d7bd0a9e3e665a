"""Apriori pruning: a candidate's subgraphs must all be frequent (2000, §2.2; 2003, §3.2.1).

Each vertex is removed in turn, and the rest is looked up in the level before. The papers normalise
the rest for that (2003, Figure 6). Here it is brought into canonical form, since each frequent
pattern is stored under that code alone.
"""

import numpy as np

from miners._agm.encoding.codes import code_length, is_connected
from miners._agm.general.canonical import BEST, Labeller, canonicalise
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_inline


def find_subpatterns(
    codes: Int32s, size: int, frequent: Int32s, connected: bool
) -> tuple[Int64s, Int64s]:
    """Look up each graph without each of its vertices among the sorted `frequent` codes.

    Return the positions found, with a column for each vertex, and the indexes of the graphs that
    pass. In a connected search, a removal that disconnects a graph is skipped and gives -1.
    """
    places, complete = np.full((len(codes), size), -1), np.ones(len(codes), bool)
    scratch = np.empty(frequent.shape[1], np.int32), np.empty(size, np.int64)
    _find_all(codes, frequent, connected, Labeller.for_size(size - 1), scratch, places, complete)
    return places, np.flatnonzero(complete)


@kernel
def _find_all(
    codes: Int32s,
    frequent: Int32s,
    connected: bool,
    labeller: Labeller,
    scratch: tuple[Int32s, Int64s],
    places: Int64s,
    complete: np.ndarray,
) -> None:
    rest, components = scratch
    for row in range(len(codes)):
        for vertex in range(len(components)):
            if connected and not is_connected(codes[row], components, vertex):
                continue
            _copy_without(codes[row], len(components), vertex, rest)
            canonicalise(labeller, rest)
            places[row, vertex] = _place_of(labeller.codes[BEST], frequent)
            if places[row, vertex] < 0:
                complete[row] = False
                break


@kernel_inline
def _copy_without(code: Int32s, size: int, without: int, rest: Int32s) -> None:
    """Write into `rest` the code of the graph without the vertex `without`."""
    filled = 0
    for vertex in range(size):
        for cell in range(0 if vertex == without else vertex + 1):
            if cell != without + 1:
                rest[filled] = code[code_length(vertex) + cell]
                filled += 1


@kernel_inline
def _place_of(code: Int32s, sorted_codes: Int32s) -> int:
    """Find a code's position by binary search, or -1 if it is not there."""
    low, high = 0, len(sorted_codes)
    while low < high:
        middle, cell = (low + high) >> 1, 0
        while cell < len(code) and sorted_codes[middle, cell] == code[cell]:
            cell += 1
        if cell == len(code):
            return middle
        low, high = (middle + 1, high) if sorted_codes[middle, cell] < code[cell] else (low, middle)
    return -1
