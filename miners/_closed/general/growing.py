"""Makes a child's embeddings from its parent's.

Whether an embedding has an edge is as good as random, and a mispredicted branch costs more than
handling the embedding. So the hot loops write every candidate, and add 1 to their count only for
those to keep. Each loop also does just one step for all embeddings, which lets the processor wait
for many of its loads at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.general.dfs_code import Extension
from miners._closed.general.embeddings import EmbeddingTable, field_of, image_of, is_free
from miners._closed.general.host import MASK_BITS, MASKED_SLOTS, SLOT, HostGraphs, bit_of
from miners._closed.tasks import NO_ROOM
from miners._core.graphs import Int64s, UInt32s
from miners._core.kernels import as_index, as_int, kernel_helper, kernel_inline
from miners._core.kernels.intrinsics import popcount, trailing_zeros


class Growth(NamedTuple):
    """How a child's embeddings come from its parent's.

    Attributes
    ----------
    chosen, windows, ends
        The parent's embeddings that have the new edge. For each, the mask of the vertices at which
        the edge can end, with its window (see `HostGraphs`), or 0 if masks do not tell.
    has_another
        For each of the parent's embeddings, whether it has the edge in more than one way.
    origins, newest
        For each of the child's embeddings, the one that it extends, and its newest image.
    """

    chosen: UInt32s
    windows: UInt32s
    ends: Int64s
    has_another: NDArray[np.bool_]
    origins: UInt32s
    newest: UInt32s


@kernel_helper
def choose_embeddings(words: Int64s, bit: int, chosen: UInt32s) -> int:
    """List the embeddings whose word has this bit, and return how many there are."""
    count = 0
    for row in range(len(words)):
        chosen[as_index(count)] = row
        count += words[row] & bit != 0
    return count


@kernel_helper
def branch_out(
    host: HostGraphs,
    table: EmbeddingTable,
    edge: Extension,
    joined: int,
    chosen: int,
    growth: Growth,
    stop: Int64s,
) -> int:
    """List the ways to add a tree edge to the chosen embeddings, in `origins` and `newest`.

    The pattern already has `joined` arcs of that kind at the edge's start. Return the number of
    ways, or NO_ROOM, which is also returned as soon as `stop[0]` is set.
    """
    _find_ends(host, table, edge, joined, chosen, growth)
    count = 0
    for position in range(chosen):
        origin, ends = growth.chosen[position], growth.ends[position]
        if count + MASK_BITS > len(growth.origins) or stop[0]:
            return NO_ROOM
        if ends:
            count = _add_ends(origin, growth.windows[position], ends, growth, count)
            continue
        count = _try_arcs(host, table, origin, edge, growth, count)
        if count == NO_ROOM:
            break
    return count


@kernel_helper
def fill_table(
    parent: EmbeddingTable, origins: UInt32s, newest: UInt32s, table: EmbeddingTable
) -> None:
    """Copy the parent's rows `origins` to the table, and add the `newest` images if it is wider."""
    for word in range(len(table.packed)):
        packed, inherited = table.packed[word], parent.packed[min(word, len(parent.packed) - 1)]
        keep = -1 if word < len(parent.packed) else 0
        for row in range(len(packed)):
            packed[row] = inherited[origins[row]] & keep
    for row in range(len(table.masks)):
        table.bases[row], table.masks[row] = parent.bases[origins[row]], parent.masks[origins[row]]
    if table.width > parent.width:
        add_images(newest, table)


@kernel_helper
def add_images(images: UInt32s, table: EmbeddingTable) -> None:
    """Map the last pattern vertex to these images."""
    word, shift = field_of(table.packing, table.width - 1)
    packed = table.packed[word]
    for row in range(len(packed)):
        packed[row] |= (images[row] - table.bases[row]) << shift
        table.masks[row] |= bit_of(images[row])


@kernel_inline
def _find_ends(
    host: HostGraphs,
    table: EmbeddingTable,
    edge: Extension,
    joined: int,
    chosen: int,
    growth: Growth,
) -> None:
    """Fill in `growth.ends` and `growth.windows`.

    In a large graph a set bit does not prove a vertex taken, unless the pattern's own `joined` arcs
    explain it. And of several ends, an automorphism may make some needless.
    """
    neighbours = host.slot_neighbours[min(as_int(host.kinds[edge.kind, SLOT]), MASKED_SLOTS)]
    for position in range(chosen):
        growth.windows[position] = image_of(table, growth.chosen[position], edge.start)
    for position in range(chosen):
        growth.ends[position] = neighbours[growth.windows[position]]
    for position in range(chosen):
        start, reached = growth.windows[position], growth.ends[position]
        vertex, mask = host.vertices[start], table.masks[growth.chosen[position]]
        ends, taken = reached & ~mask, popcount(np.uint64(reached & mask))
        in_doubt = vertex.in_large_graph & (taken != joined)
        in_doubt |= vertex.has_swap & (ends & (ends - 1) != 0)
        growth.ends[position] = ends * (not in_doubt)
        growth.windows[position] = as_int(start) + vertex.window


@kernel_inline
def _add_ends(origin: int, window: int, ends: int, growth: Growth, count: int) -> int:
    """List a way for each vertex in a mask, two at a time, and return the new count."""
    growth.has_another[as_index(origin)] = ends & (ends - 1) != 0
    while ends:
        for _ in range(2):
            vertex = window + ((trailing_zeros(ends) - window) & (MASK_BITS - 1))
            growth.origins[as_index(count)], growth.newest[as_index(count)] = origin, vertex
            count, ends = count + (ends != 0), ends & (ends - 1)
    return count


@kernel_inline
def _try_arcs(
    host: HostGraphs, table: EmbeddingTable, row: int, edge: Extension, growth: Growth, count: int
) -> int:
    """List a way for each arc that fits the edge, and return the new count, or NO_ROOM.

    An arc gets none if an automorphism that fixes the embedding maps it to an earlier arc.
    """
    start, ways = image_of(table, row, edge.start), 0
    for arc in range(host.offsets[start], host.offsets[start + 1]):
        target, image = host.targets[arc], host.images[arc]
        if host.arc_kinds[arc] != edge.kind or not is_free(table, row, target):
            continue
        ways += 1
        if (
            image != target
            and not table.masks[row] & host.moved[arc]
            and is_free(table, row, image)
        ):
            continue
        if count == len(growth.origins):
            return NO_ROOM
        growth.origins[count], growth.newest[count] = row, target
        count += 1
    growth.has_another[row] = ways > 1
    return count
