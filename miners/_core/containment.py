"""Finds which graphs hold each of many patterns: a filter, then a search in those it passes."""

from typing import NamedTuple

import numpy as np

from miners._core.backtracking import (
    NO_ANCHOR,
    HostIndex,
    Query,
    adjacency_of,
    map_next,
)
from miners._core.graph_filter import GraphFilter
from miners._core.graphs import GraphSet, Int64s
from miners._core.kernels import kernel, kernel_inline
from miners._core.limits import Watchdog
from miners._core.workers import Threads

# A run of patterns is cut short at this many pairs of a pattern and a graph, to bound memory.
_MOST_PAIRS = 1 << 24


class _Run(NamedTuple):
    """Some patterns, where pattern p has the vertices `starts[p]:starts[p + 1]` of the `query`.

    `frequencies` tell how common each vertex's label is. `offsets` and `graphs` list the graphs
    to search, as a `ListGraphs` does. The rest is scratch space.
    """

    query: Query
    starts: Int64s
    frequencies: Int64s
    offsets: Int64s
    graphs: Int64s
    links: Int64s
    images: Int64s
    tried: Int64s


class Containment:
    """`numbers` translate the patterns' vertex and edge labels into those of the graphs.

    Patterns that are not `induced` must have no parallel edges.
    """

    def __init__(
        self, patterns: GraphSet, hosts: HostIndex, numbers: tuple[Int64s, Int64s], induced: bool
    ) -> None:
        self.patterns, self.hosts, self.numbers, self.induced = patterns, hosts, numbers, induced
        self.filter = GraphFilter(patterns, hosts.graphs, numbers, induced)

    def list_graphs(self, first: int, end: int) -> tuple[Int64s, Int64s]:
        """The `ListGraphs` of the patterns."""
        end = min(end, len(self.patterns), first + 1 + _MOST_PAIRS // (len(self.hosts.graphs) + 1))
        offsets, graphs = self.filter.candidates(first, end)
        if self.filter.is_exact:
            return offsets, graphs
        patterns = adjacency_of(self.patterns, first, end, *self.numbers)
        starts = self.patterns.vertex_offsets[first : end + 1] - self.patterns.vertex_offsets[first]
        order, anchors, links, images, tried = np.zeros((5, len(patterns.labels) + 1), np.int64)
        graph_offsets = np.array(self.hosts.graphs.vertex_offsets, np.int64)
        query = Query(
            patterns, order, anchors, self.hosts.adjacency, graph_offsets, self.induced, True
        )
        frequencies = self.hosts.label_counts[patterns.labels]
        run = _Run(query, starts, frequencies, offsets, graphs, links, images, tried)
        # On another thread, so that Ctrl-C is heard.
        with Watchdog(None) as watch:
            [count] = Threads(1).map(_keep_holders, run, [watch.stop])
        return offsets, graphs[:count]


@kernel
def _keep_holders(run: _Run, stop: Int64s) -> int:
    """Drop from each pattern's list the graphs that do not hold it. Return how many are left."""
    every, starts, frequencies, offsets, graphs, links, images, tried = run
    count, first = 0, 0
    for pattern in range(len(starts) - 1):
        order = every.order[starts[pattern] : starts[pattern + 1]]
        query = Query(
            every.pattern,
            order,
            every.anchors,
            every.host,
            every.graph_offsets,
            every.induced,
            True,
        )
        _choose_order(query, starts[pattern], frequencies, links)
        for graph in graphs[first : offsets[pattern + 1]]:
            depth, tried[0] = 0, 0
            while 0 <= depth < len(order) and not stop[0]:
                if map_next(query, graph, depth, images, tried):
                    depth += 1
                    tried[depth] = 0
                else:
                    depth -= 1
            graphs[count] = graph
            count += depth >= 0
        first, offsets[pattern + 1] = offsets[pattern + 1], count
    return count


@kernel_inline
def _choose_order(query: Query, first: int, frequencies: Int64s, links: Int64s) -> None:
    """Fill in the order and anchors: next comes the vertex with most links, then the rarest label.

    `links` counts a vertex's edges to those placed, from 1 if it has any edge, or is -1 if placed.
    """
    pattern, end = query.pattern, first + len(query.order)
    for vertex in range(first, end):
        query.anchors[vertex] = NO_ANCHOR
        links[vertex] = pattern.offsets[vertex + 1] > pattern.offsets[vertex]
    for depth in range(len(query.order)):
        best = first
        for vertex in range(first, end):
            if (links[vertex], frequencies[best]) > (links[best], frequencies[vertex]):
                best = vertex
        query.order[depth], links[best] = best, -1
        for other in pattern.neighbours[pattern.offsets[best] : pattern.offsets[best + 1]]:
            if links[other] >= 0:
                links[other] += 1
                if query.anchors[other] == NO_ANCHOR:
                    query.anchors[other] = best
