"""The fixed buffer into which one task's kernel writes its patterns."""

from typing import NamedTuple

import numpy as np

from miners._closed.tree import Found
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel_inline

_PATTERNS = 1 << 14
_EDGES = 1 << 18


class Output(NamedTuple):
    """`used` counts the patterns and edges written."""

    used: Int64s
    heads: Int64s
    edges: Int32s


def new_output(largest: int, columns: int) -> Output:
    """`largest` bounds the edges of one pattern."""
    edges = np.empty((_EDGES + largest, columns), np.int32)
    return Output(np.zeros(2, np.int64), np.empty((3, _PATTERNS), np.int64), edges)


def found_in(output: Output) -> Found:
    patterns, edges = output.used
    supports, supergraph_supports, sizes = output.heads[:, :patterns].copy()
    return Found(supports, supergraph_supports, sizes, output.edges[:edges].copy())


@kernel_inline
def is_full(output: Output) -> bool:
    return output.used[0] == _PATTERNS or output.used[1] > _EDGES


@kernel_inline
def add_pattern(output: Output, support: int, supergraph_support: int, size: int) -> int:
    """Gives the row of `edges` at which the caller writes the pattern's edges."""
    number, first_edge = output.used[0], output.used[1]
    output.heads[0, number] = support
    output.heads[1, number] = supergraph_support
    output.heads[2, number] = size
    output.used[0], output.used[1] = number + 1, first_edge + size
    return first_edge
