"""Left- and right-blanket pruning (§4.1), which cut subtrees that hold no closed pattern.

An extension is *occurrence-matched* if every embedding of the pattern has it (Definition 5). It is
*feasible* if a descendant cannot reach its new vertex by another route (Definition 6). An edge that
is both can be added to any descendant without losing support, so descendants that lack it are not
closed.

The code departs from the paper in four ways:

- Extensions are matched by pattern vertex. Matching them up to isomorphism loses patterns.
- Right-blanket pruning cuts only later siblings, as in Fig. 9. Proposition 1 cuts all of them,
  but the descendants of an earlier sibling can still add the edge.
- Fig. 10 is corrected. Line 6 needs a union for its intersection, and a single embedding with no
  feasible extension must give false.
- An edge on a cycle is feasible too, if no descendant can enter that cycle. This prunes in rings.
"""

from miners._closed.general.blanket import BIT, SUPPORT, Node, edge_at, word_of
from miners._closed.general.dfs_code import KIND, DfsCode, Extension, in_right_blanket
from miners._closed.general.embeddings import EmbeddingTable, image_of, index_in, is_free
from miners._closed.general.host import REVERSE, HostGraphs, bit_of
from miners._core.graphs import UInt32s
from miners._core.kernels import as_int, kernel_helper, kernel_inline

# The search for a detour gives up after this many vertices, and assumes that there is one.
MAX_DETOUR = 32


@kernel_helper
def unpruned_children(
    host: HostGraphs, code: DfsCode, node: Node, support: int, children: int, queue: UInt32s
) -> int:
    """Return how many of the children, which are the blanket's first entries, survive pruning.

    If a feasible, occurrence-matched edge is one that no descendant may add, none does (Proposition
    2, NonEmptyFeasibleOM in Fig. 10). If it is a child's edge, that child's later siblings go
    (Proposition 1). `queue` is scratch space.
    """
    table, blanket = node.table, node.blanket
    # The left blanket comes first. The last child has no later sibling to cut.
    for turn in range(len(blanket) - 1 if children > 0 else 0):
        entry = (children + turn) % len(blanket)
        is_left = entry >= children
        if blanket[entry, SUPPORT] < support or not _is_occurrence_matched(node, entry):
            continue
        edge = edge_at(blanket, entry)
        if _is_feasible(host, code, table, edge, table.width if is_left else edge.start, queue):
            return 0 if is_left else entry + 1
    return children


@kernel_inline
def _is_occurrence_matched(node: Node, entry: int) -> bool:
    shared = bit_of(node.blanket[entry, BIT])
    for word in node.bits[word_of(node.blanket, entry)]:
        shared &= word
    return shared != 0


@kernel_inline
def _is_feasible(
    host: HostGraphs,
    code: DfsCode,
    table: EmbeddingTable,
    edge: Extension,
    deepest: int,
    queue: UInt32s,
) -> bool:
    """Whether every embedding has the edge at a place where it is feasible.

    A back edge and a bridge are always feasible. So is an edge on a cycle that cannot be entered
    from the pattern vertices up to `deepest`, which are those that the descendants grow from.
    """
    for row in range(len(table.masks) if edge.end == table.width else 0):
        start, feasible = image_of(table, row, edge.start), False
        for arc in range(host.offsets[start], host.offsets[start + 1]):
            if feasible or host.arc_kinds[arc] != edge.kind:
                continue
            queue[0] = host.targets[arc]
            if is_free(table, row, queue[0]):
                feasible = host.is_bridge[arc] or not _has_detour(
                    host, code, table, row, edge, deepest, queue
                )
        if not feasible:
            return False
    return True


@kernel_inline
def _has_detour(
    host: HostGraphs,
    code: DfsCode,
    table: EmbeddingTable,
    row: int,
    edge: Extension,
    deepest: int,
    queue: UInt32s,
) -> bool:
    """Whether a descendant might reach the edge's end, `queue[0]`, by another route.

    It searches breadth first from there, through vertices outside the embedding, for a pattern
    vertex up to `deepest` that may grow towards it.
    """
    width, done, count = table.width, 0, 1
    while done < count:
        for arc in range(host.offsets[queue[done]], host.offsets[queue[done] + 1]):
            neighbour = host.targets[arc]
            index = index_in(table, row, neighbour)
            inward = as_int(host.kinds[host.arc_kinds[arc], REVERSE])
            if index < width:
                is_the_edge = done == 0 and index == edge.start and inward == edge.kind
                may_enter = index <= deepest and not is_the_edge
                if may_enter and in_right_blanket(code, Extension(index, width, inward)):
                    return True
            elif inward >= code.arcs[0, KIND] and not _is_among(queue, count, neighbour):
                if count == MAX_DETOUR:
                    return True
                queue[count] = neighbour
                count += 1
        done += 1
    return False


@kernel_inline
def _is_among(queue: UInt32s, count: int, vertex: int) -> bool:
    index = 0
    while index < count and queue[index] != vertex:
        index += 1
    return index < count
