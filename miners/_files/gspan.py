"""Reads gSpan text and GraMi's .lg, in pieces of whole graphs that threads share."""

from collections.abc import Hashable, Iterator, Sequence
from io import BytesIO
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from miners._core.arrays import end_to_end
from miners._core.graphs import GraphSet, Int32s, Int64s, number_labels, offsets_of
from miners._core.workers import Threads
from miners._files.gspan_scan import (
    BAD_EDGE,
    BAD_VERTEX,
    CODE,
    FINE,
    NEWLINE,
    NO_SOURCE,
    NO_TARGET,
    REPEATED_VERTEX,
    UNKNOWN_LINE,
    scan,
    tables_for,
)
from miners._files.text import GraphFileError, as_utf8, marked_encoding, opening_of, plain_ids

PIECE_BYTES = 1 << 21
_CAUSES = {
    UNKNOWN_LINE: "a gSpan line starts with t, v or e, not {0!r}",
    BAD_VERTEX: "a vertex is written 'v ID LABEL', with no space inside either, not {line!r}",
    BAD_EDGE: "an edge is written 'e FROM TO LABEL', with no space inside any, not {line!r}",
    REPEATED_VERTEX: "vertex {1!r} is already in this graph: is a 't' line missing?",
    NO_SOURCE: "the edge starts at vertex {1!r}, which has no 'v' line above it in this graph",
    NO_TARGET: "the edge ends at vertex {2!r}, which has no 'v' line above it in this graph",
}


class _Words(NamedTuple):
    """Entry n is `texts[numbers[n]]`."""

    numbers: Int32s
    texts: list[str]


class _Piece(NamedTuple):
    lines: int
    vertex_counts: Int64s
    edge_counts: Int64s
    ends: Int32s
    vertex_ids: _Words
    vertex_labels: _Words
    edge_labels: _Words


class _Placing(NamedTuple):
    """Where a piece goes in the whole, and what the texts of its three kinds of words become."""

    piece: _Piece
    vertices: slice
    edges: slice
    ids: np.ndarray
    vertex_labels: Int32s
    edge_labels: Int32s


def read_gspan(path: Path, file: IO[bytes], directed: bool, threads: Threads) -> GraphSet:
    if marked_encoding(opening_of(file)):
        file = BytesIO(as_utf8(path, file.read()))
    pieces: list[_Piece] = []
    try:
        for piece in threads.map(_read_piece, path, _whole_graphs(file)):
            pieces.append(piece)
    except GraphFileError as error:
        line = sum(piece.lines for piece in pieces) + (error.line or 0)
        raise GraphFileError(path, line, error.cause) from None
    return _joined(pieces, directed, threads)


def _whole_graphs(file: IO[bytes]) -> Iterator[bytes]:
    """A `t` line owes nothing to the lines before it."""
    begun: list[bytes | memoryview] = []
    while block := file.read(PIECE_BYTES):
        if cut := block.rfind(b"\nt ") + 1:
            yield b"".join([*begun, memoryview(block)[:cut]])
            begun.clear()
        begun.append(block[cut:])
    yield b"".join(begun)


def _read_piece(path: Path, content: bytes) -> _Piece:
    """Its errors count lines from its own start."""
    content = as_utf8(path, content)
    text = np.frombuffer(content, np.uint8)
    lines = int(np.count_nonzero(text == NEWLINE))
    tables = tables_for(lines + 1)
    problem, position = scan(text, tables)
    if problem != FINE:
        raise _complaint(path, content, position, problem)

    def spelled(words: Int32s) -> _Words:
        used = np.bincount(words) > 0
        spans = tables.words[np.flatnonzero(used), :CODE]
        texts = [content[start:stop].decode() for start, stop in spans.tolist()]
        return _Words((np.cumsum(used, dtype=np.int32) - 1).take(words), texts)

    graph_count, vertex_count, edge_count, _ = tables.counts
    tables.graphs[graph_count] = vertex_count, edge_count
    vertex_counts, edge_counts = np.diff(tables.graphs[: graph_count + 1], axis=0).T
    vertices, edges = tables.vertices[:vertex_count].T, tables.edges[:edge_count].T
    words = map(spelled, (*vertices, edges[2]))
    return _Piece(lines, vertex_counts, edge_counts, edges[:2].copy(), *words)


def _complaint(path: Path, content: bytes, position: int, problem: int) -> GraphFileError:
    line = content[position : content.index(b"\n", position)].decode().strip()[:80]
    cause = _CAUSES[problem].format(*line.split(), "", "", "", line=line)
    return GraphFileError(path, content.count(b"\n", 0, position) + 1, cause)


def _joined(pieces: list[_Piece], directed: bool, threads: Threads) -> GraphSet:
    _, vertex_counts, edge_counts, _, ids, vertex_words, edge_words = zip(*pieces, strict=True)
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
    placings = map(
        _Placing,
        pieces,
        end_to_end([len(words.numbers) for words in vertex_words]),
        end_to_end([len(words.numbers) for words in edge_words]),
        _by_piece(np.array(plain_ids(_all_texts(ids)), object), ids),
        _by_piece(vertex_labels, vertex_words),
        _by_piece(edge_labels, edge_words),
    )
    for own_ids in threads.map(_place, graphs, placings):
        vertex_ids += own_ids
    return graphs


def _place(graphs: GraphSet, placing: _Placing) -> list[Hashable]:
    """Gives the piece's vertex ids."""
    piece, vertices, edges, ids, vertex_labels, edge_labels = placing
    graphs.edge_sources[edges], graphs.edge_targets[edges] = piece.ends
    graphs.vertex_labels[vertices] = vertex_labels.take(piece.vertex_labels.numbers)
    graphs.edge_labels[edges] = edge_labels.take(piece.edge_labels.numbers)
    return ids.take(piece.vertex_ids.numbers).tolist()


def _all_texts(pieces: Sequence[_Words]) -> list[str]:
    return list(chain.from_iterable(piece.texts for piece in pieces))


def _by_piece(values: np.ndarray, pieces: Sequence[_Words]) -> Iterator[np.ndarray]:
    """`values` has one for each of `_all_texts`."""
    return (values[own] for own in end_to_end([len(piece.texts) for piece in pieces]))
