"""Finds the fields of a line of text by following a layout's steps."""

from miners._core.kernels import kernel, kernel_helper, kernel_inline
from pipeline.ingest.scanner.ascii import (
    BACKSLASH,
    BAR,
    COLON,
    COMMA,
    DOT,
    MINUS,
    QUOTE,
    SEMICOLON,
    SLASH,
    SPACE,
)
from pipeline.ingest.scanner.buffers import Bytes
from pipeline.ingest.scanner.compiled_formats import Step, Steps
from pipeline.ingest.scanner.lines import Line, Lines, clear_fields, set_span
from pipeline.ingest.scanner.outcomes import CUT_SHORT, PARSED, UNKNOWN_FORMAT
from pipeline.ingest.scanner.quotes import NOT_FOUND, closing_quote, is_within_value
from pipeline.ingest.scanner.search import find, find_either, same_bytes
from pipeline.ingest.scanner.tokens import is_digit
from pipeline.log_formats.layouts import (
    BEFORE_DATE,
    BEFORE_KEY,
    BEFORE_PATH,
    BEFORE_PORT,
    CELL,
    FROM_END,
    IF_QUOTED,
    NOTHING,
    PADDING,
    QUOTED,
    TEXT,
    WORD,
)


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
            step, stop = steps[place], NOT_FOUND
            if step.shape == CELL or step.shape == IF_QUOTED:
                stop = _read_cell(data, at, line, step)
            else:
                if data[at] == QUOTE and step.may_be_quoted:
                    stop = _read_quoted(data, at, line, step, literals)
                if stop == NOT_FOUND:
                    stop = _field_end(data, at, line.end, step, literals)
                    set_span(line, step.field, at, stop)
                    if step.shape == TEXT and stop > at and SPACE in (data[at], data[stop - 1]):
                        _trim(data, line, step.field)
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
    if shape >= FROM_END:
        at = (
            _after_spaces(data, start, end)
            if shape == PADDING
            else _count_back(data, start, end, step)
        )
        return at if at >= 0 and _has_literal(data, at, end, step, literals) else NOT_FOUND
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
        elif spaces > 0 and (is_space or shape == TEXT) and not _is_dash(data, start, at):
            spaces -= 1
        elif not (is_space and data[at - 1] == COMMA):
            is_literal = same_bytes(data, at, at + length, literals, step.literal)
            if shape == BEFORE_DATE:
                is_literal = is_literal and starts_date(data, at + length)
            elif shape == BEFORE_KEY:
                is_literal = is_literal and (at == start or _is_separator(data[at - 1]))
            elif shape == QUOTED:
                is_literal = is_literal and not is_within_value(data, at, end)
            if is_literal:
                return at
            if is_space:
                break
        at += 1
    return NOT_FOUND


@kernel_inline
def _is_separator(byte: int) -> bool:
    return byte <= SPACE or byte in (BAR, COMMA, SEMICOLON)


@kernel_inline
def _has_literal(data: Bytes, at: int, end: int, step: Step, literals: Bytes) -> bool:
    stop = at + step.literal_length
    return stop <= end and same_bytes(data, at, stop, literals, step.literal)


@kernel_helper
def _read_quoted(data: Bytes, start: int, line: Line, step: Step, literals: Bytes) -> int:
    """Locate a value that has quotes though its format shows none, as CSV and logfmt add them.

    Returns the offset of the literal after it, or NOT_FOUND.
    """
    closing = closing_quote(data, start + 1, line.end, step.first)
    if closing == NOT_FOUND or not _has_literal(data, closing + 1, line.end, step, literals):
        return NOT_FOUND
    set_span(line, step.field, start + 1, closing)
    return closing + 1


@kernel_helper
def _count_back(data: Bytes, start: int, end: int, step: Step) -> int:
    """The offset of the separator that is number `step.spaces` from the end, or NOT_FOUND.

    Those within quotes do not count, nor does the ", " within a list of addresses.
    """
    left, is_quoted = step.spaces, False
    for at in range(end - 1, start - 1, -1):
        if data[at] == QUOTE:
            is_quoted ^= data[at - 1] != BACKSLASH
        elif data[at] == step.first and not is_quoted:
            comma = at if step.first == COMMA else at - 1
            left -= not _is_within_list(data, comma) or step.literal_length > 1
            if left == 0:
                return at
    return NOT_FOUND


@kernel_inline
def _is_within_list(data: Bytes, at: int) -> bool:
    """Whether a comma and a space stand here, and then what may be an address."""
    has_separator = data[at] == COMMA and data[at + 1] == SPACE
    return has_separator and find_either(data, at + 2, at + 7, DOT, COLON) < at + 7


@kernel_inline
def _after_spaces(data: Bytes, at: int, end: int) -> int:
    while at < end and data[at] == SPACE:
        at += 1
    return at


@kernel_helper
def _trim(data: Bytes, line: Line, field: int) -> None:
    """Take from a field the spaces that align it with those of other lines."""
    end = line.ends[field]
    start = _after_spaces(data, line.starts[field], end)
    while end > start and data[end - 1] == SPACE:
        end -= 1
    set_span(line, field, start, end)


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
        closing = closing_quote(data, start + 1, end, separator)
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
