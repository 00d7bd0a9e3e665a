"""A pattern's blanket (Definition 4), and the δ test on it (§4.2, IsDTolClosed in Fig. 10).

The blanket is the set of the pattern's extensions by one edge. Support never rises as edges are
added, so the best support in the blanket decides whether the pattern is δ-closed (Proposition 3).

Here a blanket is a table with a row for each extension that may be frequent. The paper collects the
extensions anew for each pattern. But only the newest vertex can have ones that the parent lacks, so
the others are inherited. Their SUPPORT is an upper bound until IS_EXACT is set, and they are
counted only if that bound could matter.
"""

from typing import NamedTuple

from miners._closed.general.dfs_code import (
    END,
    START,
    VERTICES,
    DfsCode,
    Extension,
    extension_order,
    in_right_blanket,
)
from miners._closed.general.embeddings import EmbeddingTable, arcs_to_try, extends, index_in
from miners._closed.general.host import DIRECTION, KIND, SLOT, TO, HostGraphs, UInt32s, bit_of
from miners._closed.tasks import NO_ROOM
from miners._core.graphs import Int64s
from miners._core.kernels import as_int, kernel_helper, kernel_inline

# The columns of a blanket, after START, END and KIND. The last two serve only while counting.
SUPPORT, IS_EXACT, _LAST_GRAPH, _NEXT = 3, 4, 5, 6
COLUMNS = 7


class CurrentPattern(NamedTuple):
    """The pattern that the search is at, with its embeddings in `table`.

    `queue` is scratch space for the pruning's search for detours.
    """

    host: HostGraphs
    code: DfsCode
    table: EmbeddingTable
    support: int
    queue: UInt32s


class CountingScratch(NamedTuple):
    """Scratch arrays for `count_at_vertex`, which resets them after use.

    `chains[slot]` starts a linked list of the blanket rows whose kind has that slot, or is -1.
    `counted[v]` is the bit mask of the neighbours of host vertex v that were counted as tree edges.
    """

    chains: Int64s
    counted: Int64s


@kernel_helper
def inherit(code: DfsCode, parents: Int64s, minimum: int, blanket: Int64s) -> int:
    """Copy the parent's extensions that may be frequent and are not yet used. Return how many."""
    count = 0
    for entry in range(len(parents)):
        start, end, kind = edge_at(parents, entry)
        end = end if end < start else code.size[VERTICES]
        is_taken = code.joined[start, end] & code.kinds[kind, DIRECTION]
        if parents[entry, SUPPORT] >= minimum and not is_taken:
            blanket[count, START], blanket[count, END], blanket[count, KIND] = start, end, kind
            blanket[count, SUPPORT], blanket[count, IS_EXACT] = parents[entry, SUPPORT], False
            count += 1
    return count


@kernel_helper
def count_at_vertex(
    pattern: CurrentPattern, start: int, scratch: CountingScratch, blanket: Int64s
) -> int:
    """Write the extensions from pattern vertex `start` to `blanket`, with their exact supports.

    Return the number of rows written, or NO_ROOM.
    """
    host, code, table = pattern.host, pattern.code, pattern.table
    count, width, chains = 0, table.rows.shape[1], scratch.chains
    parent = code.arcs[code.entry_arc[start], START] if start > 0 else 1
    for row in range(len(table.rows)):
        vertex = table.rows[row, start]
        if _adds_no_extension(host, table, row, vertex, table.rows[row, parent], scratch.counted):
            continue
        graph = host.graph_of[vertex]
        for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
            end, kind = index_in(table, row, host.arcs[arc, TO]), host.arcs[arc, KIND]
            if start < end < width or code.joined[start, end] & host.kinds[kind, DIRECTION]:
                continue  # In the pattern already, or a back edge, counted at its later end.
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
    for vertex in table.rows[:, start]:
        scratch.counted[vertex] = 0
    for entry in range(count):
        chains[host.kinds[blanket[entry, KIND], SLOT]] = -1
    return count


@kernel_inline
def _adds_no_extension(
    host: HostGraphs, table: EmbeddingTable, row: int, vertex: int, parent: int, counted: Int64s
) -> bool:
    """Whether counting can skip this embedding. Also add its free neighbours to `counted`.

    It can if it offers no back edge at `vertex`, and only tree edges that an earlier embedding
    offered from the same vertex.
    """
    neighbours, mask, before = host.neighbours[vertex], table.masks[row], counted[vertex]
    counted[vertex] = before | neighbours & ~mask
    return neighbours & (mask | ~before) == bit_of(parent)


@kernel_helper
def list_children(pattern: CurrentPattern, blanket: Int64s, minimum: int) -> int:
    """Move the frequent part of the right blanket to the front, in DFS order. Return its size."""
    count = 0
    for entry in range(len(blanket)):
        edge = edge_at(blanket, entry)
        if in_right_blanket(pattern.code, edge) and _has_support(pattern, blanket, entry, minimum):
            _swap_rows(blanket, entry, count)
            row, count = count, count + 1
            while row > 0 and extension_order(edge_at(blanket, row - 1)) > extension_order(edge):
                _swap_rows(blanket, row - 1, row)
                row -= 1
    return count


@kernel_helper
def best_support(pattern: CurrentPattern, blanket: Int64s, minimum: int, enough: int) -> int:
    """Return the largest support of a frequent extension, or 0 if there is none.

    Counting stops at a support of `enough`, which shows that the pattern is not δ-closed
    (Proposition 4 (ii)). The value returned may then be less than the largest.
    """
    best = 0
    for entry in range(len(blanket)):
        if blanket[entry, IS_EXACT] and blanket[entry, SUPPORT] >= minimum:
            best = max(best, blanket[entry, SUPPORT])
    for entry in range(len(blanket)):
        if best >= enough:
            break
        if _has_support(pattern, blanket, entry, max(minimum, best + 1)):
            best = blanket[entry, SUPPORT]
    return best


@kernel_inline
def _has_support(pattern: CurrentPattern, blanket: Int64s, entry: int, least: int) -> bool:
    """Whether the extension in row `entry` has a support of at least `least`.

    It is counted graph by graph, until so many lack it that it cannot reach `least` (Lemma 2). The
    row keeps what was learned: the exact support, or else an upper bound below `least`.
    """
    if blanket[entry, IS_EXACT] or blanket[entry, SUPPORT] < least:
        return blanket[entry, SUPPORT] >= least
    host, table, support = pattern.host, pattern.table, pattern.support
    edge, first = edge_at(blanket, entry), 0
    while first < len(table.rows) and support >= least:
        end = as_int(table.graph_ends[first])
        if not _occurs(host, table, first, end, edge):
            support -= host.weights[host.graph_of[table.rows[first, 0]]]
        first = end
    blanket[entry, SUPPORT], blanket[entry, IS_EXACT] = support, support >= least
    return support >= least


@kernel_inline
def _occurs(host: HostGraphs, table: EmbeddingTable, first: int, end: int, edge: Extension) -> bool:
    """Whether any of the embeddings `first:end` can be extended by the edge."""
    for row in range(first, end):
        for arc in arcs_to_try(host, table, row, edge):
            if extends(host, table, row, arc, edge):
                return True
    return False


@kernel_inline
def edge_at(blanket: Int64s, entry: int) -> Extension:
    return Extension(blanket[entry, START], blanket[entry, END], blanket[entry, KIND])


@kernel_inline
def _swap_rows(blanket: Int64s, one: int, other: int) -> None:
    for column in range(IS_EXACT + 1):
        blanket[one, column], blanket[other, column] = blanket[other, column], blanket[one, column]
