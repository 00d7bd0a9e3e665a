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

from miners._closed.general.blanket import SUPPORT, CurrentPattern, edge_at
from miners._closed.general.dfs_code import Extension, in_right_blanket
from miners._closed.general.embeddings import arcs_to_try, extends, index_in
from miners._closed.general.host import IS_BRIDGE, KIND, REVERSE, TO, UInt32s
from miners._core.graphs import Int64s
from miners._core.kernels import as_int, kernel_helper, kernel_inline

# The search for a detour gives up after this many vertices, and assumes that there is one.
MAX_DETOUR = 32


@kernel_helper
def is_left_pruned(pattern: CurrentPattern, blanket: Int64s) -> bool:
    """Whether left-blanket pruning cuts the pattern and its subtree (Proposition 2).

    It does if a feasible, occurrence-matched edge is one that no descendant may add. This is
    NonEmptyFeasibleOM in Fig. 10.
    """
    for entry in range(len(blanket)):
        edge = edge_at(blanket, entry)
        if blanket[entry, SUPPORT] < pattern.support or in_right_blanket(pattern.code, edge):
            continue
        if _is_feasible_match(pattern, edge, pattern.table.rows.shape[1]):
            return True
    return False


@kernel_helper
def unpruned_children(pattern: CurrentPattern, children: Int64s) -> int:
    """Return how many of the children, from the first, survive right-blanket pruning.

    A child whose edge is feasible and occurrence-matched cuts its later siblings (Proposition 1).
    """
    for child in range(len(children) - 1):
        edge = edge_at(children, child)
        in_every_graph = children[child, SUPPORT] == pattern.support
        if in_every_graph and _is_feasible_match(pattern, edge, edge.start):
            return child + 1
    return len(children)


@kernel_helper
def _is_feasible_match(pattern: CurrentPattern, edge: Extension, deepest: int) -> bool:
    """Whether every embedding has the edge, at a place where it is feasible.

    A back edge and a bridge are always feasible. So is an edge on a cycle that cannot be entered
    from the pattern vertices up to `deepest`, which are those that the descendants grow from.
    """
    host, table = pattern.host, pattern.table
    is_back = edge.end < table.rows.shape[1]
    for seek_detours in range(1 if is_back else 2):  # The first, cheap pass rejects most edges.
        for row in range(len(table.rows)):
            matched = False
            for arc in arcs_to_try(host, table, row, edge):
                if not matched and extends(host, table, row, arc, edge):
                    matched = not seek_detours or host.arcs[arc, IS_BRIDGE] > 0
                    end = host.arcs[arc, TO]
                    matched = matched or not _has_detour(pattern, row, end, edge, deepest)
            if not matched:
                return False
    return True


@kernel_helper
def _has_detour(pattern: CurrentPattern, row: int, end: int, edge: Extension, deepest: int) -> bool:
    """Whether a descendant might reach host vertex `end` by a route other than the edge.

    It searches breadth first from `end`, through vertices outside the embedding, for a pattern
    vertex up to `deepest` that may grow towards it.
    """
    host, table, queue = pattern.host, pattern.table, pattern.queue
    width = table.rows.shape[1]
    queue[0], done, count = end, 0, 1
    while done < count:
        for arc in range(host.offsets[queue[done]], host.offsets[queue[done] + 1]):
            neighbour = host.arcs[arc, TO]
            index = index_in(table, row, neighbour)
            inward = as_int(host.kinds[host.arcs[arc, KIND], REVERSE])
            if index < width:
                is_the_edge = done == 0 and index == edge.start and inward == edge.kind
                may_enter = index <= deepest and not is_the_edge
                if may_enter and in_right_blanket(pattern.code, Extension(index, width, inward)):
                    return True
            elif inward >= pattern.code.arcs[0, KIND] and not _is_among(queue, count, neighbour):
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
