"""Finds the extensions that the newest vertex of each embedding brings.

Mostly its image touches the embedding only by the edge that led to it. Its extensions are then
just its other arcs, which the host has ready as a word of slots. The rest of the embeddings are
*special*: there the vertex may close a ring, or is irregular. Their *odd arcs*, those that a word
of slots may not stand for, are left to `odd_arcs.py`.
"""

from typing import NamedTuple

from miners._closed.general.dfs_code import Extension
from miners._closed.general.embeddings import EmbeddingTable, image_of
from miners._closed.general.host import COMMON_SLOTS, SLOT, HostGraphs, bit_of
from miners._closed.tasks import NO_ROOM
from miners._core.graphs import Int32s, Int64s, UInt32s
from miners._core.kernels import as_index, as_int, kernel_helper


class Survey(NamedTuple):
    """What is known of the current pattern's embeddings, which are counted from the first.

    Attributes
    ----------
    newest
        For each embedding, the image of its newest vertex.
    graphs, groups
        The graphs that hold the pattern, and for each embedding its graph's position among them.
    slots
        For each embedding, the common slots by which the newest vertex has a free neighbour.
    special
        The special embeddings.
    listed
        Pairs of an embedding and an odd arc. `examine_odd_arcs` puts entries in the arcs' place.
    entries
        Scratch space that is otherwise 0. It finds an entry, plus 1: see `odd_arcs.py`.
    """

    newest: UInt32s
    graphs: Int64s
    groups: UInt32s
    slots: Int64s
    special: UInt32s
    listed: UInt32s
    entries: Int32s


@kernel_helper
def survey_embeddings(
    host: HostGraphs, table: EmbeddingTable, used_slot: int, survey: Survey
) -> tuple[int, int]:
    """Fill in `graphs`, `groups`, `slots` and `special`. Return how many graphs and special rows.

    `used_slot` has the bit of the slot by which the newest vertex is joined to the pattern.
    """
    rows = len(table.masks)
    for row in range(rows):  # A loop this short waits for many vertices at once.
        survey.groups[row] = host.vertices[survey.newest[row]].graph
    for row in range(rows):
        vertex = host.vertices[survey.newest[row]]
        survey.slots[row] = vertex.slots & (vertex.repeated_slots | ~used_slot)
        touched = vertex.neighbours & table.masks[row]
        survey.special[row] = (touched & (touched - 1) != 0) | (vertex.slots < 0)
    # So far `special` has flags and `groups` has graphs. A loop that compacts is best kept short.
    group, previous, special = -1, -1, 0
    for row in range(rows):
        graph, is_special = as_int(survey.groups[row]), survey.special[row]
        group += graph != previous
        survey.graphs[as_index(group)] = previous = graph
        survey.groups[row], survey.special[as_index(special)] = group, row
        special += is_special
    return group + 1, special


@kernel_helper
def list_odd_arcs(
    host: HostGraphs, table: EmbeddingTable, way_back: Extension, special: int, survey: Survey
) -> int:
    """List the odd arcs of the special embeddings, and make their slots from their other arcs.

    `way_back` is the pattern's one arc from its newest vertex. Return how many, or NO_ROOM.
    """
    count, listed = 0, survey.listed
    for row in survey.special[:special]:
        vertex, parent = as_int(survey.newest[row]), image_of(table, row, way_back.end)
        first, end = as_int(host.offsets[vertex]), as_int(host.offsets[vertex + 1])
        if count + end - first >= len(listed):
            return NO_ROOM
        mask, slots = table.masks[row], 0
        for arc in range(first, end):
            neighbour, kind = host.targets[as_index(arc)], host.arc_kinds[as_index(arc)]
            slot = host.kinds[kind, SLOT]
            is_plain = (mask & bit_of(neighbour) == 0) & (slot < COMMON_SLOTS)
            slots |= bit_of(slot) * is_plain
            listed[as_index(count), 0], listed[as_index(count), 1] = row, arc
            count += (not is_plain) & ((neighbour != parent) | (kind != way_back.kind))
        survey.slots[row] = slots
    return count
