"""The DFS code of the current pattern, which grows and shrinks as the search moves."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.general.host import KIND, REVERSE, WAY, UInt32s
from miners._core.graphs import Int32s
from miners._core.kernels import as_int, kernel_helper, kernel_inline

# The columns of `Code.arcs`, beside KIND. NEXT chains the arcs that leave one vertex.
START, END, NEXT = 0, 1, 3
# The cells of `Code.size`.
EDGES, VERTICES = 0, 1
OFF_PATH, RIGHTMOST = -2, -1


class Edge(NamedTuple):
    """An extension, by pattern vertex index. A tree edge ends at the first unused index."""

    start: int
    end: int
    kind: int


class Code(NamedTuple):
    """Step s of the code is arc 2s, and arc 2s + 1 is the same edge from its other end.

    `joined[u, v]` has the WAY bits of the arcs from u to v. `onward[v]` is the kind of the arc by
    which the rightmost path leaves v, or OFF_PATH, or RIGHTMOST. `kinds` is the host's table.
    """

    kinds: UInt32s
    size: NDArray[np.int64]
    arcs: Int32s
    first_arc: Int32s
    entry_arc: Int32s
    onward: Int32s
    joined: NDArray[np.uint8]


def empty_code(kinds: UInt32s, levels: int) -> Code:
    """A single vertex, with room for an edge at each level."""
    return Code(
        kinds,
        np.array([0, 1], np.int64),
        np.zeros((2 * levels, 4), np.int32),
        np.full(levels + 1, -1, np.int32),
        np.zeros(levels + 1, np.int32),
        np.zeros(levels + 1, np.int32),
        np.zeros((levels + 1, levels + 1), np.uint8),
    )


@kernel_helper
def push_edge(code: Code, edge: Edge) -> None:
    start, end, kind = edge
    first = 2 * code.size[EDGES]
    code.size[EDGES] += 1
    if end > start:
        code.size[VERTICES] += 1
        code.entry_arc[end] = first
    for arc in range(first, first + 2):
        code.arcs[arc, START], code.arcs[arc, END], code.arcs[arc, KIND] = start, end, kind
        code.arcs[arc, NEXT], code.first_arc[start] = code.first_arc[start], arc
        code.joined[start, end] ^= code.kinds[kind, WAY]
        start, end, kind = end, start, as_int(code.kinds[kind, REVERSE])


@kernel_helper
def pop_edge(code: Code) -> None:
    code.size[EDGES] -= 1
    first = 2 * code.size[EDGES]
    code.size[VERTICES] -= code.arcs[first, END] > code.arcs[first, START]
    for arc in range(first, first + 2):
        start, end = code.arcs[arc, START], code.arcs[arc, END]
        code.first_arc[start] = code.arcs[arc, NEXT]
        code.joined[start, end] ^= code.kinds[code.arcs[arc, KIND], WAY]


@kernel_helper
def trace_rightmost_path(code: Code) -> None:
    vertex = code.size[VERTICES] - 1
    for other in range(vertex):
        code.onward[other] = OFF_PATH
    code.onward[vertex] = RIGHTMOST
    while vertex > 0:
        arc = code.entry_arc[vertex]
        vertex = code.arcs[arc, START]
        code.onward[vertex] = code.arcs[arc, KIND]


@kernel_inline
def is_right(code: Code, edge: Edge) -> bool:
    """Whether the pattern or a descendant may add this edge; if not, it is in the left blanket.

    Beyond "rightmost", only rules that rule the edge out for every descendant may be used here.
    A full test of minimality would not do: a code that is not minimal now can be so with more
    edges before this one.
    """
    start, end, kind = edge
    if kind < code.arcs[0, KIND]:
        return False
    if end == code.size[VERTICES]:
        return code.onward[start] != OFF_PATH and kind >= code.onward[start]
    if code.onward[start] != RIGHTMOST:
        return False
    return code.onward[end] != OFF_PATH and code.kinds[kind, REVERSE] >= code.onward[end]


@kernel_inline
def extension_order(edge: Edge) -> int:
    """Sorts the extensions of one code: back edges first, then tree edges from the deepest up."""
    start, end, kind = edge
    return ((end if end < start else (1 << 30) - start) << 32) + kind
