"""The host graphs (the paper's graph set D), as one adjacency list of their frequent edges.

An edge is stored as two arcs, one from each end. An arc's *kind* is one number for all that a DFS
code records of it: the three labels and the direction. Item i has the kinds 2i (from its source)
and 2i + 1 (from its target). So codes are compared by the rarity of their edges, not by the
alphabet as in §2.2.1. Any order gives a canonical code, and with this one rare edges leave the
search early.

The kinds that leave vertices of one label are also numbered among themselves, from the most
frequent one down. That number is a kind's *slot*.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.general.bridges import find_bridges
from miners._closed.items import EdgeItems
from miners._core.arrays import sort_order
from miners._core.graphs import GraphSet, Int32s, Int64s, UInt32s, offsets_of
from miners._core.kernels import as_int, kernel, kernel_inline

# The columns of `HostGraphs.kinds`.
REVERSE, SLOT, DIRECTION, FIRST_SLOT = 0, 1, 2, 3
MASK_BITS = 64
# A word of slots has a bit for each of the first 63. Its sign bit marks an irregular vertex.
COMMON_SLOTS, IRREGULAR = 63, -(2**63)
# The slots that have masks of their own in `HostGraphs.slot_neighbours`.
MASKED_SLOTS = 8
# What the hot loops read of a vertex lies together, in half a cache line.
_VERTEX = np.dtype(
    [
        ("neighbours", np.int64),  # The mask of its neighbours.
        ("slots", np.int64),  # IRREGULAR if two arcs share a bit of that mask, or a slot has none.
        ("repeated_slots", np.int64),  # Those that several of its arcs have.
        ("graph", np.uint32),
        ("window", np.int8),  # See `slot_neighbours`.
        ("in_large_graph", np.bool_),  # Whether its graph has more vertices than a mask has bits.
        ("has_swap", np.bool_),  # Whether one of its arcs has an image.
        ("has_lower_image", np.bool_),  # Whether a known automorphism maps it to a lower number.
    ],
    align=True,
)


class HostGraphs(NamedTuple):
    """All input graphs, with their vertices numbered as one range. Bit masks use `bit_of`.

    Attributes
    ----------
    offsets, targets, arc_kinds, is_bridge
        Vertex v has the arcs `offsets[v]:offsets[v + 1]`. An arc's target is its other end.
    images, moved
        For each arc, an earlier neighbour that an automorphism swaps with its target, or else the
        target itself, and the mask of the other vertices that this automorphism moves.
    vertices
        For each vertex, a record of the type `_VERTEX`.
    slot_neighbours
        At `[slot, v]`, the mask of v's neighbours by that slot. Its bits stand for the 64 vertices
        from v + `window` on. It is 0 if v's neighbours lie further apart, and in the last row.
    kinds, slot_kinds
        For each kind: the REVERSE kind of the same edge from its other end, its SLOT, and its
        DIRECTION, which is 2 against a directed edge and else 1. Slot s of the label that it
        leaves is the kind `slot_kinds[FIRST_SLOT + s]`.
    kind_offsets, kind_sources
        The vertices that arcs of kind k leave: `kind_sources[kind_offsets[k]:kind_offsets[k + 1]]`.
    first_vertices, weights
        For each graph, its first vertex and its weight.
    """

    offsets: UInt32s
    targets: UInt32s
    arc_kinds: UInt32s
    is_bridge: NDArray[np.bool_]
    images: UInt32s
    moved: Int64s
    vertices: np.ndarray
    slot_neighbours: Int64s
    kinds: UInt32s
    slot_kinds: Int64s
    kind_offsets: Int64s
    kind_sources: UInt32s
    first_vertices: Int64s
    weights: Int64s


@kernel_inline
def bit_of(number: int) -> int:
    """Return a number's bit in a word. A vertex's is unique in its graph, unless that is large."""
    return 1 << (as_int(number) & (MASK_BITS - 1))


def build_host(graphs: GraphSet, items: EdgeItems, first_item: int) -> HostGraphs:
    """Build the host graphs from the edges of items `first_item` and up, renumbered from 0."""
    kinds, slot_kinds = _kinds(items, first_item, directed=graphs.directed)
    sources, targets, arc_kinds = _arcs(graphs, items, first_item, kinds)
    sizes, order = np.diff(graphs.vertex_offsets), sort_order(sources)
    sources, targets, arc_kinds = sources[order], targets[order], arc_kinds[order]
    offsets = offsets_of(np.bincount(sources, minlength=sizes.sum()))
    vertices = np.zeros(sizes.sum(), _VERTEX)
    vertices["graph"] = np.repeat(np.arange(len(graphs)), sizes)
    vertices["in_large_graph"] = np.repeat(sizes > MASK_BITS, sizes)
    host = HostGraphs(
        offsets=offsets.astype(np.uint32),
        targets=targets,
        arc_kinds=arc_kinds,
        is_bridge=find_bridges(offsets, targets, order // 2),
        images=targets.copy(),
        moved=np.zeros(len(targets), np.int64),
        vertices=vertices,
        slot_neighbours=np.zeros((MASKED_SLOTS + 1, len(vertices)), np.int64),
        kinds=kinds,
        slot_kinds=slot_kinds,
        kind_offsets=offsets_of(np.bincount(arc_kinds, minlength=len(kinds))),
        kind_sources=sources[sort_order(arc_kinds)],
        first_vertices=graphs.vertex_offsets,
        weights=graphs.weights,
    )
    _describe_vertices(host)
    return host


def start_labels(items: EdgeItems) -> Int32s:
    """Return, for each kind of arc, the label of the vertex that it leaves."""
    return np.stack([items.source_labels, items.target_labels], axis=1).ravel()


def _arcs(graphs: GraphSet, items: EdgeItems, first_item: int, kinds: UInt32s) -> UInt32s:
    """Return the sources, targets and kinds of the arcs, leaving out graphs of weight 0.

    The two arcs of an edge lie side by side.
    """
    edge_counts = np.diff(graphs.edge_offsets)
    kept = (items.of_edge >= first_item) & np.repeat(graphs.weights > 0, edge_counts)
    first_vertices = np.repeat(graphs.vertex_offsets[:-1], edge_counts)
    sources = (first_vertices + graphs.edge_sources)[kept]
    targets = (first_vertices + graphs.edge_targets)[kept]
    kind = 2 * (items.of_edge[kept] - first_item)
    kind += graphs.vertex_labels[sources] != items.source_labels[items.of_edge[kept]]
    arcs = np.empty((3, 2 * len(kind)), np.uint32)
    arcs[:, 0::2] = sources, targets, kind
    arcs[:, 1::2] = targets, sources, kinds[kind, REVERSE]
    return arcs


def _kinds(items: EdgeItems, first_item: int, *, directed: bool) -> tuple[UInt32s, Int64s]:
    """Build `kinds` and `slot_kinds`. An undirected edge within one label is its own reverse."""
    labels = start_labels(items)[2 * first_item :]
    numbers = np.arange(len(labels))
    kinds = np.empty((len(labels), 4), np.uint32)
    symmetric = (labels == labels[numbers ^ 1]) & (not directed)
    kinds[:, REVERSE] = np.where(symmetric, numbers, numbers ^ 1)
    kinds[:, DIRECTION] = 1 + (numbers & 1) * directed
    slot_kinds = np.lexsort((-numbers, labels))
    kinds[:, FIRST_SLOT] = np.searchsorted(labels[slot_kinds], labels)
    kinds[slot_kinds, SLOT] = numbers - kinds[slot_kinds, FIRST_SLOT]
    return kinds, slot_kinds


@kernel
def _describe_vertices(host: HostGraphs) -> None:
    """Fill in `vertices` and `slot_neighbours`, from the arcs."""
    for vertex in range(len(host.vertices)):
        facts, lowest, highest = host.vertices[vertex], vertex, vertex
        for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
            target = as_int(host.targets[arc])
            lowest, highest = min(lowest, target), max(highest, target)
        facts.window = max(lowest - vertex, -MASK_BITS)
        for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
            neighbour, slot = bit_of(host.targets[arc]), host.kinds[host.arc_kinds[arc], SLOT]
            if slot < MASKED_SLOTS and highest - lowest < MASK_BITS:
                host.slot_neighbours[slot, vertex] |= neighbour
            is_irregular = slot >= COMMON_SLOTS or facts.neighbours & neighbour != 0
            slot_bit = IRREGULAR if is_irregular else bit_of(slot)
            facts.neighbours |= neighbour
            facts.repeated_slots |= facts.slots & slot_bit
            facts.slots |= slot_bit
