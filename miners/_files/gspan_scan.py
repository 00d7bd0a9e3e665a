"""The compiled scanner of gSpan text. It numbers the words, so that each is decoded only once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import Int32s, Int64s
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import kernel, kernel_inline

Bytes = NDArray[np.uint8]

NEWLINE, SPACE, HASH, PERCENT, MINUS, ZERO, ONE, NINE = b"\n #%-019"
GRAPH, VERTEX, EDGE, HOLDERS = b"tvex"
MOST_FIELDS = 4
FINE, UNKNOWN_LINE, BAD_VERTEX, BAD_EDGE, REPEATED_VERTEX, NO_SOURCE, NO_TARGET = range(7)
# Words up to this long have the same code only if they are the same.
SHORT_WORD = 7
# Columns of the fields' and words' tables, and places in `Tables.counts`.
START, END, CODE, LATEST_VERTEX = range(4)
GRAPHS, VERTICES, EDGES, WORDS = range(4)


class Tables(NamedTuple):
    """What the scanner fills. `slots` is a hash table of word numbers, and word 0 is unused."""

    counts: Int64s
    graphs: Int64s  # first vertex, first edge
    vertices: Int32s  # id word, label word
    edges: Int32s  # source, target, label word
    words: Int64s
    slots: Int32s
    fields: Int64s  # of the current line
    numbers: Int64s  # of the current line's words


def tables_for(lines: int) -> Tables:
    """Room for the worst case, which costs nothing until it is written to."""
    return Tables(
        counts=np.zeros(4, np.int64),
        graphs=np.zeros((lines + 1, 2), np.int64),
        vertices=np.zeros((lines, 2), np.int32),
        edges=np.zeros((lines, 3), np.int32),
        words=np.zeros((2 * lines + 2, 4), np.int64),
        slots=np.zeros(1 << (3 * lines).bit_length(), np.int32),
        fields=np.zeros((MOST_FIELDS, 3), np.int64),
        numbers=np.zeros(MOST_FIELDS, np.int64),
    )


@kernel
def scan(text: Bytes, tables: Tables) -> tuple[int, int]:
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
            numbers[field] = _word_number(text, fields, field, words, slots, counts)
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


@kernel_inline
def _split_line(text: Bytes, position: int, fields: Int64s) -> tuple[int, int]:
    """Notes where the first fields lie. Gives the next line's start and the number of fields."""
    count, start, code = 0, position, 0
    while True:
        byte = text[np.uint64(position)]
        position += 1
        if byte > SPACE:
            code = code * 257 + byte
            continue
        if count < MOST_FIELDS:
            fields[count, START], fields[count, END] = start, position - 1
            fields[count, CODE] = code
        count, start, code = count + (position - 1 > start), position, 0
        if byte == NEWLINE:
            return position, count


@kernel_inline
def _lone_letter(text: Bytes, fields: Int64s, field: int) -> int:
    return text[fields[field, START]] * (fields[field, END] - fields[field, START] == 1)


@kernel_inline
def _is_grami_heading(text: Bytes, fields: Int64s) -> bool:
    """GraMi starts a graph with "# t 1", which would otherwise be a comment."""
    return _lone_letter(text, fields, 1) == GRAPH and ZERO <= text[fields[2, START]] <= NINE


@kernel_inline
def _is_minus_one(text: Bytes, fields: Int64s) -> bool:
    start = fields[2, START]
    return fields[2, END] - start == 2 and text[start] == MINUS and text[start + 1] == ONE


@kernel_inline
def _word_number(
    text: Bytes, fields: Int64s, field: int, words: Int64s, slots: Int32s, counts: Int64s
) -> int:
    start, end, code = fields[field, START], fields[field, END], fields[field, CODE]
    slot = (code * HASH_MULTIPLIER >> 32) & (len(slots) - 1)
    while slots[slot]:
        word = np.uint32(slots[slot])
        known = words[word, START]
        same = (words[word, CODE] == code) & (words[word, END] - known == end - start)
        if end - start > SHORT_WORD:
            for offset in range(end - start if same else 0):
                same &= text[known + offset] == text[start + offset]
        if same:
            return slots[slot]
        slot = (slot + 1) & (len(slots) - 1)
    counts[WORDS] += 1
    new = slots[slot] = counts[WORDS]
    words[new, START], words[new, END], words[new, CODE] = start, end, code
    return new
