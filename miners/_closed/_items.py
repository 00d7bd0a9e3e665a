"""Edges as items: two edges are one item if they agree in both end labels and their own."""

from typing import NamedTuple

import numpy as np

from miners._graphs import GraphSet, Int32s, Int64s
from miners._kernel import kernel


class Items(NamedTuple):
    """The frequent items, by rising support. `of_edge` is -1 for an edge that is not frequent."""

    of_edge: Int32s
    supports: Int64s
    source_labels: Int32s
    target_labels: Int32s
    edge_labels: Int32s


class _Edges(NamedTuple):
    directed: bool
    vertex_label_count: int
    edge_label_count: int
    vertex_offsets: Int64s
    vertex_labels: Int32s
    offsets: Int64s
    sources: Int32s
    targets: Int32s
    labels: Int32s
    weights: Int64s


_KEY, _SUPPORT, _LAST_GRAPH = 0, 1, 2


def frequent_items(graphs: GraphSet, minimum: int) -> Items:
    """An undirected item has the lower label at its source."""
    edges = _Edges(
        bool(graphs.directed),
        len(graphs.vertex_label_names),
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
    slots, count = 1 << (len(of_edge) // 8 + 1024).bit_length(), -1
    while count < 0:
        facts = np.empty((slots // 2, 3), np.int64)
        count = _number_items(edges, np.zeros(slots, np.int32), facts, of_edge)
        slots *= 4
    keys, supports = facts[:count, _KEY], facts[:count, _SUPPORT]
    frequent = np.flatnonzero(supports >= minimum)
    frequent = frequent[np.lexsort((keys[frequent], supports[frequent]))]
    ranks = np.full(count, -1, np.int32)
    ranks[frequent] = np.arange(len(frequent))
    ends, edge_labels = np.divmod(keys[frequent], edges.edge_label_count)
    labels = *np.divmod(ends, edges.vertex_label_count), edge_labels
    return Items(ranks[of_edge], supports[frequent], *(part.astype(np.int32) for part in labels))


@kernel
def _number_items(edges: _Edges, slots: Int32s, facts: Int64s, of_edge: Int32s) -> int:
    """Number the items through a hash table, whose slots count from 1. Gives -1 if it fills up."""
    count, mask = 0, len(slots) - 1
    for graph in range(len(edges.weights)):
        first_vertex = edges.vertex_offsets[graph]
        for edge in range(edges.offsets[graph], edges.offsets[graph + 1]):
            source = edges.vertex_labels[first_vertex + edges.sources[edge]]
            target = edges.vertex_labels[first_vertex + edges.targets[edge]]
            if not edges.directed and source > target:
                source, target = target, source
            ends = source * edges.vertex_label_count + target
            key = ends * edges.edge_label_count + edges.labels[edge]
            slot = (key * 0x2545F4914F6CDD1D >> 32) & mask
            while slots[slot] and facts[slots[slot] - 1, _KEY] != key:
                slot = (slot + 1) & mask
            if not slots[slot]:
                if count == len(facts):
                    return -1
                facts[count, _KEY], facts[count, _SUPPORT], facts[count, _LAST_GRAPH] = key, 0, -1
                count += 1
                slots[slot] = count
            item = of_edge[edge] = slots[slot] - 1
            if facts[item, _LAST_GRAPH] != graph:
                facts[item, _LAST_GRAPH] = graph
                facts[item, _SUPPORT] += edges.weights[graph]
    return count
