"""Finds the fields of a line of text by following a layout's steps."""

from pipeline.ingest.formats.layouts import (
    BEFORE_DATE,
    BEFORE_PATH,
    CELL,
    IF_QUOTED,
    NOTHING,
    QUOTED,
    WORD,
)
from pipeline.ingest.scanner.outcomes import CUT_SHORT, READ, UNKNOWN_FORMAT
from pipeline.ingest.scanner.program import (
    END_STEP,
    FIELD,
    FIRST_STEP,
    LITERAL_END,
    LITERAL_START,
    OPTIONAL_STEP,
    SHAPE,
    SPACES,
    Program,
)
from pipeline.ingest.scanner.search import (
    BACKSLASH,
    COMMA,
    MINUS,
    QUOTE,
    SLASH,
    SPACE,
    Bytes,
    Numbers,
    find,
    find_either,
    is_digit,
    same_bytes,
    tiny_kernel,
)

NOT_FOUND = -1


@tiny_kernel
def match_layout(
    data: Bytes, start: int, end: int, program: Program, layout: int, spans: Numbers
) -> int:
    """Notes each field's start and end in `spans`. Gives READ, or the fault."""
    steps, at = program.steps, start
    for step in range(program.layouts[layout, FIRST_STEP], program.layouts[layout, END_STEP]):
        if at > end:
            return READ if step >= program.layouts[layout, OPTIONAL_STEP] else UNKNOWN_FORMAT
        shape = steps[step, SHAPE]
        if shape == CELL or shape == IF_QUOTED:  # noqa: SIM109 (tuples compile slowly)
            separator = program.literals[steps[step, LITERAL_START]]
            stop = _take_cell(data, at, end, separator, shape, spans, steps[step, FIELD])
            if stop == NOT_FOUND:
                return CUT_SHORT
        else:
            stop = _field_end(data, at, end, program, step)
            if stop == NOT_FOUND:
                return CUT_SHORT if shape == QUOTED else UNKNOWN_FORMAT
            spans[steps[step, FIELD], 0] = at
            spans[steps[step, FIELD], 1] = stop
        at = stop + steps[step, LITERAL_END] - steps[step, LITERAL_START]
    return READ


@tiny_kernel
def _field_end(data: Bytes, start: int, end: int, program: Program, step: int) -> int:
    shape, spaces = program.steps[step, SHAPE], program.steps[step, SPACES]
    literal = program.steps[step, LITERAL_START]
    length = program.steps[step, LITERAL_END] - literal
    if shape == BEFORE_PATH:
        return find_either(data, start, end, SLASH, SPACE)
    if shape == NOTHING:
        fits = start + length <= end
        fits = fits and same_bytes(data, start, start + length, program.literals, literal)
        return start if fits else NOT_FOUND
    first = program.literals[literal] + 0 if length else SPACE
    special = BACKSLASH if shape == QUOTED else SPACE if shape == WORD else first
    at = find_either(data, start, end, first, special)
    while at < end:
        if shape == QUOTED and data[at] == BACKSLASH:
            at += 1
        elif shape == WORD and data[at] == SPACE and at > start and data[at - 1] == COMMA:
            pass
        elif shape == WORD and data[at] == SPACE and spaces and not _is_dash(data, start, at):
            spaces -= 1
        elif (
            (length or shape == WORD)
            and at + length <= end
            and same_bytes(data, at, at + length, program.literals, literal)
            and (shape != BEFORE_DATE or _starts_date(data, at + length))
        ):
            return at
        elif shape == WORD and data[at] == SPACE:
            return NOT_FOUND
        at = find_either(data, at + 1, end, first, special)
    return end if length == 0 or (length == 1 and first == SPACE) else NOT_FOUND


@tiny_kernel
def _is_dash(data: Bytes, start: int, end: int) -> bool:
    return end == start + 1 and data[start] == MINUS


@tiny_kernel
def _starts_date(data: Bytes, at: int) -> bool:
    """As opposed to an IPv6 address, which may stand in brackets too."""
    has_separator = data[at + 1] == SLASH or data[at + 2] == SLASH or data[at + 4] == MINUS
    return is_digit(data[at]) and has_separator


@tiny_kernel
def _take_cell(
    data: Bytes, start: int, end: int, separator: int, shape: int, spans: Numbers, field: int
) -> int:
    """Gives the place of the separator after the cell."""
    while start < end and data[start] == SPACE:
        start += 1
    if start < end and data[start] == QUOTE:
        closing = _closing_quote(data, start + 1, end, separator)
        if closing != NOT_FOUND:
            spans[field, 0], spans[field, 1] = start + 1, closing
            return find(data, closing, end, separator)
        if shape == IF_QUOTED or separator > SPACE:
            return NOT_FOUND
    stop = last = find(data, start, end, separator)
    while last > start and data[last - 1] == SPACE:
        last -= 1
    if shape == CELL:
        spans[field, 0], spans[field, 1] = start, last
    return stop


@tiny_kernel
def _closing_quote(data: Bytes, start: int, end: int, separator: int) -> int:
    """Servers hide a quote behind a backslash, CSV doubles it, and old servers do neither."""
    at = find_either(data, start, end, QUOTE, BACKSLASH)
    while at < end:
        if data[at] == BACKSLASH:
            at += 1 if separator == SPACE else 0
        elif at + 1 < end and data[at + 1] == QUOTE and separator != SPACE:
            at += 1
        elif at + 1 == end or data[at + 1] == separator or data[at + 1] <= SPACE:
            return at
        at = find_either(data, at + 1, end, QUOTE, BACKSLASH)
    return end - 1 if end > start and data[end - 1] == QUOTE else NOT_FOUND
