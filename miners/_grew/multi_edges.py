"""GREW-ME's extra edge types: sets of edges that are contracted in one step (§3.3).

The edges between two multi-vertices, or the loops on one, form a transaction whose items are their
types. Each frequent closed itemset becomes an edge type, beside those of the single edges.

Unlike the paper's search for itemsets, which ran out of memory on some graphs (§5.2), this one has
a budget. So in a very dense graph it may miss some of the larger sets.
"""

import numpy as np

from miners._core.arrays import concatenated_ranges, distinct_rows, group_bounds, sort_order
from miners._core.graphs import Int32s, Int64s, offsets_of
from miners._grew.augmented import AugmentedGraph, EdgeTypes
from miners._grew.closed_itemsets import ItemLists, closed_itemsets

# How many edges the search for closed sets may read in one round.
BASE_READ_BUDGET = 2_000_000
READ_BUDGET_PER_EDGE = 8


def closed_edge_sets(graph: AugmentedGraph, singles: EdgeTypes, minimum: int) -> EdgeTypes:
    """Find the frequent closed sets of two edges or more among the frequent single edges."""
    halves = _oriented(graph, singles.halves[concatenated_ranges(singles.starts, singles.counts)])
    _, pairs = distinct_rows(*(graph.owners[end] for end in graph.ends_of(halves)))
    has_several = np.bincount(pairs)[pairs] > 1
    halves, pairs = halves[has_several], pairs[has_several]
    items = _items_of(graph, halves, pairs)
    kept = np.flatnonzero(np.bincount(items)[items] >= minimum)
    kept = kept[sort_order(pairs[kept], items[kept])]
    if not len(kept):
        return singles._replace(halves=halves[:0]).select(kept)
    transactions = ItemLists(group_bounds(pairs[kept]), items[kept])
    read_budget = BASE_READ_BUDGET + READ_BUDGET_PER_EDGE * len(kept)
    counts, widths, entries = closed_itemsets(transactions, minimum, read_budget)
    return EdgeTypes(offsets_of(counts * widths)[:-1], counts, widths, halves[kept][entries])


def _oriented(graph: AugmentedGraph, halves: Int32s) -> Int32s:
    """Choose each edge's half so that all the edges between two multi-vertices face the same way.

    The near side is the one with the lower pattern number. If both have the same pattern, the edge
    is listed from both sides. A loop starts at its source, or if undirected, at its lower rank.
    """
    near, far = graph.ends_of(halves)
    is_loop = graph.are_loops(near, far)
    loop_is_backward = halves & 1 if graph.host.directed else graph.ranks[near] > graph.ranks[far]
    is_backward = np.where(is_loop, loop_is_backward, graph.patterns[near] > graph.patterns[far])
    is_symmetric = ~is_loop & (graph.patterns[near] == graph.patterns[far])
    return np.concatenate([halves ^ is_backward, halves[is_symmetric] ^ 1])


def _items_of(graph: AugmentedGraph, halves: Int32s, pairs: Int64s) -> Int64s:
    """Give each edge an item number, which is the same for edges with the same five-part label.

    Endpoints are identified by rank, as in the paper (§3.1): orbits would not tell whether two
    edges of a set meet at a vertex. Parallel edges with one label become different items (first
    copy, second copy and so on), since a transaction cannot hold an item twice. `pairs` gives each
    edge's transaction.
    """
    near, far = graph.ends_of(halves)
    first_vertices = graph.catalogue.table.vertex_offsets
    _, labels = distinct_rows(
        first_vertices[graph.patterns[near]] + graph.ranks[near],
        first_vertices[graph.patterns[far]] + graph.ranks[far],
        graph.host.edge_labels[halves >> 1],
        halves & graph.host.directed,
        graph.are_loops(near, far),
    )
    order = sort_order(pairs, labels)
    copy_counts = np.diff(group_bounds(pairs[order], labels[order]))
    copies = np.empty_like(labels)
    copies[order] = concatenated_ranges(np.zeros_like(copy_counts), copy_counts)
    return distinct_rows(labels, copies)[1]
