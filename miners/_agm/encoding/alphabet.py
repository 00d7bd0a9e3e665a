"""The numbers that codes are written in, and the labels that they stand for."""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import EDGE_SET_MASK
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.kernels import kernel


class EdgeSets(NamedTuple):
    """A bundle is all the edges from one vertex to another; bundle 0 is empty.

    Bundle b has the edge labels `labels[offsets[b]:offsets[b + 1]]`. The first edge of each
    bundle in the graphs carries its number in `of_edges`, and the others carry 0.
    """

    offsets: Int64s
    labels: Int32s
    of_edges: Int32s


class ItemTable(NamedTuple):
    """An item is a vertex label with its bundle of self-loops. Item 0 is the most frequent."""

    labels: Int32s
    loops: Int32s
    supports: Int64s
    of_vertices: Int32s


def c_array(array: np.ndarray, dtype: type) -> np.ndarray:
    """The one kind of array that the kernels are compiled for."""
    return np.require(array, dtype, ["C", "W", "A"])


def number_single_edges(graphs: GraphSet) -> EdgeSets:
    """The bundles of graphs that have no parallel edges."""
    count = len(graphs.edge_label_names)
    offsets = offsets_of([0] + [1] * count)
    of_edges = c_array(graphs.edge_labels, np.int32) + 1
    return _check_count(EdgeSets(offsets, np.arange(count, dtype=np.int32), of_edges))


def number_edge_sets(graphs: GraphSet) -> EdgeSets:
    """Bundles for any graphs: those of single edges, and after them the larger ones."""
    singles = number_single_edges(graphs)
    sources, targets = _edge_ends(graphs, np.arange(len(singles.of_edges)))
    if not graphs.directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    pairs = sources * len(graphs.vertex_labels) + targets
    order = np.lexsort((graphs.edge_labels, pairs))
    _, starts, sizes = np.unique(pairs[order], return_index=True, return_counts=True)
    runs = zip(starts[sizes > 1], sizes[sizes > 1], strict=True)
    groups = [order[start : start + size] for start, size in runs]
    contents = [tuple(graphs.edge_labels[edges].tolist()) for edges in groups]
    kinds = sorted(set(contents))
    numbers = {kind: number for number, kind in enumerate(kinds, len(singles.labels) + 1)}
    for edges, content in zip(groups, contents, strict=True):
        singles.of_edges[edges] = 0
        singles.of_edges[edges[0]] = numbers[content]
    offsets = offsets_of([*np.diff(singles.offsets), *map(len, kinds)])
    labels = np.array([*singles.labels, *(label for kind in kinds for label in kind)], np.int32)
    return _check_count(EdgeSets(offsets, labels, singles.of_edges))


def rank_items(graphs: GraphSet, edge_sets: EdgeSets) -> ItemTable:
    kinds = c_array(graphs.vertex_labels, np.int32)
    labels = np.arange(len(graphs.vertex_label_names))
    loops = np.zeros_like(labels)
    looping = np.flatnonzero(graphs.edge_sources == graphs.edge_targets)
    if len(looping):
        keys = kinds.astype(np.int64) * (EDGE_SET_MASK + 1)
        np.add.at(keys, _edge_ends(graphs, looping)[0], edge_sets.of_edges[looping])
        distinct, inverse = np.unique(keys, return_inverse=True)
        kinds = c_array(inverse, np.int32)
        labels, loops = np.divmod(distinct, EDGE_SET_MASK + 1)
    supports, latest_graph = np.zeros(len(labels), np.int64), np.full(len(labels), -1, np.int64)
    offsets, weights = c_array(graphs.vertex_offsets, np.int64), c_array(graphs.weights, np.int64)
    _count_supports(offsets, kinds, weights, latest_graph, supports)
    order = np.argsort(-supports, kind="stable")
    ranks = c_array(np.argsort(order), np.int32)
    ranked = c_array(labels[order], np.int32), c_array(loops[order], np.int32), supports[order]
    return ItemTable(*ranked, ranks.take(kinds))


@kernel
def _count_supports(
    offsets: Int64s, kinds: Int32s, weights: Int64s, latest_graph: Int64s, supports: Int64s
) -> None:
    for graph in range(len(weights)):
        for vertex in range(offsets[graph], offsets[graph + 1]):
            if latest_graph[kinds[vertex]] != graph:
                latest_graph[kinds[vertex]] = graph
                supports[kinds[vertex]] += weights[graph]


def _edge_ends(graphs: GraphSet, edges: Int64s) -> tuple[Int64s, Int64s]:
    """With the vertices numbered through all the graphs."""
    shifts = graphs.vertex_offsets[np.searchsorted(graphs.edge_offsets, edges, side="right") - 1]
    return graphs.edge_sources[edges] + shifts, graphs.edge_targets[edges] + shifts


def _check_count(edge_sets: EdgeSets) -> EdgeSets:
    if (count := len(edge_sets.offsets) - 2) > EDGE_SET_MASK:
        raise ValueError(
            f"AGM takes up to {EDGE_SET_MASK:,} distinct edge labels (a set of parallel edges "
            f"counts as one more). These graphs have {count:,}: group them, say by rounding numbers"
        )
    return edge_sets
