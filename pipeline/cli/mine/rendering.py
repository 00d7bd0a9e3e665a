"""Writes a table of patterns as text, in a kernel: Python would take longer than the mining."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners import GraphSet, Threads
from miners._core.graphs import Int32s, Int64s, offsets_of
from miners._core.kernels import kernel

BLOCK_BYTES = 1 << 22
MAX_DIGITS = 20
DIGIT_ZERO = ord("0")
# Indexes of the pieces of text: a template's strings in the order of its fields, then the labels.
START, BEFORE_SUPPORT, BEFORE_VERTICES, FIRST_VERTEX, NEXT_VERTEX = range(5)
BEFORE_EDGES, FIRST_EDGE, NEXT_EDGE, BETWEEN_ENDS, END, LABELS = range(5, 11)

Bytes = NDArray[np.uint8]
TextBlock = tuple[bytes, Int64s]


class TextTemplate(NamedTuple):
    """An output format, as the fixed strings that go around a pattern's numbers and labels.

    The strings are written in the order of the fields. Each vertex is `first_vertex` or
    `next_vertex`, and its label. Each edge is `first_edge` or `next_edge`, its two ends parted by
    `between_ends`, and its label. `vertex_label` and `edge_label` format the labels. If
    `is_numbered`, the pattern's number follows `start`, and a vertex's precedes its label.
    """

    start: str
    before_support: str
    before_vertices: str
    first_vertex: str
    next_vertex: str
    before_edges: str
    first_edge: str
    next_edge: str
    between_ends: str
    end: str
    vertex_label: Callable[[Hashable], str]
    edge_label: Callable[[Hashable], str]
    is_numbered: bool


class _Pieces(NamedTuple):
    """The pieces of text. Piece p is `text[offsets[p]:offsets[p + 1]]`.

    The vertex labels' pieces start at LABELS, and the edge labels' at `first_edge_label`.
    """

    text: Bytes
    offsets: Int64s
    first_edge_label: int
    is_numbered: bool


class _Block(NamedTuple):
    """The patterns `first:end` of a `GraphSet`, whose own first pattern has the given `number`."""

    first: int
    end: int
    number: int
    max_bytes: int
    supports: Int64s
    vertex_offsets: Int64s
    vertex_labels: Int32s
    edge_offsets: Int64s
    edge_sources: Int32s
    edge_targets: Int32s
    edge_labels: Int32s


def render(
    parts: Iterable[GraphSet], template: TextTemplate, threads: Threads
) -> Iterator[TextBlock]:
    """Format the patterns on several threads, and return blocks of UTF-8 in the patterns' order.

    The `parts` must name their labels alike, and only a few are held at a time. Each block comes
    with the offsets at which its patterns start, and at which the last one ends.
    """
    parts = iter(parts)
    table = next(parts)
    texts = [
        *map(str, template[:LABELS]),
        *map(template.vertex_label, table.vertex_label_names),
        *map(template.edge_label, table.edge_label_names),
    ]
    encoded = [text.encode() for text in texts]
    lengths = np.array(list(map(len, encoded)))
    pieces = _Pieces(
        np.frombuffer(b"".join(encoded), np.uint8),
        offsets_of(lengths),
        LABELS + len(table.vertex_label_names),
        template.is_numbered,
    )
    max_part_bytes = int(lengths[:LABELS].sum() + lengths.max()) + 2 * MAX_DIGITS
    return threads.map(_render_block, pieces, _blocks(chain([table], parts), max_part_bytes))


def _blocks(tables: Iterable[GraphSet], max_part_bytes: int) -> Iterator[_Block]:
    """Cut the patterns into blocks of about BLOCK_BYTES.

    A part is a vertex, an edge, or the rest of a pattern's text. The cuts are found by bisection,
    which avoids a pass over all the patterns.
    """

    def bytes_before(pattern: int) -> int:
        parts = pattern + table.vertex_offsets[pattern] + table.edge_offsets[pattern]
        return int(parts) * max_part_bytes

    number = 0
    for table in tables:
        first = 0
        while first < len(table):
            start = bytes_before(first)
            end = bisect_left(range(len(table)), start + BLOCK_BYTES, first + 1, key=bytes_before)
            yield _Block(
                first,
                end,
                number,
                bytes_before(end) - start,
                table.weights,
                table.vertex_offsets,
                table.vertex_labels,
                table.edge_offsets,
                table.edge_sources,
                table.edge_targets,
                table.edge_labels,
            )
            first = end
        number += len(table)


def _render_block(pieces: _Pieces, block: _Block) -> TextBlock:
    out, offsets = (
        np.empty(block.max_bytes, np.uint8),
        np.zeros(block.end - block.first + 1, np.int64),
    )
    _render(pieces, block, out, offsets)
    return out[: offsets[-1]].tobytes(), offsets


@kernel
def _render(wording: _Pieces, block: _Block, out: Bytes, offsets: Int64s) -> None:
    """Write the block's patterns to `out`, and where each one ends to `offsets[1:]`."""
    text, pieces, first = wording.text, wording.offsets, block.first

    def put(size: int, piece: int) -> int:
        start, length = np.uint64(pieces[piece]), np.uint64(pieces[piece + 1] - pieces[piece])
        for offset in range(length):
            out[np.uint64(size) + offset] = text[start + offset]
        return size + pieces[piece + 1] - pieces[piece]

    def put_number(size: int, number: int) -> int:
        end, rest = size + 1, number
        while rest >= 10:
            end, rest = end + 1, rest // 10
        rest = number
        for position in range(end - 1, size - 1, -1):
            out[position], rest = DIGIT_ZERO + rest % 10, rest // 10
        return end

    size = 0
    for pattern in range(first, block.end):
        size = put(size, START)
        if wording.is_numbered:
            size = put_number(size, block.number + pattern)
        size = put(put_number(put(size, BEFORE_SUPPORT), block.supports[pattern]), BEFORE_VERTICES)
        first_vertex, first_edge = block.vertex_offsets[pattern], block.edge_offsets[pattern]
        for vertex in range(first_vertex, block.vertex_offsets[pattern + 1]):
            size = put(size, FIRST_VERTEX if vertex == first_vertex else NEXT_VERTEX)
            if wording.is_numbered:
                size = put_number(size, vertex - first_vertex)
            size = put(size, LABELS + block.vertex_labels[vertex])
        size = put(size, BEFORE_EDGES)
        for edge in range(first_edge, block.edge_offsets[pattern + 1]):
            size = put(size, FIRST_EDGE if edge == first_edge else NEXT_EDGE)
            size = put(put_number(size, block.edge_sources[edge]), BETWEEN_ENDS)
            size = put_number(size, block.edge_targets[edge])
            size = put(size, wording.first_edge_label + block.edge_labels[edge])
        size = offsets[pattern - first + 1] = put(size, END)
