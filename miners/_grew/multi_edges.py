"""GREW-ME's further edge types: closed sets of the edges between two multi-vertices (§3.3)."""

import numpy as np

from miners._core.arrays import distinct_rows, group_bounds, sort_order, spans
from miners._core.graphs import Int32s, Int64s, offsets_of
from miners._grew.augmented import AugmentedGraph, EdgeTypes
from miners._grew.closed_itemsets import Baskets, closed_sets

# How many edges the search for closed sets may read in one round. The paper's unbounded search ran
# out of memory.
LEAST_ROOM = 2_000_000
ROOM_PER_EDGE = 8


def closed_edge_sets(graph: AugmentedGraph, singles: EdgeTypes, minimum: int) -> EdgeTypes:
    """The frequent closed sets of two edges or more, drawn from the frequent single edges."""
    halves = _oriented(graph, singles.halves[spans(singles.starts, singles.counts)])
    _, pairs = distinct_rows(*(graph.owners[end] for end in graph.ends_of(halves)))
    has_several = np.bincount(pairs)[pairs] > 1
    halves, pairs = halves[has_several], pairs[has_several]
    items = _items_of(graph, halves, pairs)
    kept = np.flatnonzero(np.bincount(items)[items] >= minimum)
    kept = kept[sort_order(pairs[kept], items[kept])]
    if not len(kept):
        return singles._replace(halves=halves[:0]).only(kept)
    baskets = Baskets(group_bounds(pairs[kept]), items[kept])
    counts, widths, entries = closed_sets(baskets, minimum, LEAST_ROOM + ROOM_PER_EDGE * len(kept))
    return EdgeTypes(offsets_of(counts * widths)[:-1], counts, widths, halves[kept][entries])


def _oriented(graph: AugmentedGraph, halves: Int32s) -> Int32s:
    """Each edge's half on an agreed side. Between like shapes no side is first, so both serve."""
    near, far = graph.ends_of(halves)
    is_loop = graph.owners[near] == graph.owners[far]
    loop_is_backward = halves & 1 if graph.host.directed else graph.ranks[near] > graph.ranks[far]
    is_backward = np.where(is_loop, loop_is_backward, graph.shapes[near] > graph.shapes[far])
    is_between_alike = ~is_loop & (graph.shapes[near] == graph.shapes[far])
    return np.concatenate([halves ^ is_backward, halves[is_between_alike] ^ 1])


def _items_of(graph: AugmentedGraph, halves: Int32s, pairs: Int64s) -> Int64s:
    """Number the edges by the paper's five-part label, and parallel edges by copy as well."""
    near, far = graph.ends_of(halves)
    first_vertices = graph.catalogue.table.vertex_offsets
    _, labels = distinct_rows(
        first_vertices[graph.shapes[near]] + graph.ranks[near],
        first_vertices[graph.shapes[far]] + graph.ranks[far],
        graph.host.edge_labels[halves >> 1],
        halves & graph.host.directed,
        graph.owners[near] == graph.owners[far],
    )
    order = sort_order(pairs, labels)
    copy_counts = np.diff(group_bounds(pairs[order], labels[order]))
    copies = np.empty_like(labels)
    copies[order] = spans(np.zeros_like(copy_counts), copy_counts)
    return distinct_rows(labels, copies)[1]
