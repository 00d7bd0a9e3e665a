"""Patterns as flat arrays: the buffer that a kernel writes to, and what is copied out of it.

A depth-first search finds patterns that start with the same edges one after the other. Those edges
are stored once, in a prefix tree, so a pattern takes little more room than its last edge.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import Int32s, Int64s, offsets_of
from miners._core.kernels import kernel, kernel_helper, kernel_inline

_MAX_PATTERNS = 1 << 14
_MAX_ROWS = 1 << 17
_MAX_LIST_BYTES = 1 << 21
# The cells of `PatternBuffer.used`.
_PATTERNS, _ROWS, LIST_BYTES, _LATEST_SIZE = 0, 1, 2, 3

Bytes = NDArray[np.uint8]


class FoundPatterns(NamedTuple):
    """Patterns, with a cell for each in the first five arrays.

    A pattern has `sizes` edges, and its last one is the row `last_rows` of `edges`. The edge before
    that of row r lies `steps_back[r]` rows earlier, or that is 0. A row is one step of a DFS code
    on the general path, and one item on the tuned path. Here items are numbered from the most
    frequent one down, so that a row means the same at any minimum.

    On the general path, a pattern's list of graphs is at `list_starts` in `graph_lists`.
    """

    supports: Int64s
    supergraph_supports: Int64s
    sizes: Int64s
    last_rows: Int64s
    list_starts: Int64s
    edges: Int32s
    steps_back: Int32s
    graph_lists: Bytes


class PatternBuffer(NamedTuple):
    """The fixed space for one task's patterns, since kernels cannot allocate.

    The rows of `headers` are the first five arrays of `FoundPatterns`. A kernel writes a pattern's
    edges to `draft`, and calls `add_pattern`. `latest_rows` are the rows of the pattern before.
    """

    used: Int64s
    headers: Int64s
    edges: Int32s
    steps_back: Int32s
    graph_lists: Bytes
    draft: Int32s
    latest_rows: Int64s


def new_buffer(most_edges: int, columns: int, most_list_bytes: int = 0) -> PatternBuffer:
    """Allocate a buffer. Until it `is_full`, one more pattern of at most this size always fits."""
    return PatternBuffer(
        used=np.zeros(4, np.int64),
        headers=np.empty((5, _MAX_PATTERNS), np.int64),
        edges=np.empty((_MAX_ROWS + most_edges, columns), np.int32),
        steps_back=np.empty(_MAX_ROWS + most_edges, np.int32),
        graph_lists=np.empty(_MAX_LIST_BYTES + most_list_bytes, np.uint8),
        draft=np.empty((most_edges, columns), np.int32),
        latest_rows=np.empty(most_edges, np.int64),
    )


def patterns_in(buffer: PatternBuffer) -> FoundPatterns:
    """Copy out the used part of a buffer, so that the rest can be freed."""
    patterns, rows, list_bytes, _ = buffer.used
    supports, supergraph_supports, sizes, last_rows, list_starts = buffer.headers[
        :, :patterns
    ].copy()
    headers = supports, supergraph_supports, sizes, last_rows, list_starts
    edges, steps_back = buffer.edges[:rows].copy(), buffer.steps_back[:rows].copy()
    return FoundPatterns(*headers, edges, steps_back, buffer.graph_lists[:list_bytes].copy())


@kernel_inline
def is_full(buffer: PatternBuffer) -> bool:
    used = buffer.used
    return (
        used[_PATTERNS] == _MAX_PATTERNS
        or used[_ROWS] > _MAX_ROWS
        or used[LIST_BYTES] > _MAX_LIST_BYTES
    )


@kernel_helper
def add_pattern(
    buffer: PatternBuffer, support: int, supergraph_support: int, size: int, list_start: int
) -> None:
    """Store the pattern whose `size` edges are in the draft."""
    shared = min(size, buffer.used[_LATEST_SIZE])
    for position in range(size):
        for column in range(buffer.draft.shape[1] if position < shared else 0):
            if buffer.edges[buffer.latest_rows[position], column] != buffer.draft[position, column]:
                shared = position
        if position >= shared:
            row = buffer.latest_rows[position] = buffer.used[_ROWS]
            buffer.used[_ROWS] += 1
            buffer.steps_back[row] = row - buffer.latest_rows[max(position - 1, 0)]
            for column in range(buffer.draft.shape[1]):
                buffer.edges[row, column] = buffer.draft[position, column]
    number, headers = buffer.used[_PATTERNS], buffer.headers
    headers[0, number], headers[1, number], headers[2, number] = support, supergraph_support, size
    headers[3, number], headers[4, number] = buffer.latest_rows[size - 1], list_start
    buffer.used[_PATTERNS], buffer.used[_LATEST_SIZE] = number + 1, size


def select(found: FoundPatterns, chosen: NDArray[np.bool_]) -> FoundPatterns:
    """Keep the patterns for which `chosen` is true, and the rows that they use."""
    if chosen.all():
        return found
    supports, supergraph_supports, sizes, last_rows, list_starts = (a[chosen] for a in found[:5])
    is_used = np.zeros(len(found.edges), np.bool_)
    is_used[last_rows] = True
    _mark_earlier_rows(found.steps_back, is_used)
    rows, numbers = np.flatnonzero(is_used), np.cumsum(is_used) - 1
    steps_back = (numbers[rows] - numbers[rows - found.steps_back[rows]]).astype(np.int32)
    headers = supports, supergraph_supports, sizes, numbers[last_rows], list_starts
    return FoundPatterns(*headers, found.edges[rows], steps_back, found.graph_lists)


def concatenate(parts: Sequence[FoundPatterns]) -> FoundPatterns:
    """Join the patterns of several tasks."""
    found = FoundPatterns(*map(np.concatenate, zip(*parts, strict=True)))
    counts = [len(part.sizes) for part in parts]
    found.last_rows[:] += offsets_of([len(part.edges) for part in parts])[:-1].repeat(counts)
    found.list_starts[:] += offsets_of([len(p.graph_lists) for p in parts])[:-1].repeat(counts)
    return found


@kernel
def _mark_earlier_rows(steps_back: Int32s, is_used: NDArray[np.bool_]) -> None:
    for row in range(len(is_used) - 1, -1, -1):
        is_used[row - steps_back[row]] |= is_used[row]
