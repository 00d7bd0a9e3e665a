"""The one large graph that GREW mines."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.arrays import sort_order
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of

Mask = NDArray[np.bool_]


class HostGraph(NamedTuple):
    """Edge e has two halves: 2e at its source and 2e + 1 at its target.

    Half h lies at the vertex `ends[h]`, so the edge's other end is `ends[h ^ 1]`. Vertex v's
    halves are `halves[offsets[v]:offsets[v + 1]]`.
    """

    ends: Int32s
    edge_labels: Int32s
    offsets: Int64s
    halves: Int32s
    directed: int


def disjoint_union(graphs: GraphSet, usable: Mask) -> HostGraph:
    """All the graphs as one. Only the `usable` edges can be reached from their vertices."""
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
    """The same graph and numbering, in which only these edges can be reached."""
    kept = np.flatnonzero(edges[host.halves >> 1])
    return host._replace(offsets=np.searchsorted(kept, host.offsets), halves=host.halves[kept])
