"""The host graphs (the paper's graph set D), as one adjacency list of their frequent edges.

An edge is stored as two arcs, one from each end. An arc's *kind* is one number for all that a DFS
code records of it: the three labels and the direction. Item i has the kinds 2i (from its source)
and 2i + 1 (from its target). So codes are compared by the rarity of their edges, not by the
alphabet as in §2.2.1. Any order gives a canonical code, and with this one rare edges leave the
search early.

Bridges are marked once, for the pruning (Fig. 9, line 2).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.items import EdgeItems
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.kernels import as_int, kernel, kernel_inline

UInt32s = NDArray[np.uint32]

# The columns of `HostGraphs.arcs`. KIND is in the same place in every table of arcs.
TO, IS_BRIDGE, KIND, IMAGE = 0, 1, 2, 3
# The columns of `HostGraphs.kinds`.
REVERSE, SLOT, DIRECTION = 0, 1, 2
MASK_BITS = 63
BUCKETS = 8


class HostGraphs(NamedTuple):
    """All input graphs, with their vertices numbered as one range.

    Indexes are unsigned, which spares Numba's test for negative ones. Bit masks use `bit_of`.

    Attributes
    ----------
    offsets, arcs
        Vertex v has the rows `offsets[v]:offsets[v + 1]` of `arcs`. TO is an arc's other end.
        IMAGE is an earlier neighbour that an automorphism swaps with TO, or else TO itself.
    slot_neighbours
        At `[v, slot % BUCKETS]`, the mask of v's neighbours by arcs whose kind has that slot.
    neighbours
        The mask of all of a vertex's neighbours, or -1 if its arcs may not have a bit each.
    moved
        For each arc, the mask of the vertices besides TO and IMAGE that its automorphism moves.
    kinds
        For each kind: REVERSE is the kind of the same edge from its other end. SLOT numbers the
        kinds that leave vertices of one label. DIRECTION is 2 against a directed edge, else 1.
    has_lower_image
        For each vertex, whether a known automorphism maps it to one with a lower number.
    graph_of
        For each vertex, its graph.
    is_large, weights
        For each graph, whether it has more vertices than a mask has bits, and its weight.
    """

    offsets: UInt32s
    arcs: UInt32s
    slot_neighbours: Int64s
    neighbours: Int64s
    moved: Int64s
    kinds: UInt32s
    has_lower_image: NDArray[np.bool_]
    graph_of: UInt32s
    is_large: NDArray[np.bool_]
    weights: Int64s


@kernel_inline
def bit_of(vertex: int) -> int:
    """Return a vertex's bit in a mask. It is unique in its graph, unless that `is_large`.

    The sign bit is never used, so that it can flag the masks of large graphs.
    """
    return 1 << as_int(np.uint32(vertex) % np.uint32(MASK_BITS))


def build_host(graphs: GraphSet, items: EdgeItems, first_item: int) -> HostGraphs:
    """Build the host graphs from the edges of items `first_item` and up, renumbered from 0."""
    kinds = _kinds(items, first_item, directed=graphs.directed)
    offsets, arcs = _arcs(graphs, items, first_item, kinds)
    vertices = len(graphs.vertex_labels)
    graph_of = np.repeat(np.arange(len(graphs), dtype=np.uint32), np.diff(graphs.vertex_offsets))
    is_large = np.diff(graphs.vertex_offsets) > MASK_BITS
    slot_neighbours = np.zeros((vertices, BUCKETS), np.int64)
    bits = 1 << arcs[:, TO].astype(np.int64) % MASK_BITS
    starts = np.repeat(np.arange(vertices), np.diff(offsets))
    np.bitwise_or.at(slot_neighbours, (starts, kinds[arcs[:, KIND], SLOT] % BUCKETS), bits)
    neighbours = np.bitwise_or.reduce(slot_neighbours, axis=1)
    neighbours[is_large[graph_of] | (np.bitwise_count(neighbours) < np.diff(offsets))] = -1
    return HostGraphs(
        offsets=offsets.astype(np.uint32),
        arcs=arcs,
        slot_neighbours=slot_neighbours,
        neighbours=neighbours,
        moved=np.zeros(len(arcs), np.int64),
        kinds=kinds,
        has_lower_image=np.zeros(vertices, np.bool_),
        graph_of=graph_of,
        is_large=is_large,
        weights=graphs.weights,
    )


def start_labels(items: EdgeItems) -> Int32s:
    """Return, for each kind of arc, the label of the vertex that it leaves."""
    return np.stack([items.source_labels, items.target_labels], axis=1).ravel()


def _arcs(
    graphs: GraphSet, items: EdgeItems, first_item: int, kinds: UInt32s
) -> tuple[Int64s, UInt32s]:
    """Build `HostGraphs.offsets` and `HostGraphs.arcs`, leaving out graphs of weight 0."""
    edge_counts = np.diff(graphs.edge_offsets)
    kept = (items.of_edge >= first_item) & np.repeat(graphs.weights > 0, edge_counts)
    first_vertices = np.repeat(graphs.vertex_offsets[:-1], edge_counts)
    sources = (first_vertices + graphs.edge_sources)[kept]
    targets = (first_vertices + graphs.edge_targets)[kept]
    kind = 2 * (items.of_edge[kept] - first_item)
    kind += graphs.vertex_labels[sources] != items.source_labels[items.of_edge[kept]]

    starts = np.concatenate([sources, targets])
    order = np.argsort(starts, kind="stable")
    arcs = np.zeros((len(order), 4), np.uint32)
    arcs[:, TO] = arcs[:, IMAGE] = np.concatenate([targets, sources])[order]
    arcs[:, KIND] = np.concatenate([kind, kinds[kind, REVERSE]])[order]
    vertices = len(graphs.vertex_labels)
    offsets = offsets_of(np.bincount(starts, minlength=vertices))
    edges = np.tile(np.arange(len(sources)), 2)[order]
    is_bridge = np.zeros(len(sources), np.bool_)
    _find_bridges(offsets, arcs, edges, np.zeros((5, vertices), np.int64), is_bridge)
    arcs[:, IS_BRIDGE] = is_bridge[edges]
    return offsets, arcs


def _kinds(items: EdgeItems, first_item: int, *, directed: bool) -> UInt32s:
    """Build `HostGraphs.kinds`. An undirected edge between equal labels is its own reverse."""
    labels = start_labels(items)[2 * first_item :]
    numbers = np.arange(len(labels))
    kinds = np.empty((len(labels), 3), np.uint32)
    symmetric = (labels == labels[numbers ^ 1]) & (not directed)
    kinds[:, REVERSE] = np.where(symmetric, numbers, numbers ^ 1)
    order = np.argsort(labels, kind="stable")
    kinds[order, SLOT] = numbers - np.searchsorted(labels[order], labels[order])
    kinds[:, DIRECTION] = 1 + (numbers & 1) * directed
    return kinds


@kernel
def _find_bridges(
    offsets: Int64s, arcs: UInt32s, edges: Int64s, by_vertex: Int64s, is_bridge: NDArray[np.bool_]
) -> None:
    """Mark the edges that lie on no cycle, by Tarjan's depth-first search for low points.

    `edges` gives each arc's edge. Direction is ignored, so u→v and v→u together form a cycle.
    """
    found_at, lowest, parent = by_vertex[0], by_vertex[1], by_vertex[2]
    entry_edge, arcs_done = by_vertex[3], by_vertex[4]
    clock = 0
    for root in range(len(found_at)):
        if found_at[root]:
            continue
        vertex, parent[root], entry_edge[root] = root, -1, -1
        while vertex >= 0:
            if not found_at[vertex]:
                clock += 1
                found_at[vertex] = lowest[vertex] = clock
            arc = offsets[vertex] + arcs_done[vertex]
            if arc < offsets[vertex + 1]:
                arcs_done[vertex] += 1
                neighbour = as_int(arcs[arc, TO])
                if not found_at[neighbour]:
                    parent[neighbour], entry_edge[neighbour] = vertex, edges[arc]
                    vertex = neighbour
                elif edges[arc] != entry_edge[vertex]:
                    lowest[vertex] = min(lowest[vertex], found_at[neighbour])
                continue
            above = parent[vertex]
            if above >= 0:
                is_bridge[entry_edge[vertex]] = lowest[vertex] > found_at[above]
                lowest[above] = min(lowest[above], lowest[vertex])
            vertex = above
