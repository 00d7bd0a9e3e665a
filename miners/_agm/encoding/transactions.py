"""The graphs as the search reads them: a row each, of the frequent items in order."""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.alphabet import (
    Bundles,
    Items,
    parallel_edges,
    plain,
    rank_items,
    single_edges,
)
from miners._agm.encoding.codes import BUNDLE_BITS, BUNDLE_MASK
from miners._core.arrays import cut_by_cost
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.kernels import kernel
from miners._core.workers import Threads

EDGES_A_TASK = 100_000


class Rows(NamedTuple):
    """Graph g has the entries `offsets[g]:offsets[g + 1]`: its vertices, commonest item first.

    Entry e has the links `link_starts[e]:link_ends[e]`, one for each neighbour before it in the
    row. A link has the neighbour's place in the row, and the state as seen from e. The entries
    of item i are `holders[holder_offsets[i]:holder_offsets[i + 1]]`.
    """

    weights: Int64s
    offsets: Int64s
    items: Int32s
    graphs: Int32s
    link_starts: Int64s
    link_ends: Int64s
    link_places: Int32s
    link_states: Int32s
    holder_offsets: Int64s
    holders: Int64s


class Database(NamedTuple):
    rows: Rows
    items: Items
    bundles: Bundles


class _Edges(NamedTuple):
    """`places` gives each vertex's place in its row, or -1 if its item is not frequent."""

    directed: bool
    vertex_offsets: Int64s
    places: Int32s
    offsets: Int64s
    sources: Int32s
    targets: Int32s
    bundles: Int32s


def build_database(graphs: GraphSet, minimum: int, threads: Threads) -> Database:
    # Parallel edges are rare and costly to look for, so wait until one turns up.
    if not (graphs.edge_sources == graphs.edge_targets).any():
        database, has_parallel_edges = _build(graphs, single_edges(graphs), minimum, threads)
        if not has_parallel_edges:
            return database
    return _build(graphs, parallel_edges(graphs), minimum, threads)[0]


def _build(
    graphs: GraphSet, bundles: Bundles, minimum: int, threads: Threads
) -> tuple[Database, bool]:
    items = rank_items(graphs, bundles)
    frequent_count = np.count_nonzero(items.supports >= minimum)
    counts = np.bincount(items.of_vertices, minlength=frequent_count)[:frequent_count]
    entry_count, edge_count = counts.sum(), len(bundles.of_edges)
    rows = Rows(
        weights=plain(graphs.weights, np.int64),
        offsets=np.zeros(len(graphs) + 1, np.int64),
        items=np.empty(entry_count, np.int32),
        graphs=np.empty(entry_count, np.int32),
        link_starts=np.empty(entry_count, np.int64),
        link_ends=np.zeros(entry_count, np.int64),
        link_places=np.empty(edge_count, np.int32),
        link_states=np.empty(edge_count, np.int32),
        holder_offsets=offsets_of(counts),
        holders=np.empty(entry_count, np.int64),
    )
    edges = _Edges(
        directed=bool(graphs.directed),
        vertex_offsets=plain(graphs.vertex_offsets, np.int64),
        places=np.full(len(items.of_vertices), -1, np.int32),
        offsets=plain(graphs.edge_offsets, np.int64),
        sources=plain(graphs.edge_sources, np.int32),
        targets=plain(graphs.edge_targets, np.int32),
        bundles=bundles.of_edges,
    )
    spans = cut_by_cost(np.diff(edges.offsets) + np.diff(edges.vertex_offsets), EDGES_A_TASK)
    owners = np.empty(entry_count, np.int32)
    _group_by_item(rows, edges, items.of_vertices, rows.holder_offsets.copy(), owners)
    _place_entries(rows, edges, rows.offsets.copy(), owners)
    clashes = list(threads.map(_link_span, (rows, edges), spans))
    return Database(rows, items, bundles), any(clashes)


