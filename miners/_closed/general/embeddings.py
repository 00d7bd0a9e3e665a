"""The embeddings of a pattern: all of them, but for those that a host's symmetry repeats."""

from typing import NamedTuple

from miners._closed.general.code import Edge
from miners._closed.general.host import BUCKETS, KIND, MIRROR, SLOT, TO, Host, UInt32s, vertex_bit
from miners._core.graphs import Int64s
from miners._core.kernels import as_int, kernel_helper, kernel_inline

NO_ROOM = -1
_SIGN = -(2**63)


class Embeddings(NamedTuple):
    """A row of host vertices for each embedding, graph by graph.

    `masks` has the bits of a row's vertices, and is negative if the graph is so large that vertices
    share bits. At the first row of a graph, `graph_ends` tells where that graph's rows end.
    """

    rows: UInt32s
    masks: Int64s
    graph_ends: UInt32s


@kernel_helper
def embed_first_edge(host: Host, kind: int, space: Embeddings) -> int:
    """Gives the number of rows written, or NO_ROOM."""
    count, first = 0, 0
    for vertex in range(len(host.graph_of)):
        for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
            if host.arcs[arc, KIND] != kind or host.is_echo[vertex]:
                continue
            if host.arcs[arc, MIRROR] != host.arcs[arc, TO]:
                continue
            if count == len(space.rows):
                return NO_ROOM
            graph, neighbour = host.graph_of[vertex], host.arcs[arc, TO]
            space.rows[count, 0], space.rows[count, 1] = vertex, neighbour
            space.masks[count] = vertex_bit(vertex) | vertex_bit(neighbour)
            space.masks[count] |= _SIGN * host.is_large[graph]
            first = first if host.graph_of[space.rows[first, 0]] == graph else count
            count += 1
            space.graph_ends[first] = count
    return count


@kernel_helper
def embed_extension(
    host: Host, found: Embeddings, edge: Edge, space: Embeddings, stop: Int64s
) -> int:
    """Like `embed_first_edge`, for the pattern of `found` with one more edge."""
    count, first, width = 0, 0, found.rows.shape[1]
    while first < len(found.rows):
        end, first_written = as_int(found.graph_ends[first]), count
        for row in range(first, end):
            for arc in arcs_to_try(host, found, row, edge):
                if not extends(host, found, row, arc, edge):
                    continue
                if edge.end == width and _is_mirrored(host, found, row, arc):
                    continue
                if count == len(space.rows) or stop[0]:
                    return NO_ROOM
                for index in range(width):
                    space.rows[count, index] = found.rows[row, index]
                space.rows[count, edge.end] = host.arcs[arc, TO]
                space.masks[count] = found.masks[row] | vertex_bit(host.arcs[arc, TO])
                count += 1
        if count > first_written:
            space.graph_ends[first_written] = count
        first = end
    return count


@kernel_inline
def arcs_to_try(host: Host, found: Embeddings, row: int, edge: Edge) -> range:
    """The arcs that leave the edge's start, or none if the bits show that none can extend."""
    vertex, mask = found.rows[row, edge.start], found.masks[row]
    ends = ~mask if edge.end == found.rows.shape[1] else vertex_bit(found.rows[row, edge.end])
    is_open = host.reach[vertex, host.kinds[edge.kind, SLOT] & (BUCKETS - 1)] & ends != 0
    first, end = host.offsets[vertex], host.offsets[vertex + 1]
    return range(first, end if is_open | (mask < 0) else first)


@kernel_inline
def extends(host: Host, found: Embeddings, row: int, arc: int, edge: Edge) -> bool:
    """Whether an arc that leaves the edge's start is an occurrence of the edge."""
    if host.arcs[arc, KIND] != edge.kind:
        return False
    if edge.end < found.rows.shape[1]:
        return host.arcs[arc, TO] == found.rows[row, edge.end]
    return is_free(found, row, host.arcs[arc, TO])


@kernel_inline
def is_free(found: Embeddings, row: int, vertex: int) -> bool:
    if found.masks[row] >= 0:
        return not found.masks[row] & vertex_bit(vertex)
    return index_in(found, row, vertex) == found.rows.shape[1]


@kernel_inline
def index_in(found: Embeddings, row: int, vertex: int) -> int:
    """The pattern vertex that an embedding maps to a host vertex, or the first unused index."""
    if found.masks[row] & vertex_bit(vertex):
        for index in range(found.rows.shape[1] - 1, -1, -1):
            if found.rows[row, index] == vertex:
                return index
    return found.rows.shape[1]


@kernel_inline
def _is_mirrored(host: Host, found: Embeddings, row: int, arc: int) -> bool:
    """An automorphism that leaves the embedding in place takes this arc to an earlier one."""
    mirror = host.arcs[arc, MIRROR]
    if mirror == host.arcs[arc, TO] or found.masks[row] & host.moved[arc]:
        return False
    return is_free(found, row, mirror)
