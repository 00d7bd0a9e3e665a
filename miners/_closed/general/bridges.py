"""Finds the bridges of the host graphs, once, for the pruning (§4.1.1, and Fig. 9, line 2)."""

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import Int64s, UInt32s
from miners._core.kernels import as_int, kernel


def find_bridges(offsets: Int64s, targets: UInt32s, edges: Int64s) -> NDArray[np.bool_]:
    """Flag the arcs of an adjacency list whose edge is a bridge. `edges` gives each arc's edge."""
    is_bridge = np.zeros(len(edges) // 2, np.bool_)
    _mark_bridges(offsets, targets, edges, np.zeros((5, len(offsets) - 1), np.int64), is_bridge)
    return is_bridge[edges]


@kernel
def _mark_bridges(
    offsets: Int64s,
    targets: UInt32s,
    edges: Int64s,
    by_vertex: Int64s,
    is_bridge: NDArray[np.bool_],
) -> None:
    """Mark the edges that lie on no cycle, by Tarjan's depth-first search for low points.

    Direction is ignored, so u→v and v→u together form a cycle.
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
                neighbour = as_int(targets[arc])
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
