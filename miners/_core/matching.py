"""Finds a pattern's embeddings in the mined graphs, by a backtracking subgraph isomorphism search.

AGM and δ-closed keep no embeddings, so this runs when a `Pattern` is asked for them.
`backtracking.py` has the search's steps and terms.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

import numpy as np

from miners._core.backtracking import (
    NO_ANCHOR,
    Adjacency,
    HostIndex,
    Query,
    adjacency_of,
    map_next,
)
from miners._core.containment import Containment
from miners._core.graph_lookup import GraphLookup, ListGraphs
from miners._core.graphs import GraphSet, Int64s
from miners._core.kernels import kernel, kernel_helper
from miners._core.limits import Watchdog
from miners._core.results import Embedding, Locate
from miners._core.workers import Threads

INITIAL_CAPACITY = 1 << 22


def locator(patterns: GraphSet, graphs: GraphSet, *, induced: bool) -> Locate:
    """Return a function that lists every mapping of one of the `patterns` into `graphs`.

    A symmetric pattern has several mappings on the same vertices. Nothing is indexed or compiled
    before the first call.
    """
    return Locator(patterns, graphs, induced=induced)


class Locator:
    """A `Locate` that can also list a pattern's graphs quickly, with `graphs_of(index)`.

    `patterns` may be a function, which is called when they are first needed. A miner that has kept
    its patterns' graphs gives them as `known_lists`.
    """

    def __init__(
        self,
        patterns: GraphSet | Callable[[], GraphSet],
        graphs: GraphSet,
        *,
        induced: bool,
        known_lists: ListGraphs | None = None,
    ) -> None:
        self._patterns, self.graphs, self.induced = patterns, graphs, induced
        self._hosts = HostIndex(graphs)
        self.graphs_of = GraphLookup(known_lists or self._search_for_graphs, len(graphs)).graphs_of

    @cached_property
    def patterns(self) -> GraphSet:
        return self._patterns() if callable(self._patterns) else self._patterns

    def __call__(self, index: int, one_per_graph: bool) -> list[Embedding]:
        pattern = adjacency_of(self.patterns, index, index + 1, *self._pattern_label_numbers)
        order, anchors = _matching_order(pattern, self._hosts.label_counts)
        offsets = np.array(self.graphs.vertex_offsets, np.int64)
        query = Query(
            pattern, order, anchors, self._hosts.adjacency, offsets, self.induced, one_per_graph
        )
        # On another thread, so that Ctrl-C is heard.
        with Watchdog(None) as watch:
            [found] = Threads(1).map(_find_all, query, [watch.stop])
        return embeddings_of(self.graphs, found.reshape(-1, len(order)))

    def _search_for_graphs(self, first: int, end: int) -> tuple[Int64s, Int64s]:
        return self._containment.list_graphs(first, end)

    @cached_property
    def _containment(self) -> Containment:
        return Containment(self.patterns, self._hosts, self._pattern_label_numbers, self.induced)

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


def _matching_order(pattern: Adjacency, label_counts: Int64s) -> tuple[Int64s, Int64s]:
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


def _find_all(query: Query, stop: Int64s) -> Int64s:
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
    query: Query, images: Int64s, tried: Int64s, surplus: Int64s, found: Int64s, stop: Int64s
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
            elif map_next(query, graph, depth, images, tried):
                depth += 1
                tried[depth] = 0
            else:
                depth -= 1
    return count


@kernel_helper
def _has_the_labels(query: Query, graph: int, surplus: Int64s) -> bool:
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
