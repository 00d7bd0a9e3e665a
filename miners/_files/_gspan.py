"""Reads gSpan text and GraMi's .lg, in pieces of whole graphs that threads share."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from miners._files._gspan_scan import (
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
from miners._files._text import GraphFileError, plain_ids
from miners._graphs import GraphSet, Int32s, Int64s, number_labels, offsets_of
from miners._search._arrays import joined
from miners._workers import Threads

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
    vertex_counts: Int64s
    edge_counts: Int64s
    sources: Int32s
    targets: Int32s
    vertex_ids: _Words
    vertex_labels: _Words
    edge_labels: _Words


def read_gspan(path: Path, content: bytes, directed: bool, threads: Threads) -> GraphSet:
    pieces = list(threads.map(_read_piece, (path, content), _spans(content)))
    vertex_counts, edge_counts, sources, targets, ids, vertex_words, edge_words = zip(
        *pieces, strict=True
    )
    vertex_labels, vertex_label_names = _labels(vertex_words, threads)
    edge_labels, edge_label_names = _labels(edge_words, threads)
    vertex_offsets = offsets_of(np.concatenate(vertex_counts))
    return GraphSet(
        directed=directed,
        vertex_offsets=vertex_offsets,
        vertex_labels=vertex_labels,
        edge_offsets=offsets_of(np.concatenate(edge_counts)),
        edge_sources=joined(sources, threads),
        edge_targets=joined(targets, threads),
        edge_labels=edge_labels,
        weights=np.ones(len(vertex_offsets) - 1, np.int64),
        vertex_label_names=vertex_label_names,
        edge_label_names=edge_label_names,
        vertex_ids=_entries(ids, np.array(plain_ids(_all_texts(ids)), object), threads).tolist(),
    )


def _spans(content: bytes) -> Iterator[tuple[int, int]]:
    """A `t` line owes nothing to the lines before it."""
    start = 0
    while end := content.find(b"\nt ", start + PIECE_BYTES) + 1:
        yield start, end
        start = end
    yield start, len(content)


def _read_piece(file: tuple[Path, bytes], span: tuple[int, int]) -> _Piece:
    (path, content), (first, end) = file, span
    text = np.frombuffer(content, np.uint8)[first:end]
    tables = tables_for(int(np.count_nonzero(text == NEWLINE)) + 1)
    problem, position = scan(text, tables)
    if problem != FINE:
        raise _complaint(path, content, first + position, problem)

    def spelled(words: Int32s) -> _Words:
        used = np.bincount(words) > 0
        spans = first + tables.words[np.flatnonzero(used), :CODE]
        texts = [content[start:stop].decode() for start, stop in spans.tolist()]
        return _Words((np.cumsum(used, dtype=np.int32) - 1).take(words), texts)

    graph_count, vertex_count, edge_count, _ = tables.counts
    tables.graphs[graph_count] = vertex_count, edge_count
    vertex_counts, edge_counts = np.diff(tables.graphs[: graph_count + 1], axis=0).T
    ids, vertex_labels = tables.vertices[:vertex_count].T
    sources, targets, edge_labels = tables.edges[:edge_count].T
    words = map(spelled, (ids, vertex_labels, edge_labels))
    return _Piece(vertex_counts, edge_counts, sources.copy(), targets.copy(), *words)


def _complaint(path: Path, content: bytes, position: int, problem: int) -> GraphFileError:
    line = content[position : content.index(b"\n", position)].decode().strip()[:80]
    cause = _CAUSES[problem].format(*line.split(), "", "", "", line=line)
    return GraphFileError(path, content.count(b"\n", 0, position) + 1, cause)


def _labels(pieces: Sequence[_Words], threads: Threads) -> tuple[Int32s, list[Hashable]]:
    numbers, names = number_labels(_all_texts(pieces))
    return _entries(pieces, numbers, threads), names


def _all_texts(pieces: Sequence[_Words]) -> list[str]:
    return list(chain.from_iterable(piece.texts for piece in pieces))


def _entries(pieces: Sequence[_Words], values: np.ndarray, threads: Threads) -> np.ndarray:
    """The pieces' entries end to end, given a value for each of `_all_texts`."""
    starts = offsets_of([len(piece.texts) for piece in pieces])
    offsets = offsets_of([len(piece.numbers) for piece in pieces])

    def look_up(entries: np.ndarray, piece: int) -> None:
        own = entries[offsets[piece] : offsets[piece + 1]]
        own[:] = values[starts[piece] :].take(pieces[piece].numbers)

    entries = np.empty(offsets[-1], values.dtype)
    list(threads.map(look_up, entries, range(len(pieces))))
    return entries
