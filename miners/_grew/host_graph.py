"""The host graph: the one large graph in which GREW looks for patterns (the paper's G).

The paper's graphs are simple and undirected. This one may be directed, as clicks are, and may have
self-loops and parallel edges.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.arrays import sort_order
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of

Mask = NDArray[np.bool_]


class HostGraph(NamedTuple):
    """A graph as adjacency lists of half-edges.

    Edge e has two halves: 2e at its source and 2e + 1 at its target. So half h belongs to the edge
    `h >> 1`, is incoming if `h & 1`, and lies at the vertex `ends[h]`, opposite `ends[h ^ 1]`.
    Vertex v's halves are `halves[offsets[v]:offsets[v + 1]]`.

    `directed` is 0 or 1, so that `h & directed` is a half's direction only where that matters.
    """

    ends: Int32s
    edge_labels: Int32s
    offsets: Int64s
    halves: Int32s
    directed: int


def disjoint_union(graphs: GraphSet, usable: Mask) -> HostGraph:
    """Join the graphs into one. Every edge is numbered, but only `usable` ones are listed."""
    firsts = np.repeat(graphs.vertex_offsets[:-1].astype(np.int32), np.diff(graphs.edge_offsets))
    ends = np.empty(2 * len(firsts), np.int32)
    ends[::2], ends[1::2] = graphs.edge_sources + firsts, graphs.edge_targets + firsts
    halves = np.flatnonzero(np.repeat(usable, 2)).astype(np.int32)
    vertices = ends[halves]
    return HostGraph(
        ends=ends,
        edge_labels=np.array(graphs.edge_labels, np.int32),
        offsets=offsets_of(np.bincount(vertices, minlength=len(graphs.vertex_labels))),
        halves=halves[sort_order(vertices)],
        directed=int(graphs.directed),
    )


def subgraph(host: HostGraph, edges: Mask) -> HostGraph:
    """Keep only the marked edges in the adjacency lists. Vertices and edges keep their numbers."""
    kept = np.flatnonzero(edges[host.halves >> 1])
    return host._replace(offsets=np.searchsorted(kept, host.offsets), halves=host.halves[kept])
