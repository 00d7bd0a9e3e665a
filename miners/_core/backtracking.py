"""The steps of a backtracking search for a subgraph isomorphism.

A *host* is a graph that is searched, and a pattern vertex's *image* is the host vertex that it is
mapped to.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from miners._core.arrays import sort_order
from miners._core.graphs import GraphSet, Int64s, offsets_of
from miners._core.kernels import kernel_helper

NO_ANCHOR = -1


class Adjacency(NamedTuple):
    """Adjacency lists of the pattern, or of all the hosts with their vertices numbered through.

    Vertex v's edges are `offsets[v]:offsets[v + 1]`, sorted by neighbour and then by kind. A kind
    is an edge's label and its direction as seen from v.
    """

    labels: Int64s
    offsets: Int64s
    neighbours: Int64s
    kinds: Int64s


class Query(NamedTuple):
    """One pattern to look for, and where.

    Its vertices are mapped in `order`. A vertex's anchor is a neighbour that is mapped before it,
    so that only the neighbours of the anchor's image need to be tried.
    """

    pattern: Adjacency
    order: Int64s
    anchors: Int64s
    host: Adjacency
    graph_offsets: Int64s
    induced: bool
    one_per_graph: bool


class HostIndex:
    """The graphs that are searched, with what a search needs of them, built on first use."""

    def __init__(self, graphs: GraphSet) -> None:
        self.graphs = graphs

    @cached_property
    def adjacency(self) -> Adjacency:
        graphs = self.graphs
        names = graphs.vertex_label_names, graphs.edge_label_names
        return adjacency_of(graphs, 0, len(graphs), *(np.arange(len(each)) for each in names))

    @cached_property
    def label_counts(self) -> Int64s:
        return np.bincount(self.adjacency.labels, minlength=len(self.graphs.vertex_label_names) + 1)


def adjacency_of(
    graphs: GraphSet, first: int, last: int, vertex_numbers: Int64s, edge_numbers: Int64s
) -> Adjacency:
    """Build the adjacency lists of the graphs `first:last`, with their labels renumbered."""
    starts = graphs.vertex_offsets[first : last + 1]
    edges = slice(graphs.edge_offsets[first], graphs.edge_offsets[last])
    shift = np.repeat(starts[:-1] - starts[0], np.diff(graphs.edge_offsets[first : last + 1]))
    sources, targets = graphs.edge_sources[edges] + shift, graphs.edge_targets[edges] + shift
    outgoing = 2 * edge_numbers[graphs.edge_labels[edges]]
    owners, neighbours = np.concatenate([sources, targets]), np.concatenate([targets, sources])
    kinds = np.concatenate([outgoing, outgoing + graphs.directed])
    order = sort_order(owners, neighbours, kinds)
    labels = vertex_numbers[graphs.vertex_labels[starts[0] : starts[-1]]]
    offsets = offsets_of(np.bincount(owners, minlength=len(labels)))
    return Adjacency(labels, offsets, neighbours[order], kinds[order])


@kernel_helper
def map_next(query: Query, graph: int, depth: int, images: Int64s, tried: Int64s) -> bool:
    """Map the vertex at `depth` to its next candidate that fits. Return whether there was one."""
    host, vertex = query.host, query.order[depth]
    anchor = query.anchors[vertex]
    if anchor == NO_ANCHOR:
        first, end = query.graph_offsets[graph], query.graph_offsets[graph + 1]
    else:
        first, end = host.offsets[images[anchor]], host.offsets[images[anchor] + 1]
    for position in range(first + tried[depth], end):
        image = position if anchor == NO_ANCHOR else host.neighbours[position]
        if anchor != NO_ANCHOR and position > first and host.neighbours[position - 1] == image:
            continue
        images[vertex] = image
        if host.labels[image] == query.pattern.labels[vertex] and _fits(query, depth, images):
            tried[depth] = position + 1 - first
            return True
    return False


@kernel_helper
def _fits(query: Query, depth: int, images: Int64s) -> bool:
    """Whether the newest image is unused, and has the right edges to itself and earlier ones."""
    pattern, host, vertex = query.pattern, query.host, query.order[depth]
    for earlier in range(depth + 1):
        other = query.order[earlier]
        if earlier < depth and images[other] == images[vertex]:
            return False
        wanted, wanted_end = _edges_between(pattern, vertex, other)
        if wanted == wanted_end and not query.induced:
            continue
        present, present_end = _edges_between(host, images[vertex], images[other])
        if query.induced and present_end - present != wanted_end - wanted:
            return False
        for position in range(present, present_end):
            if wanted < wanted_end and host.kinds[position] == pattern.kinds[wanted]:
                wanted += 1
        if wanted < wanted_end:
            return False
    return True


@kernel_helper
def _edges_between(graph: Adjacency, vertex: int, other: int) -> tuple[int, int]:
    """The range of `vertex`'s edges that lead to `other`, found by binary search."""
    low, high = graph.offsets[vertex], graph.offsets[vertex + 1]
    while low < high:
        middle = (low + high) // 2
        if graph.neighbours[middle] < other:
            low = middle + 1
        else:
            high = middle
    while high < graph.offsets[vertex + 1] and graph.neighbours[high] == other:
        high += 1
    return low, high
