"""Turns codes back into graphs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import BUNDLE_BITS, BUNDLE_MASK, Patterns
from miners._agm.encoding.transactions import Database
from miners._core.arrays import joined
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.kernels import kernel
from miners._core.workers import Threads

PATTERNS_A_TASK = 1 << 14


class _Key(NamedTuple):
    directed: bool
    item_labels: Int32s
    item_loops: Int32s
    bundle_offsets: Int64s
    bundle_sizes: Int64s
    bundle_labels: Int32s


class _Table(NamedTuple):
    vertex_offsets: Int64s
    vertex_labels: Int32s
    edge_offsets: Int64s
    sources: Int32s
    targets: Int32s
    edge_labels: Int32s


class _Batch(NamedTuple):
    codes: Int32s
    size: int


class _Place(NamedTuple):
    """Where a batch starts in the table."""

    pattern: int
    vertex: int
    edge: int


def decode(
    found: Mapping[int, Patterns], graphs: GraphSet, database: Database, threads: Threads
) -> GraphSet:
    """One graph a pattern, whose weight is its support."""
    _, items, bundles = database
    bundle_columns = bundles.offsets, np.diff(bundles.offsets), bundles.labels
    key = _Key(bool(graphs.directed), items.labels, items.loops, *bundle_columns)
    batches = [
        _Batch(np.ascontiguousarray(codes[start : start + PATTERNS_A_TASK]), size)
        for size, (codes, *_) in found.items()
        for start in range(0, len(codes), PATTERNS_A_TASK)
    ]
    counts = (
        [len(batch.codes) for batch in batches],
        [len(batch.codes) * batch.size for batch in batches],
        list(threads.map(_count_edges, key, batches)),
    )
    *places, end = map(_Place, *(offsets_of(column).tolist() for column in counts))
    vertex_offsets, edge_offsets = np.zeros((2, end.pattern + 1), np.int64)
    vertex_labels, edges = np.empty(end.vertex, np.int32), np.empty((3, end.edge), np.int32)
    table = _Table(vertex_offsets, vertex_labels, edge_offsets, *edges)
    list(threads.map(_write_graphs, (key, table), zip(batches, places, strict=True)))
    supports = [np.empty(0, np.int64), *(patterns.supports for patterns in found.values())]
    return GraphSet(
        directed=graphs.directed,
        vertex_offsets=vertex_offsets,
        vertex_labels=vertex_labels,
        edge_offsets=edge_offsets,
        edge_sources=table.sources,
        edge_targets=table.targets,
        edge_labels=table.edge_labels,
        weights=joined(supports, threads),
        vertex_label_names=graphs.vertex_label_names,
        edge_label_names=graphs.edge_label_names,
    )


@kernel
def _count_edges(key: _Key, batch: _Batch) -> int:
    count = 0
    for row in range(len(batch.codes)):
        cell = 0
        for vertex in range(batch.size):
            count += key.bundle_sizes[key.item_loops[batch.codes[row, cell]]]
            for earlier in range(vertex):
                state = batch.codes[row, cell + 1 + earlier]
                count += key.bundle_sizes[state >> BUNDLE_BITS]
                count += key.bundle_sizes[state & BUNDLE_MASK] * key.directed
            cell += vertex + 1
    return count


@kernel
def _write_graphs(shared: tuple[_Key, _Table], task: tuple[_Batch, _Place]) -> None:
    (key, table), (batch, place) = shared, task
    edge = place.edge
    for row in range(len(batch.codes)):
        first_vertex, cell = place.vertex + row * batch.size, 0
        for vertex in range(batch.size):
            item = batch.codes[row, cell]
            table.vertex_labels[first_vertex + vertex] = key.item_labels[item]
            for other in range(vertex + 1):
                state = key.item_loops[item] << BUNDLE_BITS
                if other < vertex:
                    state = batch.codes[row, cell + 1 + other]
                source, target, bundle = other, vertex, state >> BUNDLE_BITS
                for _ in range(1 + key.directed if state else 0):
                    for index in range(key.bundle_offsets[bundle], key.bundle_offsets[bundle + 1]):
                        table.sources[edge], table.targets[edge] = source, target
                        table.edge_labels[edge] = key.bundle_labels[index]
                        edge += 1
                    source, target, bundle = vertex, other, state & BUNDLE_MASK
            cell += vertex + 1
        table.vertex_offsets[place.pattern + row + 1] = first_vertex + batch.size
        table.edge_offsets[place.pattern + row + 1] = edge
