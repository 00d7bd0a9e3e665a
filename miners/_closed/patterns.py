"""Patterns as flat arrays: the buffer that a kernel writes to, and what is copied out of it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel_inline

_MAX_PATTERNS = 1 << 14
_MAX_EDGES = 1 << 18


class FoundPatterns(NamedTuple):
    """Patterns laid end to end. Pattern p owns the next `sizes[p]` rows of `edges`.

    A row is one step of a DFS code on the general path, and one item on the tuned path. Here items
    are numbered from the most frequent one down, so that a row means the same at any minimum.
    """

    supports: Int64s
    supergraph_supports: Int64s
    sizes: Int64s
    edges: Int32s


class PatternBuffer(NamedTuple):
    """The fixed space for one task's patterns, since kernels cannot allocate.

    `used` counts the patterns and the edges written so far. The three rows of `headers` hold each
    pattern's support, supergraph support and number of edges.
    """

    used: Int64s
    headers: Int64s
    edges: Int32s


def select(found: FoundPatterns, chosen: NDArray[np.bool_]) -> FoundPatterns:
    """Keep the patterns for which `chosen` is true."""
    if chosen.all():
        return found
    return FoundPatterns(
        found.supports[chosen],
        found.supergraph_supports[chosen],
        found.sizes[chosen],
        found.edges[np.repeat(chosen, found.sizes)],
    )


def new_buffer(most_edges: int, columns: int) -> PatternBuffer:
    """Allocate a buffer. Until it `is_full`, a pattern of up to `most_edges` edges always fits."""
    edges = np.empty((_MAX_EDGES + most_edges, columns), np.int32)
    return PatternBuffer(np.zeros(2, np.int64), np.empty((3, _MAX_PATTERNS), np.int64), edges)


def patterns_in(buffer: PatternBuffer) -> FoundPatterns:
    """Copy out the used part of a buffer, so that the rest can be freed."""
    patterns, edges = buffer.used
    supports, supergraph_supports, sizes = buffer.headers[:, :patterns].copy()
    return FoundPatterns(supports, supergraph_supports, sizes, buffer.edges[:edges].copy())


@kernel_inline
def is_full(buffer: PatternBuffer) -> bool:
    return buffer.used[0] == _MAX_PATTERNS or buffer.used[1] > _MAX_EDGES


@kernel_inline
def add_pattern(buffer: PatternBuffer, support: int, supergraph_support: int, size: int) -> int:
    """Start a pattern, and return the row of `edges` from which the caller writes its edges."""
    number, first_edge = buffer.used[0], buffer.used[1]
    buffer.headers[0, number] = support
    buffer.headers[1, number] = supergraph_support
    buffer.headers[2, number] = size
    buffer.used[0], buffer.used[1] = number + 1, first_edge + size
    return first_edge
