"""The input graphs, the papers' *transactions*, in the form that the searches read.

The papers hold each graph as a vertex-sorted adjacency matrix (2000, Definitions 4 and 5). Here the
vertices are sorted too, but edges are kept as adjacency lists, which suit sparse graphs. Vertices
whose item is not frequent are left out, since no frequent pattern can use them.
"""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding import alphabet
from miners._agm.encoding.alphabet import EdgeSets, ItemTable, c_array
from miners._agm.encoding.codes import EDGE_SET_BITS, EDGE_SET_MASK
from miners._core.arrays import batches_by_cost
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.kernels import kernel
from miners._core.workers import Threads

EDGES_PER_TASK = 100_000


class Transactions(NamedTuple):
    """All the graphs as adjacency lists, laid end to end, with an index by item.

    An *entry* is a vertex with a frequent item. Graph g has the entries `offsets[g]:offsets[g +
    1]`, commonest item first, and an entry's *place* is its position among those. Entry e has the
    item `items[e]`, and belongs to `graph_of[e]`.

    Entry e has the *links* `link_starts[e]:link_ends[e]`, one for each neighbour at an earlier
    place. A link holds that place, and the pair's state as seen from e.

    The entries of item i are `by_item[item_offsets[i]:item_offsets[i + 1]]`.
    """

    weights: Int64s
    offsets: Int64s
    items: Int32s
    graph_of: Int32s
    link_starts: Int64s
    link_ends: Int64s
    link_places: Int32s
    link_states: Int32s
    item_offsets: Int64s
    by_item: Int64s


class EncodedGraphs(NamedTuple):
    """The transaction database, with the tables that say what its numbers stand for."""

    db: Transactions
    items: ItemTable
    edge_sets: EdgeSets


class _InputEdges(NamedTuple):
    """The input's edges. `places` has each input vertex's place, or -1 if it is not frequent."""

    directed: bool
    vertex_offsets: Int64s
    places: Int32s
    offsets: Int64s
    sources: Int32s
    targets: Int32s
    edge_sets: Int32s


def encode_graphs(graphs: GraphSet, minimum: int, threads: Threads) -> EncodedGraphs:
    """Number the labels, and build the transactions from the items that reach `minimum`."""
    # Parallel edges are rare and costly to look for, so first try as if there were none.
    if not (graphs.edge_sources == graphs.edge_targets).any():
        encoded, parallel = _build(graphs, alphabet.number_single_edges(graphs), minimum, threads)
        if not parallel:
            return encoded
    return _build(graphs, alphabet.number_edge_sets(graphs), minimum, threads)[0]


def _build(
    graphs: GraphSet, edge_sets: EdgeSets, minimum: int, threads: Threads
) -> tuple[EncodedGraphs, bool]:
    """Encode the graphs, and tell whether they have parallel edges that `edge_sets` missed."""
    items = alphabet.rank_items(graphs, edge_sets)
    frequent_count = np.count_nonzero(items.supports >= minimum)
    counts = np.bincount(items.of_vertices, minlength=frequent_count)[:frequent_count]
    entry_count, edge_count = counts.sum(), len(edge_sets.of_edges)
    db = Transactions(
        weights=c_array(graphs.weights, np.int64),
        offsets=np.zeros(len(graphs) + 1, np.int64),
        items=np.empty(entry_count, np.int32),
        graph_of=np.empty(entry_count, np.int32),
        link_starts=np.empty(entry_count, np.int64),
        link_ends=np.zeros(entry_count, np.int64),
        link_places=np.empty(edge_count, np.int32),
        link_states=np.empty(edge_count, np.int32),
        item_offsets=offsets_of(counts),
        by_item=np.empty(entry_count, np.int64),
    )
    edges = _InputEdges(
        directed=bool(graphs.directed),
        vertex_offsets=c_array(graphs.vertex_offsets, np.int64),
        places=np.full(len(items.of_vertices), -1, np.int32),
        offsets=c_array(graphs.edge_offsets, np.int64),
        sources=c_array(graphs.edge_sources, np.int32),
        targets=c_array(graphs.edge_targets, np.int32),
        edge_sets=edge_sets.of_edges,
    )
    chunks = batches_by_cost(np.diff(edges.offsets) + np.diff(edges.vertex_offsets), EDGES_PER_TASK)
    owners = np.empty(entry_count, np.int32)
    _group_by_item(db, edges, items.of_vertices, db.item_offsets.copy(), owners)
    _place_entries(db, edges, db.offsets.copy(), owners)
    parallel_found = list(threads.map(_link_chunk, (db, edges), chunks))
    return EncodedGraphs(db, items, edge_sets), any(parallel_found)


