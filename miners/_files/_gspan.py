"""Reads gSpan text and GraMi's .lg with a compiled scanner. Each distinct word is decoded once."""

from collections.abc import Hashable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._files._text import GraphFileError, plain_ids
from miners._graphs import GraphSet, Int32s, Int64s, number_labels
from miners._kernel import lean_inline, lean_kernel

Bytes = NDArray[np.uint8]

NEWLINE, SPACE, HASH, PERCENT, MINUS, ZERO, ONE, NINE = b"\n #%-019"
GRAPH, VERTEX, EDGE, HOLDERS = b"tvex"
MOST_FIELDS = 4
FINE, UNKNOWN_LINE, BAD_VERTEX, BAD_EDGE, REPEATED_VERTEX, NO_SOURCE, NO_TARGET = range(7)
_CAUSES = {
    UNKNOWN_LINE: "a gSpan line starts with t, v or e, not {0!r}",
    BAD_VERTEX: "a vertex is written 'v ID LABEL', with no space inside either, not {line!r}",
    BAD_EDGE: "an edge is written 'e FROM TO LABEL', with no space inside any, not {line!r}",
    REPEATED_VERTEX: "vertex {1!r} is already in this graph: is a 't' line missing?",
    NO_SOURCE: "the edge starts at vertex {1!r}, which has no 'v' line above it in this graph",
    NO_TARGET: "the edge ends at vertex {2!r}, which has no 'v' line above it in this graph",
}
# Columns of the words' table, and places in `_Tables.counts`.
START, END, LATEST_VERTEX = range(3)
GRAPHS, VERTICES, EDGES, WORDS = range(4)


class _Tables(NamedTuple):
    """What the scanner fills. `slots` is a hash table of word numbers, and word 0 is unused."""

    counts: Int64s
    graphs: Int64s  # first vertex, first edge
    vertices: Int32s  # id word, label word
    edges: Int32s  # source, target, label word
    words: Int64s
    slots: Int32s
    fields: Int64s  # of the current line: start, end
    numbers: Int64s  # of the current line's words


def read_gspan(path: Path, content: bytes, directed: bool) -> GraphSet:
    tables = _tables_for(content.count(b"\n") + 1)
    problem, position = _scan(np.frombuffer(content, np.uint8), tables)
    if problem != FINE:
        line = content[position : content.index(b"\n", position)].decode().strip()[:80]
        cause = _CAUSES[problem].format(*line.split(), "", "", "", line=line)
        raise GraphFileError(path, content.count(b"\n", 0, position) + 1, cause)

    def spelled(words: Int32s) -> tuple[Int32s, list[str]]:
        used = np.bincount(words) > 0
        spans = tables.words[np.flatnonzero(used), :LATEST_VERTEX].tolist()
        return (np.cumsum(used) - 1)[words], [content[start:end].decode() for start, end in spans]

    def labelled(words: Int32s) -> tuple[Int32s, list[Hashable]]:
        positions, texts = spelled(words)
        numbers, names = number_labels(texts)
        return numbers[positions], names

    graph_count, vertex_count, edge_count, _ = tables.counts
    tables.graphs[graph_count] = vertex_count, edge_count
    vertices, edges = tables.vertices[:vertex_count], tables.edges[:edge_count]
    vertex_labels, vertex_label_names = labelled(vertices[:, 1])
    edge_labels, edge_label_names = labelled(edges[:, 2])
    positions, ids = spelled(vertices[:, 0])
    return GraphSet(
        directed=directed,
        vertex_offsets=tables.graphs[: graph_count + 1, 0].copy(),
        vertex_labels=vertex_labels,
        edge_offsets=tables.graphs[: graph_count + 1, 1].copy(),
        edge_sources=edges[:, 0].copy(),
        edge_targets=edges[:, 1].copy(),
        edge_labels=edge_labels,
        weights=np.ones(graph_count, np.int64),
        vertex_label_names=vertex_label_names,
        edge_label_names=edge_label_names,
        vertex_ids=np.array(plain_ids(ids), object)[positions].tolist(),
    )


def _tables_for(lines: int) -> _Tables:
    """Room for the worst case, which costs nothing until it is written to."""
    return _Tables(
        counts=np.zeros(4, np.int64),
        graphs=np.zeros((lines + 1, 2), np.int64),
        vertices=np.zeros((lines, 2), np.int32),
        edges=np.zeros((lines, 3), np.int32),
        words=np.zeros((2 * lines + 2, 3), np.int64),
        slots=np.zeros(1 << (3 * lines).bit_length(), np.int32),
        fields=np.zeros((MOST_FIELDS, 2), np.int64),
        numbers=np.zeros(MOST_FIELDS, np.int64),
    )


