"""Left- and right-blanket pruning, by extensions that are feasible at every embedding."""

from typing import NamedTuple

from miners._closed.general.blanket import SUPPORT, edge_at
from miners._closed.general.code import Code, Edge, is_right
from miners._closed.general.embeddings import Embeddings, arcs_to_try, extends, index_in
from miners._closed.general.host import IS_BRIDGE, KIND, REVERSE, TO, Host, UInt32s
from miners._core.graphs import Int64s
from miners._core.kernels import as_int, kernel_helper, kernel_inline

# A search for a way round gives up after this many vertices, and takes it that there is one.
DETOUR_VERTICES = 32


class Place(NamedTuple):
    """The current pattern. `queue` has room for DETOUR_VERTICES."""

    host: Host
    code: Code
    found: Embeddings
    support: int
    queue: UInt32s


@kernel_helper
def is_left_pruned(place: Place, blanket: Int64s) -> bool:
    """An edge that no descendant adds would fit them all, so none of them is closed."""
    for entry in range(len(blanket)):
        edge = edge_at(blanket, entry)
        if blanket[entry, SUPPORT] < place.support or is_right(place.code, edge):
            continue
        if _is_feasibly_matched(place, edge, place.found.rows.shape[1]):
            return True
    return False


@kernel_helper
def children_kept(place: Place, children: Int64s) -> int:
    """An edge that would fit all descendants of its later siblings cuts those siblings."""
    for child in range(len(children) - 1):
        edge = edge_at(children, child)
        if children[child, SUPPORT] == place.support and _is_feasibly_matched(
            place, edge, edge.start
        ):
            return child + 1
    return len(children)


@kernel_helper
def _is_feasibly_matched(place: Place, edge: Edge, deepest: int) -> bool:
    """Every embedding has the edge, and no descendant can come to its end by another way.

    That holds for a back edge and for a bridge. It also holds for an edge on a cycle that cannot
    be entered from the vertices up to `deepest`, from which the descendants grow.
    """
    host, found = place.host, place.found
    is_back = edge.end < found.rows.shape[1]
    for seek_detours in range(1 if is_back else 2):  # The cheap pass rules most edges out.
        for row in range(len(found.rows)):
            matched = False
            for arc in arcs_to_try(host, found, row, edge):
                if not matched and extends(host, found, row, arc, edge):
                    matched = not seek_detours or host.arcs[arc, IS_BRIDGE] > 0
                    matched = matched or not _has_detour(
                        place, row, host.arcs[arc, TO], edge, deepest
                    )
            if not matched:
                return False
    return True


@kernel_helper
def _has_detour(place: Place, row: int, end: int, edge: Edge, deepest: int) -> bool:
    host, found, queue = place.host, place.found, place.queue
    width = found.rows.shape[1]
    queue[0], done, count = end, 0, 1
    while done < count:
        for arc in range(host.offsets[queue[done]], host.offsets[queue[done] + 1]):
            neighbour = host.arcs[arc, TO]
            index = index_in(found, row, neighbour)
            inward = as_int(host.kinds[host.arcs[arc, KIND], REVERSE])
            if index < width:
                is_the_edge = done == 0 and index == edge.start and inward == edge.kind
                if (
                    index <= deepest
                    and not is_the_edge
                    and is_right(place.code, Edge(index, width, inward))
                ):
                    return True
            elif inward >= place.code.arcs[0, KIND] and not _is_among(queue, count, neighbour):
                if count == DETOUR_VERTICES:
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
