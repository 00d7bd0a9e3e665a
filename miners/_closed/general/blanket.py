"""A pattern's blanket: its extensions by one edge that may be frequent, and the δ test on them.

A blanket is a table with a row for each extension. Only the newest vertex can have extensions that
the parent lacks, so the others are inherited, with the parent's support as an upper bound.
"""

from typing import NamedTuple

from miners._closed.general.code import (
    END,
    START,
    VERTICES,
    Code,
    Edge,
    extension_order,
    is_right,
)
from miners._closed.general.embeddings import NO_ROOM, Embeddings, arcs_to_try, extends, index_in
from miners._closed.general.host import KIND, SLOT, TO, WAY, Host, vertex_bit
from miners._core.graphs import Int64s
from miners._core.kernels import as_int, kernel_helper, kernel_inline

# The columns of a blanket, after START, END and KIND. The last two serve only while counting.
SUPPORT, IS_EXACT, _LAST_GRAPH, _NEXT = 3, 4, 5, 6
COLUMNS = 7


class Census(NamedTuple):
    """Scratch for counting. `chains[slot]`, otherwise -1, links rows that differ only in their end.

    `counted[v]`, otherwise 0, has the bits of the free neighbours that were counted from v.
    """

    chains: Int64s
    counted: Int64s


@kernel_helper
def inherit(code: Code, parents: Int64s, minimum: int, blanket: Int64s) -> int:
    """Copy what is left of the parent's blanket. Gives the number of rows."""
    count = 0
    for entry in range(len(parents)):
        start, end, kind = edge_at(parents, entry)
        end = end if end < start else code.size[VERTICES]
        is_taken = code.joined[start, end] & code.kinds[kind, WAY]
        if parents[entry, SUPPORT] >= minimum and not is_taken:
            blanket[count, START], blanket[count, END], blanket[count, KIND] = start, end, kind
            blanket[count, SUPPORT], blanket[count, IS_EXACT] = parents[entry, SUPPORT], False
            count += 1
    return count


@kernel_helper
def count_at_vertex(
    host: Host, code: Code, found: Embeddings, start: int, census: Census, blanket: Int64s
) -> int:
    """List and count the extensions from one vertex. Gives the number of rows, or NO_ROOM."""
    count, width, chains = 0, found.rows.shape[1], census.chains
    parent = code.arcs[code.entry_arc[start], START] if start > 0 else 1
    for row in range(len(found.rows)):
        vertex = found.rows[row, start]
        if _is_old_news(host, found, row, vertex, found.rows[row, parent], census):
            continue
        graph = host.graph_of[vertex]
        for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
            end, kind = index_in(found, row, host.arcs[arc, TO]), host.arcs[arc, KIND]
            if start < end < width or code.joined[start, end] & host.kinds[kind, WAY]:
                continue  # A back edge counts at its later end.
            slot = host.kinds[kind, SLOT]
            entry = chains[slot]
            while entry >= 0 and blanket[entry, END] != end:
                entry = blanket[entry, _NEXT]
            if entry < 0:
                if count == len(blanket):
                    return NO_ROOM
                entry, count = count, count + 1
                blanket[entry, START], blanket[entry, END], blanket[entry, KIND] = start, end, kind
                blanket[entry, SUPPORT], blanket[entry, IS_EXACT] = 0, True
                blanket[entry, _NEXT], chains[slot] = chains[slot], entry
                blanket[entry, _LAST_GRAPH] = -1
            if blanket[entry, _LAST_GRAPH] != graph:
                blanket[entry, _LAST_GRAPH] = graph
                blanket[entry, SUPPORT] += host.weights[graph]
    for vertex in found.rows[:, start]:
        census.counted[vertex] = 0
    for entry in range(count):
        chains[host.kinds[blanket[entry, KIND], SLOT]] = -1
    return count


@kernel_inline
def _is_old_news(
    host: Host, found: Embeddings, row: int, vertex: int, parent: int, census: Census
) -> bool:
    """The embedding has no back edge at the vertex, and no tree edge that an earlier one lacked."""
    neighbours, mask, counted = host.neighbours[vertex], found.masks[row], census.counted[vertex]
    census.counted[vertex] = counted | neighbours & ~mask
    return neighbours & (mask | ~counted) == vertex_bit(parent)


@kernel_helper
def list_children(
    host: Host, code: Code, found: Embeddings, blanket: Int64s, support: int, minimum: int
) -> int:
    """Move the frequent right blanket to the front, in the order of DFS codes. Gives its size."""
    count = 0
    for entry in range(len(blanket)):
        edge = edge_at(blanket, entry)
        if not is_right(code, edge) or not _reaches(host, found, blanket, entry, support, minimum):
            continue
        _swap_rows(blanket, entry, count)
        place, count = count, count + 1
        while place > 0 and extension_order(edge_at(blanket, place - 1)) > extension_order(edge):
            _swap_rows(blanket, place - 1, place)
            place -= 1
    return count


@kernel_helper
def best_extension(
    host: Host, found: Embeddings, blanket: Int64s, support: int, minimum: int, enough: int
) -> int:
    """The largest frequent support in the blanket, or 0; but it stops at one that is `enough`."""
    best = 0
    for entry in range(len(blanket)):
        if blanket[entry, IS_EXACT] and blanket[entry, SUPPORT] >= minimum:
            best = max(best, blanket[entry, SUPPORT])
    for entry in range(len(blanket)):
        if best >= enough:
            break
        if _reaches(host, found, blanket, entry, support, max(minimum, best + 1)):
            best = blanket[entry, SUPPORT]
    return best


@kernel_helper
def _reaches(
    host: Host, found: Embeddings, blanket: Int64s, entry: int, support: int, least: int
) -> bool:
    """Count an extension graph by graph, until too few are left for it to reach `least` (Lemma 2).

    The row keeps what was learned: the support, or else a tighter bound.
    """
    if blanket[entry, IS_EXACT] or blanket[entry, SUPPORT] < least:
        return blanket[entry, SUPPORT] >= least
    edge, first = edge_at(blanket, entry), 0
    while first < len(found.rows) and support >= least:
        end = as_int(found.graph_ends[first])
        if not _occurs(host, found, first, end, edge):
            support -= host.weights[host.graph_of[found.rows[first, 0]]]
        first = end
    blanket[entry, SUPPORT], blanket[entry, IS_EXACT] = support, support >= least
    return support >= least


@kernel_inline
def _occurs(host: Host, found: Embeddings, first: int, end: int, edge: Edge) -> bool:
    for row in range(first, end):
        for arc in arcs_to_try(host, found, row, edge):
            if extends(host, found, row, arc, edge):
                return True
    return False


@kernel_inline
def edge_at(blanket: Int64s, entry: int) -> Edge:
    return Edge(blanket[entry, START], blanket[entry, END], blanket[entry, KIND])


@kernel_inline
def _swap_rows(blanket: Int64s, one: int, other: int) -> None:
    for column in range(IS_EXACT + 1):
        blanket[one, column], blanket[other, column] = blanket[other, column], blanket[one, column]
