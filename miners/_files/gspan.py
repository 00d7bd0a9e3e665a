"""Reads gSpan text and GraMi's .lg.

The file is cut into chunks of whole graphs, which threads scan independently. Each chunk numbers
its own words (ids and labels), and those numbers are translated when the chunks are joined.
"""

from collections.abc import Hashable, Iterator, Sequence
from io import BytesIO
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from miners._core.arrays import part_slices
from miners._core.graphs import GraphSet, Int32s, Int64s, number_labels, offsets_of
from miners._core.workers import Threads
from miners._files.builder import parse_ids
from miners._files.decoding import as_utf8, bom_encoding, peek
from miners._files.errors import GraphFileError
from miners._files.gspan_scanner import CODE, ERROR_MESSAGES, NEWLINE, NO_ERROR, new_tables, scan

CHUNK_BYTES = 1 << 21


class _WordColumn(NamedTuple):
    """A dictionary-encoded column of words: entry n is `texts[numbers[n]]`."""

    numbers: Int32s
    texts: list[str]


class _Chunk(NamedTuple):
    """The graphs of one chunk. Counts are by graph, and `ends` is the sources and the targets."""

    lines: int
    vertex_counts: Int64s
    edge_counts: Int64s
    ends: Int32s
    vertex_ids: _WordColumn
    vertex_labels: _WordColumn
    edge_labels: _WordColumn


class _ChunkPlacement(NamedTuple):
    """Where a chunk's vertices and edges go in the `GraphSet`.

    The last three fields translate the chunk's word numbers to vertex ids and label numbers.
    """

    chunk: _Chunk
    vertices: slice
    edges: slice
    ids: np.ndarray
    vertex_labels: Int32s
    edge_labels: Int32s


def read_gspan(path: Path, file: IO[bytes], directed: bool, threads: Threads) -> GraphSet:
    if bom_encoding(peek(file)):
        file = BytesIO(as_utf8(path, file.read()))
    chunks: list[_Chunk] = []
    try:
        for chunk in threads.map(_read_chunk, path, _split_at_graphs(file)):
            chunks.append(chunk)
    except GraphFileError as error:
        line = sum(chunk.lines for chunk in chunks) + (error.line or 0)
        raise GraphFileError(path, line, error.cause) from None
    return _join_chunks(chunks, directed, threads)


def _split_at_graphs(file: IO[bytes]) -> Iterator[bytes]:
    """Yield the file in chunks that are cut just before a `t` line, so that no graph is split."""
    pending: list[bytes | memoryview] = []
    while block := file.read(CHUNK_BYTES):
        if cut := block.rfind(b"\nt ") + 1:
            yield b"".join([*pending, memoryview(block)[:cut]])
            pending.clear()
        pending.append(block[cut:])
    yield b"".join(pending)


def _read_chunk(path: Path, content: bytes) -> _Chunk:
    """Parse one chunk. The line number in an error is counted from the start of the chunk."""
    content = as_utf8(path, content)
    text = np.frombuffer(content, np.uint8)
    lines = int(np.count_nonzero(text == NEWLINE))
    tables = new_tables(lines + 1)
    error_code, position = scan(text, tables)
    if error_code != NO_ERROR:
        raise _syntax_error(path, content, position, error_code)

    def decode_words(words: Int32s) -> _WordColumn:
        used = np.bincount(words) > 0
        spans = tables.words[np.flatnonzero(used), :CODE]
        texts = [content[start:stop].decode() for start, stop in spans.tolist()]
        return _WordColumn((np.cumsum(used, dtype=np.int32) - 1).take(words), texts)

    graph_count, vertex_count, edge_count, _ = tables.counts
    tables.graphs[graph_count] = vertex_count, edge_count
    vertex_counts, edge_counts = np.diff(tables.graphs[: graph_count + 1], axis=0).T
    vertices, edges = tables.vertices[:vertex_count].T, tables.edges[:edge_count].T
    words = map(decode_words, (*vertices, edges[2]))
    return _Chunk(lines, vertex_counts, edge_counts, edges[:2].copy(), *words)


def _syntax_error(path: Path, content: bytes, position: int, error_code: int) -> GraphFileError:
    """Describe an error that the scanner found in the line that starts at `position`."""
    line = content[position : content.index(b"\n", position)].decode().strip()[:80]
    cause = ERROR_MESSAGES[error_code].format(*line.split(), "", "", "", line=line)
    return GraphFileError(path, content.count(b"\n", 0, position) + 1, cause)


def _join_chunks(chunks: list[_Chunk], directed: bool, threads: Threads) -> GraphSet:
    """Join the chunks into one `GraphSet`, with one numbering of the labels."""
    _, vertex_counts, edge_counts, _, ids, vertex_words, edge_words = zip(*chunks, strict=True)
    vertex_offsets = offsets_of(np.concatenate(vertex_counts))
    edge_offsets = offsets_of(np.concatenate(edge_counts))
    vertex_labels, vertex_label_names = number_labels(_all_texts(vertex_words))
    edge_labels, edge_label_names = number_labels(_all_texts(edge_words))
    vertex_ids: list[Hashable] = []
    graphs = GraphSet(
        directed=directed,
        vertex_offsets=vertex_offsets,
        vertex_labels=np.empty(vertex_offsets[-1], np.int32),
        edge_offsets=edge_offsets,
        edge_sources=np.empty(edge_offsets[-1], np.int32),
        edge_targets=np.empty(edge_offsets[-1], np.int32),
        edge_labels=np.empty(edge_offsets[-1], np.int32),
        weights=np.ones(len(vertex_offsets) - 1, np.int64),
        vertex_label_names=vertex_label_names,
        edge_label_names=edge_label_names,
        vertex_ids=vertex_ids,
    )
    placements = map(
        _ChunkPlacement,
        chunks,
        part_slices([len(words.numbers) for words in vertex_words]),
        part_slices([len(words.numbers) for words in edge_words]),
        _by_chunk(np.array(parse_ids(_all_texts(ids)), object), ids),
        _by_chunk(vertex_labels, vertex_words),
        _by_chunk(edge_labels, edge_words),
    )
    for own_ids in threads.map(_copy_chunk, graphs, placements):
        vertex_ids += own_ids
    return graphs


def _copy_chunk(graphs: GraphSet, placement: _ChunkPlacement) -> list[Hashable]:
    """Copy a chunk's edges and labels into `graphs`, and return its vertex ids."""
    chunk, vertices, edges, ids, vertex_labels, edge_labels = placement
    graphs.edge_sources[edges], graphs.edge_targets[edges] = chunk.ends
    graphs.vertex_labels[vertices] = vertex_labels.take(chunk.vertex_labels.numbers)
    graphs.edge_labels[edges] = edge_labels.take(chunk.edge_labels.numbers)
    return ids.take(chunk.vertex_ids.numbers).tolist()


def _all_texts(chunks: Sequence[_WordColumn]) -> list[str]:
    return list(chain.from_iterable(chunk.texts for chunk in chunks))


def _by_chunk(values: np.ndarray, chunks: Sequence[_WordColumn]) -> Iterator[np.ndarray]:
    """Split `values`, which has an entry for each of `_all_texts(chunks)`, by chunk."""
    return (values[own] for own in part_slices([len(chunk.texts) for chunk in chunks]))