@kernel
def _group_by_item(
    rows: Rows, edges: _Edges, vertex_items: Int32s, cursors: Int64s, owners: Int32s
) -> None:
    """Size the rows, and leave each item's vertices in `holders` and their graphs in `owners`."""
    for graph in range(len(rows.weights)):
        rows.offsets[graph + 1] = rows.offsets[graph]
        for vertex in range(edges.vertex_offsets[graph], edges.vertex_offsets[graph + 1]):
            item = vertex_items[vertex]
            if item < len(cursors) - 1:
                rows.holders[cursors[item]], owners[cursors[item]] = vertex, graph
                cursors[item] += 1
                rows.offsets[graph + 1] += 1


@kernel
def _place_entries(rows: Rows, edges: _Edges, cursors: Int64s, owners: Int32s) -> None:
    """Deal the vertices back to their graphs item by item, which leaves every row sorted."""
    for item in range(len(rows.holder_offsets) - 1):
        for holder in range(rows.holder_offsets[item], rows.holder_offsets[item + 1]):
            graph = owners[holder]
            entry = cursors[graph]
            cursors[graph] += 1
            edges.places[rows.holders[holder]] = entry - rows.offsets[graph]
            rows.holders[holder], rows.items[entry], rows.graphs[entry] = entry, item, graph


def _link_span(shared: tuple[Rows, _Edges], span: tuple[int, int]) -> bool:
    rows, edges = shared
    _bucket_edges(rows, edges, *span)
    longest = np.diff(rows.offsets[span[0] : span[1] + 1]).max()
    latest_link = np.full(longest, -1, np.int64)
    return _merge_links(rows, rows.offsets[span[0]], rows.offsets[span[1]], latest_link)


@kernel
def _bucket_edges(rows: Rows, edges: _Edges, first_graph: int, end_graph: int) -> None:
    """Make each edge a link of its later end."""
    for graph in range(first_graph, end_graph):
        first_vertex, first_entry = edges.vertex_offsets[graph], rows.offsets[graph]
        for edge in range(edges.offsets[graph], edges.offsets[graph + 1]):
            source = edges.places[first_vertex + edges.sources[edge]]
            target = edges.places[first_vertex + edges.targets[edge]]
            if source >= 0 and target >= 0:
                rows.link_ends[first_entry + max(source, target)] += 1
        start = edges.offsets[graph]
        for entry in range(first_entry, rows.offsets[graph + 1]):
            room = rows.link_ends[entry]
            rows.link_starts[entry] = rows.link_ends[entry] = start
            start += room
        for edge in range(edges.offsets[graph], edges.offsets[graph + 1]):
            source = edges.places[first_vertex + edges.sources[edge]]
            target = edges.places[first_vertex + edges.targets[edge]]
            bundle = edges.bundles[edge]
            if source >= 0 and target >= 0 and source != target and bundle:
                entry = first_entry + max(source, target)
                outward = bundle * ((source > target) | (not edges.directed))
                inward = bundle * ((source < target) | (not edges.directed))
                rows.link_places[rows.link_ends[entry]] = min(source, target)
                rows.link_states[rows.link_ends[entry]] = outward << BUNDLE_BITS | inward
                rows.link_ends[entry] += 1


@kernel
def _merge_links(rows: Rows, first_entry: int, end_entry: int, latest_link: Int64s) -> bool:
    """Make one link of two edges in opposite directions. Tells whether any were parallel."""
    parallel = False
    for entry in range(first_entry, end_entry):
        kept = rows.link_starts[entry]
        for link in range(rows.link_starts[entry], rows.link_ends[entry]):
            place, state = rows.link_places[link], rows.link_states[link]
            twin = latest_link[place]
            if twin >= rows.link_starts[entry]:
                half = BUNDLE_MASK if state & BUNDLE_MASK else BUNDLE_MASK << BUNDLE_BITS
                parallel |= rows.link_states[twin] & half != 0
                rows.link_states[twin] |= state
            else:
                latest_link[place] = kept
                rows.link_places[kept], rows.link_states[kept] = place, state
                kept += 1
        rows.link_ends[entry] = kept
    return parallel
