"""The compiled scanner of gSpan text. It numbers distinct words, so each is decoded only once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import Int32s, Int64s
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import kernel, kernel_inline

Bytes = NDArray[np.uint8]

NEWLINE, SPACE, HASH, PERCENT, AT, MINUS, ZERO, ONE, NINE = b"\n #%@-019"
GRAPH, VERTEX, EDGE, GRAPH_LIST = b"tvex"
MAX_FIELDS = 4
NO_ERROR, UNKNOWN_LINE, BAD_VERTEX, BAD_EDGE, REPEATED_VERTEX, NO_SOURCE, NO_TARGET = range(7)
ERROR_MESSAGES = {
    UNKNOWN_LINE: "a gSpan line starts with t, v or e, not {0!r}",
    BAD_VERTEX: "a vertex is written 'v ID LABEL', with no space inside either, not {line!r}",
    BAD_EDGE: "an edge is written 'e FROM TO LABEL', with no space inside any, not {line!r}",
    REPEATED_VERTEX: "vertex {1!r} is already in this graph: is a 't' line missing?",
    NO_SOURCE: "the edge starts at vertex {1!r}, which has no 'v' line above it in this graph",
    NO_TARGET: "the edge ends at vertex {2!r}, which has no 'v' line above it in this graph",
}
# Up to this length, a word's CODE (its bytes as digits in base 257) identifies it.
SHORT_WORD = 7
# Columns of the fields' and words' tables, and places in `ScanTables.counts`.
START, END, CODE, LATEST_VERTEX = range(4)
GRAPHS, VERTICES, EDGES, WORDS = range(4)


class ScanTables(NamedTuple):
    """The arrays that the scanner fills.

    A row of `words` has a word's place in the text, its hash CODE, and the latest vertex that had
    it as its id. `slots` is a hash table of word numbers. They start at 1, so 0 is an empty slot.
    """

    counts: Int64s
    graphs: Int64s  # first vertex, first edge
    vertices: Int32s  # id word, label word
    edges: Int32s  # source, target, label word
    words: Int64s
    slots: Int32s
    fields: Int64s  # of the current line
    numbers: Int64s  # of the current line's words


def new_tables(lines: int) -> ScanTables:
    """Allocate for the worst case of so many lines. Pages that are never written take no memory."""
    return ScanTables(
        counts=np.zeros(4, np.int64),
        graphs=np.zeros((lines + 1, 2), np.int64),
        vertices=np.zeros((lines, 2), np.int32),
        edges=np.zeros((lines, 3), np.int32),
        words=np.zeros((2 * lines + 2, 4), np.int64),
        slots=np.zeros(1 << (3 * lines).bit_length(), np.int32),
        fields=np.zeros((MAX_FIELDS, 3), np.int64),
        numbers=np.zeros(MAX_FIELDS, np.int64),
    )


@kernel
def scan(text: Bytes, tables: ScanTables) -> tuple[int, int]:
    """Parse text that ends in a line feed into `tables`.

    Return the first error's code and the position where its line starts, or else NO_ERROR and the
    length of the text.
    """
    counts, graphs, vertices, edges, words, slots, fields, numbers = tables
    position, first_vertex, in_graph = 0, 0, False
    while position < len(text):
        line = position
        position, field_count = _split_line(text, line, fields)
        letter = text[fields[0, START]]
        # SPMF starts the lines of its header with @.
        if field_count == 0 or letter in (HASH, PERCENT, AT):
            if field_count == 3 and _is_grami_heading(text, fields):
                in_graph = in_graph and first_vertex == counts[VERTICES]
            continue
        letter = _lone_letter(text, fields, 0)
        if letter == GRAPH_LIST:  # gSpan's own output lists the graphs that hold a pattern.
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
    return NO_ERROR, position


@kernel_inline
def _split_line(text: Bytes, position: int, fields: Int64s) -> tuple[int, int]:
    """Record a line's first fields. Return where the next line starts, and the number of fields."""
    count, start, code = 0, position, 0
    while True:
        byte = text[np.uint64(position)]
        position += 1
        if byte > SPACE:
            code = code * 257 + byte
            continue
        if count < MAX_FIELDS:
            fields[count, START], fields[count, END] = start, position - 1
            fields[count, CODE] = code
        count, start, code = count + (position - 1 > start), position, 0
        if byte == NEWLINE:
            return position, count


@kernel_inline
def _lone_letter(text: Bytes, fields: Int64s, field: int) -> int:
    """Return a field's byte if it has only one, and otherwise 0."""
    return text[fields[field, START]] * (fields[field, END] - fields[field, START] == 1)


@kernel_inline
def _is_grami_heading(text: Bytes, fields: Int64s) -> bool:
    """Whether a comment line is like "# t 1", with which GraMi starts a graph."""
    return _lone_letter(text, fields, 1) == GRAPH and ZERO <= text[fields[2, START]] <= NINE


@kernel_inline
def _is_minus_one(text: Bytes, fields: Int64s) -> bool:
    """Whether the third field is -1, as in the closing line "t # -1"."""
    start = fields[2, START]
    return fields[2, END] - start == 2 and text[start] == MINUS and text[start + 1] == ONE


@kernel_inline
def _word_number(
    text: Bytes, fields: Int64s, field: int, words: Int64s, slots: Int32s, counts: Int64s
) -> int:
    """Return the number of a field's word, and add the word to the tables if it is new."""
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