@kernel
def _group_by_item(
    db: Transactions, edges: _InputEdges, vertex_items: Int32s, cursors: Int64s, owners: Int32s
) -> None:
    """Fill `db.offsets`, and sort the frequent vertices by item with a counting sort.

    The input's vertex numbers go into `db.by_item`, and their graphs into `owners`.
    """
    for graph in range(len(db.weights)):
        db.offsets[graph + 1] = db.offsets[graph]
        for vertex in range(edges.vertex_offsets[graph], edges.vertex_offsets[graph + 1]):
            item = vertex_items[vertex]
            if item < len(cursors) - 1:
                db.by_item[cursors[item]], owners[cursors[item]] = vertex, graph
                cursors[item] += 1
                db.offsets[graph + 1] += 1


@kernel
def _place_entries(db: Transactions, edges: _InputEdges, cursors: Int64s, owners: Int32s) -> None:
    """Hand the vertices back to their graphs item by item, which leaves every graph sorted.

    This replaces the vertex numbers in `db.by_item` with entries.
    """
    for item in range(len(db.item_offsets) - 1):
        for position in range(db.item_offsets[item], db.item_offsets[item + 1]):
            graph = owners[position]
            entry = cursors[graph]
            cursors[graph] += 1
            edges.places[db.by_item[position]] = entry - db.offsets[graph]
            db.by_item[position], db.items[entry], db.graph_of[entry] = entry, item, graph


def _link_chunk(shared: tuple[Transactions, _InputEdges], chunk: tuple[int, int]) -> bool:
    """Fill in the links of a range of graphs, and tell whether any edges were parallel."""
    db, edges = shared
    _bucket_edges(db, edges, *chunk)
    longest = np.diff(db.offsets[chunk[0] : chunk[1] + 1]).max()
    latest_link = np.full(longest, -1, np.int64)
    return _merge_links(db, db.offsets[chunk[0]], db.offsets[chunk[1]], latest_link)


@kernel
def _bucket_edges(db: Transactions, edges: _InputEdges, first_graph: int, end_graph: int) -> None:
    """Store each edge as a link of whichever of its ends has the later place."""
    for graph in range(first_graph, end_graph):
        first_vertex, first_entry = edges.vertex_offsets[graph], db.offsets[graph]
        for edge in range(edges.offsets[graph], edges.offsets[graph + 1]):
            source = edges.places[first_vertex + edges.sources[edge]]
            target = edges.places[first_vertex + edges.targets[edge]]
            if source >= 0 and target >= 0:
                db.link_ends[first_entry + max(source, target)] += 1
        start = edges.offsets[graph]
        for entry in range(first_entry, db.offsets[graph + 1]):
            room = db.link_ends[entry]
            db.link_starts[entry] = db.link_ends[entry] = start
            start += room
        for edge in range(edges.offsets[graph], edges.offsets[graph + 1]):
            source = edges.places[first_vertex + edges.sources[edge]]
            target = edges.places[first_vertex + edges.targets[edge]]
            edge_set = edges.edge_sets[edge]
            if source >= 0 and target >= 0 and source != target and edge_set:
                entry = first_entry + max(source, target)
                outward = edge_set * ((source > target) | (not edges.directed))
                inward = edge_set * ((source < target) | (not edges.directed))
                db.link_places[db.link_ends[entry]] = min(source, target)
                db.link_states[db.link_ends[entry]] = outward << EDGE_SET_BITS | inward
                db.link_ends[entry] += 1


@kernel
def _merge_links(db: Transactions, first_entry: int, end_entry: int, latest_link: Int64s) -> bool:
    """Merge the links of opposite edges into one, and tell whether any edges were parallel."""
    parallel = False
    for entry in range(first_entry, end_entry):
        kept = db.link_starts[entry]
        for link in range(db.link_starts[entry], db.link_ends[entry]):
            place, state = db.link_places[link], db.link_states[link]
            earlier = latest_link[place]
            if earlier >= db.link_starts[entry]:
                half = EDGE_SET_MASK if state & EDGE_SET_MASK else EDGE_SET_MASK << EDGE_SET_BITS
                parallel |= db.link_states[earlier] & half != 0
                db.link_states[earlier] |= state
            else:
                latest_link[place] = kept
                db.link_places[kept], db.link_states[kept] = place, state
                kept += 1
        db.link_ends[entry] = kept
    return parallel
