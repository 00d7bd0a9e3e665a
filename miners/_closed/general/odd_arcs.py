"""Examines the arcs of an embedding's newest vertex that close a ring, or are of a rare kind.

An arc that closes a ring is a back edge. It also takes away a free neighbour of the vertex that it
reaches, which is the only way, besides the edge just added, for an embedding to lose an extension.
"""

from miners._closed.general.blanket import (
    BIT,
    LAST_GRAPH,
    SUPPORT,
    Node,
    edge_at,
    put_entry,
    word_of,
)
from miners._closed.general.dfs_code import Extension
from miners._closed.general.embeddings import EmbeddingTable, index_in, is_free
from miners._closed.general.host import (
    COMMON_SLOTS,
    MASKED_SLOTS,
    REVERSE,
    SLOT,
    HostGraphs,
    bit_of,
)
from miners._closed.general.newest_vertex import Survey
from miners._closed.tasks import NO_ROOM
from miners._core.graphs import Int64s
from miners._core.kernels import as_index, as_int, kernel_helper, kernel_inline

# The BIT of an entry that has none yet, and whose embeddings are in `Survey.listed`.
LISTED = -1


@kernel_helper
def examine_odd_arcs(
    host: HostGraphs, node: Node, arcs: int, survey: Survey, blanket: Int64s, stop: Int64s
) -> tuple[int, int]:
    """Turn the `arcs` listed into occurrences of entries, and correct the embeddings' bits.

    New entries are added, with their supports, to `blanket`, which is the node's with room after
    it. Return the numbers of entries, or NO_ROOM, and of occurrences.
    """
    table, count, listed = node.table, len(node.blanket), 0
    for entry in range(count):
        survey.entries[_cell_of(host, edge_at(blanket, entry), table.width)] = entry + 1
    for position in range(arcs):
        row, arc = survey.listed[position, 0], survey.listed[position, 1]
        neighbour, kind = host.targets[arc], host.arc_kinds[arc]
        index = index_in(table, row, neighbour)
        if index < table.width:
            lost = Extension(index, table.width, as_int(host.kinds[kind, REVERSE]))
            entry = survey.entries[_cell_of(host, lost, table.width)] - 1
            if entry >= 0:
                is_lost = not _can_grow(host, table, row, neighbour, lost.kind)
                word = as_index(word_of(blanket, entry))
                node.bits[word, row] &= ~(bit_of(blanket[entry, BIT]) * is_lost)
        elif host.kinds[kind, SLOT] < COMMON_SLOTS:  # It only shared its bit with an image.
            survey.slots[row] |= bit_of(host.kinds[kind, SLOT])
            continue
        edge = Extension(table.width - 1, index, as_int(kind))
        entry = survey.entries[_cell_of(host, edge, table.width)] - 1
        if count == len(blanket) or stop[0]:
            return NO_ROOM, 0
        if entry < 0:
            entry, count = count, count + 1
            survey.entries[_cell_of(host, edge, table.width)] = count
            put_entry(blanket, entry, edge, as_int(0), as_int(LISTED))
        graph, counts = survey.graphs[survey.groups[row]], blanket[as_index(entry)]
        counts[SUPPORT] += host.weights[as_index(graph)] * (counts[LAST_GRAPH] != graph)
        counts[LAST_GRAPH] = graph
        survey.listed[as_index(listed), 0], survey.listed[as_index(listed), 1] = row, entry
        listed += 1
    for entry in range(count):
        survey.entries[_cell_of(host, edge_at(blanket, entry), table.width)] = 0
    return count, listed


@kernel_inline
def _cell_of(host: HostGraphs, edge: Extension, width: int) -> tuple[int, int]:
    """Return the cell of `Survey.entries` for a tree edge, or a back edge of the newest vertex.

    Older back edges are never looked up, and share a row that nothing else uses.
    """
    start, end, kind = edge
    row = 2 * start if end == width else 2 * (end if start == width - 1 else width) + 1
    return as_index(row), as_index(host.kinds[as_index(kind), SLOT])


@kernel_inline
def _can_grow(host: HostGraphs, table: EmbeddingTable, row: int, vertex: int, kind: int) -> bool:
    """Whether a host vertex has an arc of this kind to a vertex outside the embedding."""
    slot = min(as_int(host.kinds[as_index(kind), SLOT]), MASKED_SLOTS)
    neighbours = host.slot_neighbours[as_index(slot), as_index(vertex)]
    if neighbours and not host.vertices[as_index(vertex)].in_large_graph:
        return neighbours & ~table.masks[as_index(row)] != 0
    for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
        if host.arc_kinds[arc] == kind and is_free(table, row, host.targets[arc]):
            return True
    return False
