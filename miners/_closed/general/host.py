"""The graphs that are searched, as one adjacency list of their frequent edges.

An edge is two arcs, one from each end. An arc's *kind* says all that a DFS code records of it: the
three labels and the direction. Item i has the kinds 2i (from its source) and 2i + 1 (from its
target), so the order of kinds is a label order that puts rare edges first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.items import Items
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.kernels import as_int, kernel, kernel_inline

UInt32s = NDArray[np.uint32]

# The columns of `Host.arcs`. KIND is in the same place in every table of arcs.
TO, IS_BRIDGE, KIND, MIRROR = 0, 1, 2, 3
# The columns of `Host.kinds`. SLOT numbers the kinds that leave vertices of one label. WAY is 1 or
# 2, and tells the two directions of a directed edge apart.
REVERSE, SLOT, WAY = 0, 1, 2
MASK_BITS = 63
BUCKETS = 8


class Host(NamedTuple):
    """Vertices are numbered across all graphs. Vertex v has the arcs `offsets[v]:offsets[v+1]`.

    `reach[v, slot % BUCKETS]` has the bits of v's neighbours by arcs in that slot. `neighbours` has
    them all, or is -1 where bits do not tell the arcs apart.

    An automorphism swaps an arc's TO with its MIRROR, and otherwise moves only the vertices whose
    bits are in `moved`. One takes each vertex that `is_echo` to a lower one. Indexes are unsigned,
    which spares Numba's test for negative ones.
    """

    offsets: UInt32s
    arcs: UInt32s
    reach: Int64s
    neighbours: Int64s
    moved: Int64s
    kinds: UInt32s
    is_echo: NDArray[np.bool_]
    graph_of: UInt32s
    is_large: NDArray[np.bool_]
    weights: Int64s


@kernel_inline
def vertex_bit(vertex: int) -> int:
    """Distinct within a graph, unless it `is_large`. Never the sign bit."""
    return 1 << as_int(np.uint32(vertex) % np.uint32(MASK_BITS))


def host_of(graphs: GraphSet, items: Items, first_item: int) -> Host:
    """The items from `first_item` on, which is numbered 0."""
    kinds = _kinds(items, first_item, directed=graphs.directed)
    offsets, arcs = _arcs(graphs, items, first_item, kinds)
    vertices = len(graphs.vertex_labels)
    graph_of = np.repeat(np.arange(len(graphs), dtype=np.uint32), np.diff(graphs.vertex_offsets))
    is_large = np.diff(graphs.vertex_offsets) > MASK_BITS
    reach = np.zeros((vertices, BUCKETS), np.int64)
    bits = 1 << arcs[:, TO].astype(np.int64) % MASK_BITS
    starts = np.repeat(np.arange(vertices), np.diff(offsets))
    np.bitwise_or.at(reach, (starts, kinds[arcs[:, KIND], SLOT] % BUCKETS), bits)
    neighbours = np.bitwise_or.reduce(reach, axis=1)
    neighbours[is_large[graph_of] | (np.bitwise_count(neighbours) < np.diff(offsets))] = -1
    return Host(
        offsets=offsets.astype(np.uint32),
        arcs=arcs,
        reach=reach,
        neighbours=neighbours,
        moved=np.zeros(len(arcs), np.int64),
        kinds=kinds,
        is_echo=np.zeros(vertices, np.bool_),
        graph_of=graph_of,
        is_large=is_large,
        weights=graphs.weights,
    )


def start_labels(items: Items) -> Int32s:
    """For each kind, the label of the vertex that it leaves."""
    return np.stack([items.source_labels, items.target_labels], axis=1).ravel()


def _arcs(
    graphs: GraphSet, items: Items, first_item: int, kinds: UInt32s
) -> tuple[Int64s, UInt32s]:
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
    arcs[:, TO] = arcs[:, MIRROR] = np.concatenate([targets, sources])[order]
    arcs[:, KIND] = np.concatenate([kind, kinds[kind, REVERSE]])[order]
    vertices = len(graphs.vertex_labels)
    offsets = offsets_of(np.bincount(starts, minlength=vertices))
    edges = np.tile(np.arange(len(sources)), 2)[order]
    is_bridge = np.zeros(len(sources), np.bool_)
    _find_bridges(offsets, arcs, edges, np.zeros((5, vertices), np.int64), is_bridge)
    arcs[:, IS_BRIDGE] = is_bridge[edges]
    return offsets, arcs


def _kinds(items: Items, first_item: int, *, directed: bool) -> UInt32s:
    labels = start_labels(items)[2 * first_item :]
    numbers = np.arange(len(labels))
    kinds = np.empty((len(labels), 3), np.uint32)
    symmetric = (labels == labels[numbers ^ 1]) & (not directed)
    kinds[:, REVERSE] = np.where(symmetric, numbers, numbers ^ 1)
    order = np.argsort(labels, kind="stable")
    kinds[order, SLOT] = numbers - np.searchsorted(labels[order], labels[order])
    kinds[:, WAY] = 1 + (numbers & 1) * directed
    return kinds


@kernel
def _find_bridges(
    offsets: Int64s, arcs: UInt32s, edges: Int64s, by_vertex: Int64s, is_bridge: NDArray[np.bool_]
) -> None:
    """Tarjan's low points. Direction is ignored, so u→v and v→u together form a cycle."""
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
