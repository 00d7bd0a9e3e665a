"""Finds the frequent one-edge patterns, which are the roots of the search (Fig. 9, line 4).

They are called *items*, as in itemset mining. Two edges are the same item if they have the same
label and the same labels at their ends.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.arrays import distinct_rows, graph_batches, part_slices
from miners._core.graphs import GraphSet, Int32s, Int64s
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import kernel
from miners._core.workers import Threads


class EdgeItems(NamedTuple):
    """The frequent items, numbered by rising support.

    `of_edge` gives the item of each input edge, or -1 if it is not frequent. The other arrays have
    an entry for each item.
    """

    of_edge: Int32s
    supports: Int64s
    source_labels: Int32s
    target_labels: Int32s
    edge_labels: Int32s


class _EdgeArrays(NamedTuple):
    """The arrays of a `GraphSet` that the kernel reads. `is_frequent` is by vertex label."""

    directed: bool
    is_frequent: NDArray[np.bool_]
    edge_label_count: int
    vertex_offsets: Int64s
    vertex_labels: Int32s
    offsets: Int64s
    sources: Int32s
    targets: Int32s
    labels: Int32s
    weights: Int64s


class _ItemCounts(NamedTuple):
    """The items in one slice of the graphs, frequent or not.

    `keys` encode their labels, and `rows` are their places in a hash table of `row_count` rows.
    `of_edge` is a view of the slice's edges, and holds such rows until `_renumber` has run.
    """

    of_edge: Int32s
    row_count: int
    rows: Int64s
    keys: Int64s
    supports: Int64s


_KEY, _SUPPORT, _LAST_GRAPH = 0, 1, 2


def frequent_items(graphs: GraphSet, minimum: int, threads: Threads) -> EdgeItems:
    """Find the items with a support of at least `minimum`, and the item of every edge.

    An undirected item has the lower of its two vertex labels as its source.
    """
    vertex_weights = np.repeat(graphs.weights, np.diff(graphs.vertex_offsets))
    label_count = len(graphs.vertex_label_names)
    label_weights = np.bincount(graphs.vertex_labels, vertex_weights, label_count)
    edges = _EdgeArrays(
        bool(graphs.directed),
        label_weights >= minimum,
        len(graphs.edge_label_names),
        graphs.vertex_offsets,
        graphs.vertex_labels,
        graphs.edge_offsets,
        graphs.edge_sources,
        graphs.edge_targets,
        graphs.edge_labels,
        graphs.weights,
    )
    of_edge = np.empty(len(edges.sources), np.int32)
    parts = list(threads.map(_count_items, (edges, of_edge), graph_batches(graphs, threads.count)))
    all_keys = np.concatenate([part.keys for part in parts])
    firsts, numbers = distinct_rows(all_keys)
    keys = all_keys[firsts]
    supports = np.zeros(len(keys), np.int64)
    np.add.at(supports, numbers, np.concatenate([part.supports for part in parts]))
    frequent = np.flatnonzero(supports >= minimum)
    frequent = frequent[np.argsort(supports[frequent], kind="stable")]
    ranks = np.full(len(keys), -1, np.int32)
    ranks[frequent] = np.arange(len(frequent))
    part_numbers = (numbers[own] for own in part_slices([len(part.keys) for part in parts]))
    list(threads.map(_renumber, ranks, zip(parts, part_numbers, strict=True)))
    ends, edge_labels = np.divmod(keys[frequent], edges.edge_label_count)
    labels = *np.divmod(ends, len(edges.is_frequent)), edge_labels
    return EdgeItems(of_edge, supports[frequent], *(part.astype(np.int32) for part in labels))


def _count_items(shared: tuple[_EdgeArrays, Int32s], share: slice) -> _ItemCounts:
    """Count the items in one slice of the graphs, with a larger hash table whenever it fills up."""
    edges, of_edge = shared
    own = of_edge[edges.offsets[share.start] : edges.offsets[share.stop]]
    possible = int(edges.is_frequent.sum()) ** 2 * edges.edge_label_count
    slots = 1 << (min(2 * possible, len(own) // 16) + 1024).bit_length()
    # The extra row stands for every edge that has an infrequent label at one end.
    while not _number_items(
        edges, share.start, share.stop, table := np.zeros((slots + 1, 3), np.int64), of_edge
    ):
        slots *= 4
    used = np.flatnonzero(table[:, _KEY])
    return _ItemCounts(own, len(table), used, table[used, _KEY] - 1, table[used, _SUPPORT])


def _renumber(ranks: Int32s, task: tuple[_ItemCounts, Int64s]) -> None:
    """Replace the hash table rows in one slice's `of_edge` with the final item numbers."""
    part, numbers = task
    by_row = np.full(part.row_count, -1, np.int32)
    by_row[part.rows] = ranks[numbers]
    part.of_edge[:] = by_row.take(part.of_edge)


@kernel
def _number_items(edges: _EdgeArrays, first: int, end: int, table: Int64s, of_edge: Int32s) -> bool:
    """Count the items of graphs `first:end` in a hash table. Return False if it fills up.

    Each edge's row is written to `of_edge`. Keys start at 1, so that 0 marks an empty row.
    """
    count, slots = 0, len(table) - 1
    for graph in range(first, end):
        first_vertex = edges.vertex_offsets[graph]
        for edge in range(edges.offsets[graph], edges.offsets[graph + 1]):
            source = edges.vertex_labels[first_vertex + edges.sources[edge]]
            target = edges.vertex_labels[first_vertex + edges.targets[edge]]
            if not edges.is_frequent[source] & edges.is_frequent[target]:
                of_edge[edge] = slots
                continue
            if not edges.directed and source > target:
                source, target = target, source
            ends = source * len(edges.is_frequent) + target
            key = ends * edges.edge_label_count + edges.labels[edge] + 1
            slot = (key * HASH_MULTIPLIER >> 32) & (slots - 1)
            while table[slot, _KEY] != key and table[slot, _KEY] != 0:
                slot = (slot + 1) & (slots - 1)
            count += table[slot, _KEY] == 0
            is_first = table[slot, _LAST_GRAPH] != graph + 1
            table[slot, _KEY], table[slot, _LAST_GRAPH], of_edge[edge] = key, graph + 1, slot
            table[slot, _SUPPORT] += is_first * edges.weights[graph]
            if 4 * count > 3 * slots:
                return False
    return True
