"""Finds a pattern's embeddings in the mined graphs, by a backtracking subgraph isomorphism search.

AGM and δ-closed keep no embeddings, so this runs when a `Pattern` is asked for them. A *host* is a
graph that is searched, and a pattern vertex's *image* is the host vertex that it is mapped to.
"""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from miners._core.graphs import GraphSet, Int64s, offsets_of
from miners._core.kernels import kernel, kernel_helper
from miners._core.limits import Watchdog
from miners._core.results import Embedding, Locate
from miners._core.workers import Threads

NO_ANCHOR = -1
INITIAL_CAPACITY = 1 << 22


class _Adjacency(NamedTuple):
    """Adjacency lists of the pattern, or of all the hosts with their vertices numbered through.

    Vertex v's edges are `offsets[v]:offsets[v + 1]`, sorted by neighbour and then by kind. A kind
    is an edge's label and its direction as seen from v.
    """

    labels: Int64s
    offsets: Int64s
    neighbours: Int64s
    kinds: Int64s


class _Query(NamedTuple):
    """One pattern to look for, and where.

    Its vertices are mapped in `order`. A vertex's anchor is a neighbour that is mapped before it,
    so that only the neighbours of the anchor's image need to be tried.
    """

    pattern: _Adjacency
    order: Int64s
    anchors: Int64s
    host: _Adjacency
    graph_offsets: Int64s
    induced: bool
    one_per_graph: bool


def locator(patterns: GraphSet, graphs: GraphSet, *, induced: bool) -> Locate:
    """Return a function that lists every mapping of one of the `patterns` into `graphs`.

    A symmetric pattern has several mappings on the same vertices. Nothing is indexed or compiled
    before the first call.
    """
    return _Locator(patterns, graphs, induced)


class _Locator:
    def __init__(self, patterns: GraphSet, graphs: GraphSet, induced: bool) -> None:
        self.patterns, self.graphs, self.induced = patterns, graphs, induced

    def __call__(self, index: int, one_per_graph: bool) -> list[Embedding]:
        pattern = _adjacency_of(self.patterns, index, index + 1, *self._pattern_label_numbers)
        order, anchors = _matching_order(pattern, self._label_counts)
        offsets = np.array(self.graphs.vertex_offsets, np.int64)
        query = _Query(pattern, order, anchors, self._host, offsets, self.induced, one_per_graph)
        # On another thread, so that Ctrl-C is heard.
        with Watchdog(None) as watch:
            [found] = Threads(1).map(_find_all, query, [watch.stop])
        return embeddings_of(self.graphs, found.reshape(-1, len(order)))

    @cached_property
    def _host(self) -> _Adjacency:
        names = self.graphs.vertex_label_names, self.graphs.edge_label_names
        return _adjacency_of(self.graphs, 0, len(self.graphs), *(np.arange(len(n)) for n in names))

    @cached_property
    def _label_counts(self) -> Int64s:
        return np.bincount(self._host.labels, minlength=len(self.graphs.vertex_label_names) + 1)

    @cached_property
    def _pattern_label_numbers(self) -> tuple[Int64s, Int64s]:
        return (
            _numbers_in(self.patterns.vertex_label_names, self.graphs.vertex_label_names),
            _numbers_in(self.patterns.edge_label_names, self.graphs.edge_label_names),
        )


def embeddings_of(graphs: GraphSet, rows: np.ndarray) -> list[Embedding]:
    """Convert rows of vertices, numbered through all the graphs, to the input's vertex ids."""
    owners = np.searchsorted(graphs.vertex_offsets, rows[:, 0], side="right") - 1
    if (ids := graphs.vertex_ids) is None:
        named = (rows - graphs.vertex_offsets[owners, None]).tolist()
    else:
        named = [[ids[vertex] for vertex in row] for row in rows.tolist()]
    return list(map(Embedding, owners.tolist(), map(tuple, named)))


def _numbers_in(names: Sequence[Hashable], known: Sequence[Hashable]) -> Int64s:
    """The index of each name in `known`, or `len(known)` for one that is not there."""
    numbers = {name: number for number, name in enumerate(known)}
    return np.array([numbers.get(name, len(known)) for name in names], np.int64)


