"""Turns the codes of the frequent patterns back into labelled graphs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import EDGE_SET_BITS, EDGE_SET_MASK, CodedPatterns
from miners._agm.encoding.transactions import EncodedGraphs
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.kernels import kernel
from miners._core.workers import Threads

PATTERNS_PER_TASK = 1 << 14


class _Alphabet(NamedTuple):
    """The parts of `ItemTable` and `EdgeSets` that decoding reads."""

    directed: bool
    item_labels: Int32s
    item_loops: Int32s
    set_offsets: Int64s
    set_sizes: Int64s
    set_labels: Int32s


class _GraphArrays(NamedTuple):
    """The arrays of the `GraphSet` that is being filled."""

    vertex_offsets: Int64s
    vertex_labels: Int32s
    edge_offsets: Int64s
    sources: Int32s
    targets: Int32s
    edge_labels: Int32s


class _CodeChunk(NamedTuple):
    codes: Int32s
    size: int


class _ChunkStart(NamedTuple):
    """The first pattern, vertex and edge that a chunk writes in the `_GraphArrays`."""

    pattern: int
    vertex: int
    edge: int


def decode(
    found: Mapping[int, CodedPatterns], graphs: GraphSet, encoded: EncodedGraphs, threads: Threads
) -> GraphSet:
    """Build a `GraphSet` with one graph for each pattern, whose weight is the pattern's support.

    A first pass counts each chunk's edges, so that threads can then write side by side.
    """
    _, items, edge_sets = encoded
    set_columns = edge_sets.offsets, np.diff(edge_sets.offsets), edge_sets.labels
    alphabet = _Alphabet(bool(graphs.directed), items.labels, items.loops, *set_columns)
    chunks = [
        _CodeChunk(np.ascontiguousarray(codes[start : start + PATTERNS_PER_TASK]), size)
        for size, (codes, *_) in found.items()
        for start in range(0, len(codes), PATTERNS_PER_TASK)
    ]
    counts = (
        [len(chunk.codes) for chunk in chunks],
        [len(chunk.codes) * chunk.size for chunk in chunks],
        list(threads.map(_count_edges, alphabet, chunks)),
    )
    *places, end = map(_ChunkStart, *(offsets_of(column).tolist() for column in counts))
    vertex_offsets, edge_offsets = np.zeros((2, end.pattern + 1), np.int64)
    vertex_labels, edges = np.empty(end.vertex, np.int32), np.empty((3, end.edge), np.int32)
    table = _GraphArrays(vertex_offsets, vertex_labels, edge_offsets, *edges)
    list(threads.map(_write_graphs, (alphabet, table), zip(chunks, places, strict=True)))
    supports = [np.empty(0, np.int64), *(patterns.supports for patterns in found.values())]
    return GraphSet(
        directed=graphs.directed,
        vertex_offsets=vertex_offsets,
        vertex_labels=vertex_labels,
        edge_offsets=edge_offsets,
        edge_sources=table.sources,
        edge_targets=table.targets,
        edge_labels=table.edge_labels,
        weights=np.concatenate(supports),
        vertex_label_names=graphs.vertex_label_names,
        edge_label_names=graphs.edge_label_names,
    )


@kernel
def _count_edges(alphabet: _Alphabet, chunk: _CodeChunk) -> int:
    count = 0
    for row in range(len(chunk.codes)):
        cell = 0
        for vertex in range(chunk.size):
            count += alphabet.set_sizes[alphabet.item_loops[chunk.codes[row, cell]]]
            for earlier in range(vertex):
                state = chunk.codes[row, cell + 1 + earlier]
                count += alphabet.set_sizes[state >> EDGE_SET_BITS]
                count += alphabet.set_sizes[state & EDGE_SET_MASK] * alphabet.directed
            cell += vertex + 1
    return count


@kernel
def _write_graphs(
    shared: tuple[_Alphabet, _GraphArrays], task: tuple[_CodeChunk, _ChunkStart]
) -> None:
    (alphabet, table), (chunk, place) = shared, task
    edge, set_offsets = place.edge, alphabet.set_offsets
    for row in range(len(chunk.codes)):
        first_vertex, cell = place.vertex + row * chunk.size, 0
        for vertex in range(chunk.size):
            item = chunk.codes[row, cell]
            table.vertex_labels[first_vertex + vertex] = alphabet.item_labels[item]
            for other in range(vertex + 1):
                state = alphabet.item_loops[item] << EDGE_SET_BITS
                if other < vertex:
                    state = chunk.codes[row, cell + 1 + other]
                source, target, edge_set = other, vertex, state >> EDGE_SET_BITS
                for _ in range(1 + alphabet.directed if state else 0):
                    for index in range(set_offsets[edge_set], set_offsets[edge_set + 1]):
                        table.sources[edge], table.targets[edge] = source, target
                        table.edge_labels[edge] = alphabet.set_labels[index]
                        edge += 1
                    source, target, edge_set = vertex, other, state & EDGE_SET_MASK
            cell += vertex + 1
        table.vertex_offsets[place.pattern + row + 1] = first_vertex + chunk.size
        table.edge_offsets[place.pattern + row + 1] = edge
