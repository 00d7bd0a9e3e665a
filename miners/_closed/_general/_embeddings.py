"""Every embedding of the current pattern, automorphic ones too, stacked level by level."""

from typing import NamedTuple

from miners._closed._general._host import IS_BRIDGE, KIND, TO, Host
from miners._graphs import Int32s, Int64s
from miners._kernel import inline_kernel, kernel


class Edge(NamedTuple):
    """An extension, by pattern vertex index. A tree edge ends at the first unused index."""

    start: int
    end: int
    kind: int


@kernel
def embed_first_edge(host: Host, kind: int, space: Int32s) -> int:
    """Write a row of host vertices for each embedding. Gives the cells used, or -1 for no room."""
    used = 0
    for vertex in range(len(host.graph_of)):
        for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
            if host.arcs[arc, KIND] == kind:
                if used + 2 > len(space):
                    return -1
                space[used], space[used + 1] = vertex, host.arcs[arc, TO]
                used += 2
    return used


@kernel
def embed_extension(host: Host, rows: Int32s, edge: Edge, space: Int32s, stop: Int64s) -> int:
    """Like `embed_first_edge`, for the pattern of `rows` with one more edge."""
    used, width = 0, rows.shape[1]
    for row in range(len(rows)):
        vertex = rows[row, edge.start]
        for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
            neighbour = host.arcs[arc, TO]
            if host.arcs[arc, KIND] == edge.kind and index_in(rows, row, neighbour) == edge.end:
                if used + width >= len(space) or stop[0]:
                    return -1
                for index in range(width):
                    space[used + index] = rows[row, index]
                space[used + width] = neighbour
                used += max(width, edge.end + 1)
    return used


@kernel
def is_feasibly_matched(host: Host, rows: Int32s, edge: Edge) -> bool:
    """Every embedding has the extension, and as a bridge if it is a tree edge."""
    is_back = edge.end < rows.shape[1]
    for row in range(len(rows)):
        vertex, matched = rows[row, edge.start], False
        for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
            if host.arcs[arc, KIND] == edge.kind and (is_back or host.arcs[arc, IS_BRIDGE]):
                matched |= index_in(rows, row, host.arcs[arc, TO]) == edge.end
        if not matched:
            return False
    return True


@kernel
def is_in_every_graph(host: Host, rows: Int32s, edge: Edge) -> bool:
    """Each graph that holds the pattern has an embedding with the extension."""
    graph, matched = -1, True
    for row in range(len(rows)):
        if host.graph_of[rows[row, 0]] != graph:
            if not matched:
                return False
            graph, matched = host.graph_of[rows[row, 0]], False
        if not matched:
            vertex = rows[row, edge.start]
            for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
                if host.arcs[arc, KIND] == edge.kind:
                    matched |= index_in(rows, row, host.arcs[arc, TO]) == edge.end
    return matched


@inline_kernel
def index_in(rows: Int32s, row: int, vertex: int) -> int:
    """The pattern vertex that an embedding maps to a host vertex, or the first unused index."""
    index = 0
    while index < rows.shape[1] and rows[row, index] != vertex:
        index += 1
    return index
