"""Finds the fields of a line of text by following a layout's steps."""

from miners._core.kernels import kernel, kernel_inline
from pipeline.ingest.scanner.ascii import BACKSLASH, BAR, COLON, COMMA, MINUS, QUOTE, SLASH, SPACE
from pipeline.ingest.scanner.buffers import Bytes
from pipeline.ingest.scanner.compiled_formats import Step, Steps
from pipeline.ingest.scanner.lines import Line, Lines, clear_fields, set_span
from pipeline.ingest.scanner.outcomes import CUT_SHORT, PARSED, UNKNOWN_FORMAT
from pipeline.ingest.scanner.search import find, find_either, same_bytes
from pipeline.ingest.scanner.tokens import is_digit
from pipeline.log_formats.layouts import (
    BEFORE_DATE,
    BEFORE_PATH,
    BEFORE_PORT,
    CELL,
    IF_QUOTED,
    NOTHING,
    QUOTED,
    WORD,
)

NOT_FOUND = -1


@kernel
def match_layout(data: Bytes, lines: Lines, steps: Steps, literals: Bytes) -> None:
    """Locate each pending line's fields by a layout. Its outcome becomes PARSED, or the fault."""
    for number in range(len(lines)):
        line = lines[number]
        if not line.is_pending:
            continue
        clear_fields(line)
        at, outcome, place = line.start, PARSED, 0
        while outcome == PARSED and at <= line.end and place < len(steps):
            step = steps[place]
            if step.shape == CELL or step.shape == IF_QUOTED:
                stop = _read_cell(data, at, line, step)
            else:
                stop = _field_end(data, at, line.end, step, literals)
                set_span(line, step.field, at, stop)
            if stop == NOT_FOUND:
                outcome = CUT_SHORT if QUOTED <= step.shape <= IF_QUOTED else UNKNOWN_FORMAT
            at, place = stop + step.literal_length, place + 1
        last = steps[max(place - 1, 0)]
        fits = last.may_end if at > line.end or place < len(steps) else last.may_go_on
        line.outcome = UNKNOWN_FORMAT if outcome == PARSED and not fits else outcome


@kernel_inline
def _field_end(data: Bytes, start: int, end: int, step: Step, literals: Bytes) -> int:
    """Where the field at `start` ends and the step's literal begins, or NOT_FOUND."""
    shape, spaces, length = step.shape, step.spaces, step.literal_length
    if shape == BEFORE_PORT:
        return _last_colon(data, start, end)
    at = start
    while shape != NOTHING or at == start:
        if shape != NOTHING:
            at = find_either(data, at, end, step.first, step.special)
        if shape == BEFORE_PATH or (at == end and (length == 0 or step.is_space)):
            return at
        if at + length > end:
            break
        is_space = shape == WORD and data[at] == SPACE
        if shape == QUOTED and data[at] == BACKSLASH:
            at += 1
        elif is_space and spaces > 0 and not _is_dash(data, start, at):
            spaces -= 1
        elif not (is_space and data[at - 1] == COMMA):
            is_literal = same_bytes(data, at, at + length, literals, step.literal)
            if is_literal and (shape != BEFORE_DATE or starts_date(data, at + length)):
                return at
            if is_space:
                break
        at += 1
    return NOT_FOUND


@kernel_inline
def _last_colon(data: Bytes, at: int, end: int) -> int:
    """The offset of the colon between an address and its port, or NOT_FOUND."""
    found = NOT_FOUND
    while at < end and data[at] > SPACE and data[at] != BAR and data[at] != COMMA:
        found = at if data[at] == COLON else found
        at += 1
    return found


@kernel_inline
def _is_dash(data: Bytes, start: int, end: int) -> bool:
    return end == start + 1 and data[start] == MINUS


@kernel_inline
def starts_date(data: Bytes, at: int) -> bool:
    """Whether a date starts here, and not an IPv6 address, which may also stand in brackets."""
    has_separator = data[at + 1] == SLASH or data[at + 2] == SLASH or data[at + 4] == MINUS
    return is_digit(data[at]) and has_separator


@kernel_inline
def _read_cell(data: Bytes, start: int, line: Line, step: Step) -> int:
    """Locate a quoted or bare cell. Returns the offset of the separator after it, or NOT_FOUND."""
    end, separator, shape = line.end, step.first, step.shape
    while start < end and data[start] != QUOTE:
        if data[start] == SPACE:
            start += 1
        elif shape == IF_QUOTED and data[start] != MINUS:
            start = find(data, start, end, SPACE)
        else:
            break
    if start < end and data[start] == QUOTE:
        closing = _closing_quote(data, start + 1, end, separator)
        if closing != NOT_FOUND:
            set_span(line, step.field, start + 1, closing)
            return find(data, closing, end, separator)
        if shape == IF_QUOTED or separator > SPACE:
            return NOT_FOUND
    stop = last = find(data, start, end, separator)
    while last > start and data[last - 1] == SPACE:
        last -= 1
    if shape == CELL:
        set_span(line, step.field, start, last)
    return stop


@kernel_inline
def _closing_quote(data: Bytes, start: int, end: int, separator: int) -> int:
    """The offset of the quote that closes a cell, or NOT_FOUND.

    Within a cell, servers escape a quote with a backslash, CSV doubles it, and old servers do
    neither. So a quote closes the cell only before a separator, a space or the line's end.
    """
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
