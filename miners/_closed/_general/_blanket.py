"""A pattern's blanket, which is all its extensions by one edge: their supports, and pruning."""

from typing import NamedTuple

import numpy as np

from miners._closed._general._code import END, OFF_PATH, START, Code, is_right
from miners._closed._general._embeddings import (
    Edge,
    index_in,
    is_feasibly_matched,
    is_in_every_graph,
)
from miners._closed._general._host import KIND, SLOT, TO, WAY, Host
from miners._graphs import Int32s, Int64s
from miners._kernel import inline_kernel, kernel

# The columns of `Census.entries`, after START, END and KIND.
SUPPORT, _LAST_GRAPH, _NEXT = 3, 4, 5
NO_ROOM = -1


class Census(NamedTuple):
    """Extensions and their supports, in `entries` from row 1 on.

    `first_entry[start, slot]` begins a chain of those that differ only in their end. `index_of`
    maps host vertices to pattern vertices; stale values are told by looking back at the embedding.
    """

    entries: Int64s
    first_entry: Int32s
    index_of: Int32s
    stop: Int64s


def new_census(host: Host, levels: int, room: int, stop: Int64s) -> Census:
    slots = host.kinds[:, SLOT].max(initial=0) + 1
    return Census(
        np.empty((room, 6), np.int64),
        np.zeros((levels + 1, slots), np.int32),
        np.zeros(len(host.graph_of), np.int32),
        stop,
    )


@kernel
def has_constant_extension(host: Host, code: Code, rows: Int32s, left_only: bool) -> bool:
    """Whether an extension of the first embedding is in every graph, so that none loses support.

    With `left_only` it is the test of left-blanket pruning: the extension must be one that no
    descendant adds, and be feasible at every embedding.
    """
    for start in range(rows.shape[1]):
        for arc in range(host.offsets[rows[0, start]], host.offsets[rows[0, start] + 1]):
            end, kind = index_in(rows, 0, host.arcs[arc, TO]), np.int64(host.arcs[arc, KIND])
            if start < end < rows.shape[1] or code.joined[start, end] & host.kinds[kind, WAY]:
                continue
            edge = Edge(start, end, kind)
            if left_only:
                if not is_right(code, start, end, kind) and is_feasibly_matched(host, rows, edge):
                    return True
            elif is_in_every_graph(host, rows, edge):
                return True
    return False


@kernel
def count_right_blanket(host: Host, code: Code, rows: Int32s, census: Census) -> int:
    """Count the extensions from the rightmost path. Gives the last entry, or NO_ROOM."""
    count, _ = _count_rows(host, code, rows, census, np.int64(0), np.bool_(True))
    _forget(host, census, count)
    return count


@kernel
def best_extension(
    host: Host, code: Code, rows: Int32s, census: Census, support: int, least: int, enough: int
) -> int:
    """The largest support in the blanket, graph by graph, stopping early (Proposition 4).

    The answer is exact from `least` up to `enough`. Otherwise it is on the same side of that range.
    """
    count, best, unseen, first = np.int64(0), 0, support, 0
    while first < len(rows) and best < enough and best + unseen >= least:
        graph, end = host.graph_of[rows[first, 0]], first + 1
        while end < len(rows) and host.graph_of[rows[end, 0]] == graph:
            end += 1
        count, largest = _count_rows(host, code, rows[first:end], census, count, np.bool_(False))
        if count == NO_ROOM:
            return NO_ROOM
        best, unseen, first = max(best, largest), unseen - host.weights[graph], end
    _forget(host, census, count)
    return best


@kernel
def _count_rows(
    host: Host, code: Code, rows: Int32s, census: Census, count: int, path_only: bool
) -> tuple[int, int]:
    """Add to the first `count` entries. Gives their new number and the largest support raised."""
    entries, width, largest = census.entries, rows.shape[1], 0
    for row in range(len(rows)):
        graph = host.graph_of[rows[row, 0]]
        for index in range(width):
            census.index_of[rows[row, index]] = index
        for start in range(width):
            if path_only and code.onward[start] == OFF_PATH:
                continue
            for arc in range(host.offsets[rows[row, start]], host.offsets[rows[row, start] + 1]):
                neighbour, kind = host.arcs[arc, TO], host.arcs[arc, KIND]
                end = census.index_of[neighbour]
                if end >= width or rows[row, end] != neighbour:
                    end = width
                elif end > start or code.joined[start, end] & host.kinds[kind, WAY]:
                    continue  # A back edge counts at its later end.
                slot = host.kinds[kind, SLOT]
                entry = census.first_entry[start, slot]
                while entry > 0 and entries[entry, END] != end:
                    entry = entries[entry, _NEXT]
                if entry == 0:
                    entry = count = count + 1
                    if entry == len(entries):
                        return NO_ROOM, 0
                    entries[entry, START], entries[entry, END] = start, end
                    entries[entry, KIND], entries[entry, SUPPORT] = kind, 0
                    entries[entry, _NEXT] = census.first_entry[start, slot]
                    entries[entry, _LAST_GRAPH], census.first_entry[start, slot] = -1, entry
                if entries[entry, _LAST_GRAPH] != graph:
                    entries[entry, _LAST_GRAPH] = graph
                    entries[entry, SUPPORT] += host.weights[graph]
                    largest = max(largest, entries[entry, SUPPORT])
        if census.stop[0]:
            return NO_ROOM, 0
    return count, largest


@inline_kernel
def _forget(host: Host, census: Census, count: int) -> None:
    for entry in range(1, count + 1):
        slot = host.kinds[census.entries[entry, KIND], SLOT]
        census.first_entry[census.entries[entry, START], slot] = 0
