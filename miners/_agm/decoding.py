"""Turns codes back into graphs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from miners._agm.codes import BUNDLE_BITS, BUNDLE_MASK, Patterns
from miners._agm.rows import Database
from miners._graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._kernel import kernel
from miners._workers import Threads

PATTERNS_A_TASK = 1 << 14


class _Key(NamedTuple):
    directed: bool
    item_labels: Int32s
    item_loops: Int32s
    bundle_offsets: Int64s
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
    first_pattern: int


def decode(
    found: Mapping[int, Patterns], graphs: GraphSet, database: Database, threads: Threads
) -> GraphSet:
    """One graph a pattern, whose weight is its support."""
    _, items, bundles = database
    key = _Key(bool(graphs.directed), items.labels, items.loops, bundles.offsets, bundles.labels)
    counts = [len(patterns.supports) for patterns in found.values()]
    batches = [
        _Batch(np.ascontiguousarray(codes[start : start + PATTERNS_A_TASK]), size, first + start)
        for (size, (codes, *_)), first in zip(found.items(), offsets_of(counts), strict=False)
        for start in range(0, len(codes), PATTERNS_A_TASK)
    ]
    nothing = np.empty(0, np.int64)
    edge_offsets = offsets_of(np.concatenate([nothing, *threads.map(_edge_counts, key, batches)]))
    vertex_offsets = offsets_of(np.repeat(np.array(list(found), np.int64), counts))
    vertex_labels = np.empty(vertex_offsets[-1], np.int32)
    edges = np.empty((3, edge_offsets[-1]), np.int32)
    table = _Table(vertex_offsets, vertex_labels, edge_offsets, *edges)
    list(threads.map(_write_graphs, (key, table), batches))
    return GraphSet(
        directed=graphs.directed,
        vertex_offsets=vertex_offsets,
        vertex_labels=vertex_labels,
        edge_offsets=edge_offsets,
        edge_sources=table.sources,
        edge_targets=table.targets,
        edge_labels=table.edge_labels,
        weights=np.concatenate([nothing, *(patterns.supports for patterns in found.values())]),
        vertex_label_names=graphs.vertex_label_names,
        edge_label_names=graphs.edge_label_names,
    )


def _edge_counts(key: _Key, batch: _Batch) -> Int64s:
    counts = np.empty(len(batch.codes), np.int64)
    _count_edges(key, batch, np.diff(key.bundle_offsets), counts)
    return counts


@kernel
def _count_edges(key: _Key, batch: _Batch, bundle_sizes: Int64s, counts: Int64s) -> None:
    for row in range(len(batch.codes)):
        count = cell = 0
        for vertex in range(batch.size):
            count += bundle_sizes[key.item_loops[batch.codes[row, cell]]]
            for earlier in range(vertex):
                state = batch.codes[row, cell + 1 + earlier]
                count += bundle_sizes[state >> BUNDLE_BITS]
                count += bundle_sizes[state & BUNDLE_MASK] * key.directed
            cell += vertex + 1
        counts[row] = count


@kernel
def _write_graphs(shared: tuple[_Key, _Table], batch: _Batch) -> None:
    key, table = shared
    for row in range(len(batch.codes)):
        first_vertex = table.vertex_offsets[batch.first_pattern + row]
        edge, cell = table.edge_offsets[batch.first_pattern + row], 0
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