def _adjacency_of(
    graphs: GraphSet, first: int, last: int, vertex_numbers: Int64s, edge_numbers: Int64s
) -> _Adjacency:
    """Build the adjacency lists of the graphs `first:last`, with their labels renumbered."""
    starts = graphs.vertex_offsets[first : last + 1]
    edges = slice(graphs.edge_offsets[first], graphs.edge_offsets[last])
    shift = np.repeat(starts[:-1] - starts[0], np.diff(graphs.edge_offsets[first : last + 1]))
    sources, targets = graphs.edge_sources[edges] + shift, graphs.edge_targets[edges] + shift
    outgoing = 2 * edge_numbers[graphs.edge_labels[edges]]
    owners, neighbours = np.concatenate([sources, targets]), np.concatenate([targets, sources])
    kinds = np.concatenate([outgoing, outgoing + graphs.directed])
    order = np.lexsort((kinds, neighbours, owners))
    labels = vertex_numbers[graphs.vertex_labels[starts[0] : starts[-1]]]
    offsets = offsets_of(np.bincount(owners, minlength=len(labels)))
    return _Adjacency(labels, offsets, neighbours[order], kinds[order])


def _matching_order(pattern: _Adjacency, label_counts: Int64s) -> tuple[Int64s, Int64s]:
    """Choose the order in which to map the vertices, and their anchors.

    To fail early, the next is the one with most edges to those before it, and then the rarest.
    """
    size = len(pattern.labels)
    rarity, degrees = label_counts[pattern.labels], np.diff(pattern.offsets)
    links, anchors = np.zeros(size, np.int64), np.full(size, NO_ANCHOR, np.int64)
    waiting, order = set(range(size)), []
    while waiting:
        vertex = min(waiting, key=lambda v: (-links[v], not degrees[v], rarity[v], -degrees[v], v))
        waiting.remove(vertex)
        order.append(vertex)
        for other in pattern.neighbours[pattern.offsets[vertex] : pattern.offsets[vertex + 1]]:
            links[other] += 1
            if other in waiting and anchors[other] == NO_ANCHOR:
                anchors[other] = vertex
    return np.array(order, np.int64), anchors


def _find_all(query: _Query, stop: Int64s) -> Int64s:
    """Return the embeddings, concatenated. If they overflow the buffer, search again."""
    size, capacity = len(query.order), INITIAL_CAPACITY
    images, tried = np.zeros(size, np.int64), np.zeros(size + 1, np.int64)
    surplus = np.zeros(query.pattern.labels.max() + 1, np.int64)
    while True:
        found = np.empty(capacity, np.int64)
        capacity = _backtrack(query, images, tried, surplus, found, stop)
        if capacity <= len(found) or stop[0]:
            return found[:capacity]


@kernel
def _backtrack(
    query: _Query, images: Int64s, tried: Int64s, surplus: Int64s, found: Int64s, stop: Int64s
) -> int:
    """Write as many embeddings as fit into `found`, and return the length that all would need.

    `tried[depth]` counts the candidates already tried for the vertex at that depth.
    """
    size, count = len(query.order), 0
    for graph in range(len(query.graph_offsets) - 1):
        depth = 0 if _has_the_labels(query, graph, surplus) else -1
        tried[0] = 0
        while depth >= 0 and not stop[0]:
            if depth == size:
                for image in images:
                    found[min(count, len(found) - 1)] = image
                    count += 1
                depth = -1 if query.one_per_graph else depth - 1
            elif _map_next(query, graph, depth, images, tried):
                depth += 1
                tried[depth] = 0
            else:
                depth -= 1
    return count


@kernel_helper
def _has_the_labels(query: _Query, graph: int, surplus: Int64s) -> bool:
    """Whether the graph has each vertex label at least as often as the pattern does."""
    for label in query.pattern.labels:
        surplus[label] = 0
    for vertex in range(query.graph_offsets[graph], query.graph_offsets[graph + 1]):
        if query.host.labels[vertex] < len(surplus):
            surplus[query.host.labels[vertex]] += 1
    for label in query.pattern.labels:
        surplus[label] -= 1
        if surplus[label] < 0:
            return False
    return True


@kernel_helper
def _map_next(query: _Query, graph: int, depth: int, images: Int64s, tried: Int64s) -> bool:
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
def _fits(query: _Query, depth: int, images: Int64s) -> bool:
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
def _edges_between(graph: _Adjacency, vertex: int, other: int) -> tuple[int, int]:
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