@lean_kernel
def _scan(text: Bytes, tables: _Tables) -> tuple[int, int]:
    """Gives the first problem and where its line starts, or FINE."""
    counts, graphs, vertices, edges, words, slots, fields, numbers = tables
    position, first_vertex, in_graph = 0, 0, False
    while position < len(text):
        line = position
        position, field_count = _split_line(text, line, fields)
        letter = text[fields[0, START]]
        if field_count == 0 or letter == HASH or letter == PERCENT:  # noqa: SIM109 (compiled)
            if field_count == 3 and _is_grami_heading(text, fields):
                in_graph = in_graph and first_vertex == counts[VERTICES]
            continue
        letter = _lone_letter(text, fields, 0)
        if letter == HOLDERS:  # gSpan's own output lists the graphs that hold a pattern.
            continue
        if letter not in (GRAPH, VERTEX, EDGE):
            return UNKNOWN_LINE, line
        if letter == GRAPH and field_count == 3 and _is_minus_one(text, fields):
            in_graph = False
            continue
        if letter == GRAPH or not in_graph:
            first_vertex, in_graph = counts[VERTICES], True
            graphs[counts[GRAPHS], 0], graphs[counts[GRAPHS], 1] = first_vertex, counts[EDGES]
            counts[GRAPHS] += 1
        if letter == GRAPH:
            continue
        if field_count != (3 if letter == VERTEX else 4):
            return BAD_VERTEX if letter == VERTEX else BAD_EDGE, line
        for field in range(1, field_count):
            start, end = fields[field, START], fields[field, END]
            numbers[field] = _word_number(text, start, end, words, slots, counts)
        # LATEST_VERTEX counts from 1, so that 0 means none.
        source = words[numbers[1], LATEST_VERTEX] - 1 - first_vertex
        if letter == VERTEX:
            if source >= 0:
                return REPEATED_VERTEX, line
            vertices[counts[VERTICES], 0], vertices[counts[VERTICES], 1] = numbers[1], numbers[2]
            counts[VERTICES] += 1
            words[numbers[1], LATEST_VERTEX] = counts[VERTICES]
        else:
            target = words[numbers[2], LATEST_VERTEX] - 1 - first_vertex
            if source < 0 or target < 0:
                return NO_SOURCE if source < 0 else NO_TARGET, line
            edge = counts[EDGES]
            edges[edge, 0], edges[edge, 1], edges[edge, 2] = source, target, numbers[3]
            counts[EDGES] += 1
    return FINE, position


@lean_inline
def _split_line(text: Bytes, position: int, fields: Int64s) -> tuple[int, int]:
    """Notes where the first fields lie. Gives the next line's start and the number of fields."""
    count = 0
    while text[position] != NEWLINE:
        start = position
        while text[position] > SPACE:
            position += 1
        if position == start:
            position += 1
            continue
        if count < MOST_FIELDS:
            fields[count, START], fields[count, END] = start, position
        count += 1
    return position + 1, count


@lean_inline
def _lone_letter(text: Bytes, fields: Int64s, field: int) -> int:
    return text[fields[field, START]] * (fields[field, END] - fields[field, START] == 1)


@lean_inline
def _is_grami_heading(text: Bytes, fields: Int64s) -> bool:
    """GraMi starts a graph with "# t 1", which would otherwise be a comment."""
    return _lone_letter(text, fields, 1) == GRAPH and ZERO <= text[fields[2, START]] <= NINE


@lean_inline
def _is_minus_one(text: Bytes, fields: Int64s) -> bool:
    start = fields[2, START]
    return fields[2, END] - start == 2 and text[start] == MINUS and text[start + 1] == ONE


@lean_inline
def _word_number(
    text: Bytes, start: int, end: int, words: Int64s, slots: Int32s, counts: Int64s
) -> int:
    code = 0
    for position in range(start, end):
        code = (code + text[position]) * 0x2545F4914F6CDD1D
    slot = (code >> 24) & (len(slots) - 1)
    while slots[slot]:
        known = words[slots[slot], START]
        same = words[slots[slot], END] - known == end - start
        for offset in range(end - start if same else 0):
            same &= text[known + offset] == text[start + offset]
        if same:
            break
        slot = (slot + 1) & (len(slots) - 1)
    if not slots[slot]:
        counts[WORDS] += 1
        slots[slot] = counts[WORDS]
        words[slots[slot], START], words[slots[slot], END] = start, end
    return slots[slot]
