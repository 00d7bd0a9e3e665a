"""The current pattern as a DFS code (§2.2.1), which grows and shrinks as the search moves.

A DFS code lists a graph's edges in the order of a depth-first traversal, and numbers the vertices
as they are discovered. A *tree edge* leads to a new vertex, and a *back edge* to a known one. The
*rightmost path* follows tree edges from vertex 0 to the newest vertex. In place of the paper's
three labels, each step has one number: the kind of its arc (see `host.py`).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.general.host import DIRECTION, REVERSE
from miners._core.graphs import Int32s, UInt32s
from miners._core.kernels import as_int, kernel_helper, kernel_inline

# The columns of `DfsCode.arcs`. NEXT chains the arcs that leave one vertex.
START, END, KIND, NEXT = 0, 1, 2, 3
# The cells of `DfsCode.size`.
EDGES, VERTICES = 0, 1
OFF_PATH, RIGHTMOST = -2, -1


class Extension(NamedTuple):
    """An edge to add, between two pattern vertices. A tree edge ends at the first unused index."""

    start: int
    end: int
    kind: int


class DfsCode(NamedTuple):
    """A DFS code that is also an adjacency list of its pattern.

    Step s of the code is arc 2s, and arc 2s + 1 is the same edge seen from its other end.
    `first_arc[v]` starts the chain of arcs that leave v, and `entry_arc[v]` is the tree edge that
    discovered v. `joined[u, v]` has the DIRECTION bits of the arcs from u to v. `path_kind[v]` is
    the kind of the arc by which the rightmost path leaves v, or OFF_PATH, or RIGHTMOST for the
    newest vertex. `kinds` is `HostGraphs.kinds`.
    """

    kinds: UInt32s
    size: NDArray[np.int64]
    arcs: Int32s
    first_arc: Int32s
    entry_arc: Int32s
    path_kind: Int32s
    joined: NDArray[np.uint8]


def empty_code(kinds: UInt32s, levels: int) -> DfsCode:
    """Make the code of a single vertex, with room for `levels` edges."""
    return DfsCode(
        kinds,
        np.array([0, 1], np.int64),
        np.zeros((2 * levels, 4), np.int32),
        np.full(levels + 1, -1, np.int32),
        np.zeros(levels + 1, np.int32),
        np.zeros(levels + 1, np.int32),
        np.zeros((levels + 1, levels + 1), np.uint8),
    )


@kernel_helper
def push_edge(code: DfsCode, edge: Extension) -> None:
    start, end, kind = edge
    first = 2 * code.size[EDGES]
    code.size[EDGES] += 1
    if end > start:
        code.size[VERTICES] += 1
        code.entry_arc[end] = first
    for arc in range(first, first + 2):
        code.arcs[arc, START], code.arcs[arc, END], code.arcs[arc, KIND] = start, end, kind
        code.arcs[arc, NEXT], code.first_arc[start] = code.first_arc[start], arc
        code.joined[start, end] ^= code.kinds[kind, DIRECTION]
        start, end, kind = end, start, as_int(code.kinds[kind, REVERSE])


@kernel_helper
def pop_edge(code: DfsCode) -> None:
    code.size[EDGES] -= 1
    first = 2 * code.size[EDGES]
    code.size[VERTICES] -= code.arcs[first, END] > code.arcs[first, START]
    for arc in range(first, first + 2):
        start, end = code.arcs[arc, START], code.arcs[arc, END]
        code.first_arc[start] = code.arcs[arc, NEXT]
        code.joined[start, end] ^= code.kinds[code.arcs[arc, KIND], DIRECTION]


@kernel_helper
def trace_rightmost_path(code: DfsCode) -> None:
    """Bring `path_kind` up to date, which `push_edge` and `pop_edge` do not do."""
    vertex = code.size[VERTICES] - 1
    for other in range(vertex):
        code.path_kind[other] = OFF_PATH
    code.path_kind[vertex] = RIGHTMOST
    while vertex > 0:
        arc = code.entry_arc[vertex]
        vertex = code.arcs[arc, START]
        code.path_kind[vertex] = code.arcs[arc, KIND]


@kernel_inline
def count_arcs(code: DfsCode, vertex: int, kind: int) -> int:
    """Return how many arcs of a kind leave a pattern vertex."""
    count, arc = 0, code.first_arc[vertex]
    while arc >= 0:
        count, arc = count + (code.arcs[arc, KIND] == kind), code.arcs[arc, NEXT]
    return count


@kernel_inline
def in_right_blanket(code: DfsCode, edge: Extension) -> bool:
    """Whether the pattern or a descendant may add this edge. If not, it is in the left blanket.

    The edge must be a rightmost extension, and must not be of a kind that a smaller code would have
    used earlier. Both rules hold for every descendant too.

    Definition 4 puts all that is not a child in the left blanket, which prunes too much: an edge
    that gives a non-minimal code here can give a minimal one after other edges have been added.
    """
    start, end, kind = edge
    if kind < code.arcs[0, KIND]:
        return False
    if end == code.size[VERTICES]:
        return code.path_kind[start] != OFF_PATH and kind >= code.path_kind[start]
    if code.path_kind[start] != RIGHTMOST:
        return False
    return code.path_kind[end] != OFF_PATH and code.kinds[kind, REVERSE] >= code.path_kind[end]


@kernel_inline
def extension_order(edge: Extension) -> int:
    """Return the key that sorts the extensions of one code in DFS order (Table 1).

    Back edges come first, then tree edges from the deepest vertex up. The last block of Table 1 is
    read with y₁ > y₂, since y is a back edge there.
    """
    start, end, kind = edge
    return ((end if end < start else (1 << 30) - start) << 32) + kind
