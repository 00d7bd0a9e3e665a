"""The embeddings of a pattern, which the paper calls its locations or occurrences (§3).

An embedding maps each pattern vertex to a host vertex, and a child's embeddings are made by
extending its parent's. Two that differ by an automorphism of the pattern are both kept, because the
pruning matches extensions by pattern vertex. Only those that differ by an automorphism of the host
may be skipped (see `automorphisms.py`).
"""

from typing import NamedTuple

from miners._closed.general.dfs_code import Extension
from miners._closed.general.host import BUCKETS, IMAGE, KIND, SLOT, TO, HostGraphs, UInt32s, bit_of
from miners._closed.tasks import NO_ROOM
from miners._core.graphs import Int64s
from miners._core.kernels import as_int, kernel_helper, kernel_inline

_SIGN = -(2**63)


class EmbeddingTable(NamedTuple):
    """A pattern's embeddings, grouped by graph.

    `rows[e, v]` is the host vertex that embedding e maps pattern vertex v to. `masks[e]` is the bit
    mask of those host vertices. It is negative if the graph is so large that vertices share bits.
    If e is a graph's first row, `graph_ends[e]` is where that graph's rows end.
    """

    rows: UInt32s
    masks: Int64s
    graph_ends: UInt32s


@kernel_helper
def embed_first_edge(host: HostGraphs, kind: int, out: EmbeddingTable) -> int:
    """Write the embeddings of a one-edge pattern to `out`. Return their number, or NO_ROOM."""
    count, first = 0, 0
    for vertex in range(len(host.graph_of)):
        for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
            if host.arcs[arc, KIND] != kind or host.has_lower_image[vertex]:
                continue
            if host.arcs[arc, IMAGE] != host.arcs[arc, TO]:
                continue
            if count == len(out.rows):
                return NO_ROOM
            graph, neighbour = host.graph_of[vertex], host.arcs[arc, TO]
            out.rows[count, 0], out.rows[count, 1] = vertex, neighbour
            out.masks[count] = bit_of(vertex) | bit_of(neighbour)
            out.masks[count] |= _SIGN * host.is_large[graph]
            first = first if host.graph_of[out.rows[first, 0]] == graph else count
            count += 1
            out.graph_ends[first] = count
    return count


@kernel_helper
def embed_extension(
    host: HostGraphs, table: EmbeddingTable, edge: Extension, out: EmbeddingTable, stop: Int64s
) -> int:
    """Extend the embeddings in `table` by an edge, into `out`. Return their number, or NO_ROOM.

    NO_ROOM is also returned as soon as `stop[0]` is set.
    """
    count, first, width = 0, 0, table.rows.shape[1]
    while first < len(table.rows):
        end, first_written = as_int(table.graph_ends[first]), count
        for row in range(first, end):
            for arc in arcs_to_try(host, table, row, edge):
                if not extends(host, table, row, arc, edge):
                    continue
                if edge.end == width and _repeats_by_symmetry(host, table, row, arc):
                    continue
                if count == len(out.rows) or stop[0]:
                    return NO_ROOM
                for index in range(width):
                    out.rows[count, index] = table.rows[row, index]
                out.rows[count, edge.end] = host.arcs[arc, TO]
                out.masks[count] = table.masks[row] | bit_of(host.arcs[arc, TO])
                count += 1
        if count > first_written:
            out.graph_ends[first_written] = count
        first = end
    return count


@kernel_inline
def arcs_to_try(host: HostGraphs, table: EmbeddingTable, row: int, edge: Extension) -> range:
    """Return the host arcs from the edge's start, or none if the bit masks rule them all out."""
    vertex, mask = table.rows[row, edge.start], table.masks[row]
    ends = ~mask if edge.end == table.rows.shape[1] else bit_of(table.rows[row, edge.end])
    is_open = host.slot_neighbours[vertex, host.kinds[edge.kind, SLOT] & (BUCKETS - 1)] & ends != 0
    first, end = host.offsets[vertex], host.offsets[vertex + 1]
    return range(first, end if is_open | (mask < 0) else first)


@kernel_inline
def extends(host: HostGraphs, table: EmbeddingTable, row: int, arc: int, edge: Extension) -> bool:
    """Whether a host arc from the edge's start is an occurrence of the edge in this embedding."""
    if host.arcs[arc, KIND] != edge.kind:
        return False
    if edge.end < table.rows.shape[1]:
        return host.arcs[arc, TO] == table.rows[row, edge.end]
    return is_free(table, row, host.arcs[arc, TO])


@kernel_inline
def is_free(table: EmbeddingTable, row: int, vertex: int) -> bool:
    """Whether a host vertex lies outside the embedding."""
    if table.masks[row] >= 0:
        return not table.masks[row] & bit_of(vertex)
    return index_in(table, row, vertex) == table.rows.shape[1]


@kernel_inline
def index_in(table: EmbeddingTable, row: int, vertex: int) -> int:
    """Return the pattern vertex that is mapped to a host vertex, or else the first unused index."""
    if table.masks[row] & bit_of(vertex):
        for index in range(table.rows.shape[1] - 1, -1, -1):
            if table.rows[row, index] == vertex:
                return index
    return table.rows.shape[1]


@kernel_inline
def _repeats_by_symmetry(host: HostGraphs, table: EmbeddingTable, row: int, arc: int) -> bool:
    """Whether a host automorphism that fixes the embedding maps this arc to an earlier one."""
    image = host.arcs[arc, IMAGE]
    if image == host.arcs[arc, TO] or table.masks[row] & host.moved[arc]:
        return False
    return is_free(table, row, image)
