"""Numbers the input's labels as the items and edge sets that codes are written in.

This is the 2000 paper's num(lb) (Definition 2), which may be any numbering. Items are numbered by
falling support, so that the frequent ones come first whatever the minimum. A self-loop becomes part
of its vertex's item, as in 2003, section 3.1.
"""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import EDGE_SET_MASK
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.kernels import kernel


class EdgeSets(NamedTuple):
    """The distinct edge sets: all the edges from one vertex to another. Set 0 is empty.

    Set s has the edge labels `labels[offsets[s]:offsets[s + 1]]`. `of_edges` gives each input edge
    its set's number; among parallel edges one gets the number, and the others get 0.
    """

    offsets: Int64s
    labels: Int32s
    of_edges: Int32s


class ItemTable(NamedTuple):
    """Each item's vertex label, edge set of self-loops and support. Item 0 is the most frequent.

    `of_vertices` gives the item of each input vertex.
    """

    labels: Int32s
    loops: Int32s
    supports: Int64s
    of_vertices: Int32s


def c_array(array: np.ndarray, dtype: type) -> np.ndarray:
    """Make an array contiguous, writable and of `dtype`, so that each kernel is compiled once."""
    return np.require(array, dtype, ["C", "W", "A"])


def number_single_edges(graphs: GraphSet) -> EdgeSets:
    """Number the edge sets of graphs that have no parallel edges: one for each edge label."""
    count = len(graphs.edge_label_names)
    offsets = offsets_of([0] + [1] * count)
    of_edges = c_array(graphs.edge_labels, np.int32) + 1
    return _check_count(EdgeSets(offsets, np.arange(count, dtype=np.int32), of_edges))


def number_edge_sets(graphs: GraphSet) -> EdgeSets:
    """Number the edge sets of any graphs: single edges first, then the sets of parallel edges."""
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
    """Find the distinct items, and number them by falling support."""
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
    """Add each graph's weight to `supports`, once for each kind of vertex that it has."""
    for graph in range(len(weights)):
        for vertex in range(offsets[graph], offsets[graph + 1]):
            if latest_graph[kinds[vertex]] != graph:
                latest_graph[kinds[vertex]] = graph
                supports[kinds[vertex]] += weights[graph]


def _edge_ends(graphs: GraphSet, edges: Int64s) -> tuple[Int64s, Int64s]:
    """Give the sources and targets of `edges`, with vertices numbered through all the graphs."""
    shifts = graphs.vertex_offsets[np.searchsorted(graphs.edge_offsets, edges, side="right") - 1]
    return graphs.edge_sources[edges] + shifts, graphs.edge_targets[edges] + shifts


def _check_count(edge_sets: EdgeSets) -> EdgeSets:
    """Return the edge sets, or raise ValueError if their numbers do not fit into half a state."""
    if (count := len(edge_sets.offsets) - 2) > EDGE_SET_MASK:
        raise ValueError(
            f"AGM takes up to {EDGE_SET_MASK:,} distinct edge labels (a set of parallel edges "
            f"counts as one more). These graphs have {count:,}: group them, say by rounding numbers"
        )
    return edge_sets
