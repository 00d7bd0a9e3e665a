"""Reads one line: takes off its wrappers, and tries each layout until one makes sense."""

from typing import NamedTuple

import numpy as np

from pipeline.ingest.formats.fields import (
    CLIENT,
    DATE,
    FIELD_COUNT,
    REQUEST,
    TIME,
    URL,
    WHO,
    WRAPPED,
)
from pipeline.ingest.limits import MAX_JSON_DEPTH
from pipeline.ingest.scanner.json_lines import match_json
from pipeline.ingest.scanner.outcomes import (
    BAD_STATUS,
    BAD_TIME,
    NO_CLIENT,
    NO_URL,
    READ,
    UNKNOWN_FORMAT,
)
from pipeline.ingest.scanner.program import ALWAYS_UTC, JSON_LAYOUT, Program
from pipeline.ingest.scanner.requests import UNREADABLE, read_status
from pipeline.ingest.scanner.search import (
    OPEN_BRACE,
    PADDING,
    SPACE,
    Bytes,
    Numbers,
    inner_kernel,
    same_bytes,
    tiny_kernel,
)
from pipeline.ingest.scanner.text_lines import match_layout
from pipeline.ingest.scanner.times import FIRST_BYTE, PART_COUNT, read_time
from pipeline.ingest.scanner.wrappers import unwrapped_start

# The entries of `found`.
LAYOUT, STATUS_CODE, MICROS, HAS_ZONE, TIME_FAULT, TIME_LENGTH = range(6)
MAX_TIME_BYTES = 64
MAX_WRAPPERS = 3


class Line(NamedTuple):
    """What is known of the line in hand."""

    spans: Numbers  # each field's start (negative if absent), end and rank
    found: Numbers
    time_text: Bytes  # of the last line, which often has the same time
    time_parts: Numbers
    json_parents: Numbers


def new_line() -> Line:
    return Line(
        spans=np.zeros((FIELD_COUNT, 3), np.int64),
        found=np.full(6, -1, np.int64),
        time_text=np.zeros(2 * MAX_TIME_BYTES + PADDING, np.uint8),
        time_parts=np.zeros(PART_COUNT, np.int64),
        json_parents=np.zeros(MAX_JSON_DEPTH, np.int64),
    )


@tiny_kernel
def parse_line(data: Bytes, start: int, end: int, program: Program, line: Line) -> int:
    """Fills `line`. Gives READ, or the reason to reject it."""
    fault = UNKNOWN_FORMAT
    for _ in range(MAX_WRAPPERS):
        inner = unwrapped_start(data, start, end)
        fault = _try_formats(data, inner, end, program, line)
        if fault == NO_URL and line.spans[WRAPPED, 0] >= 0:
            start, end = line.spans[WRAPPED, 0], line.spans[WRAPPED, 1]
        elif fault != READ and inner != start and program.own_layouts:
            # What looked like a wrapper may be the start of the user's own format.
            return _try_formats(data, start, end, program, line)
        else:
            break
    return fault


@inner_kernel
def _try_formats(data: Bytes, start: int, end: int, program: Program, line: Line) -> int:
    is_json = start < end and data[start] == OPEN_BRACE
    fault = UNKNOWN_FORMAT
    for layout in range(program.own_layouts + 1 if is_json else len(program.layouts)):
        for field in range(FIELD_COUNT):
            line.spans[field, 0] = line.spans[field, 1] = -1
        tries_json = is_json and layout == program.own_layouts
        if tries_json:
            result = match_json(data, start, end, program, line.spans, line.json_parents)
        else:
            result = match_layout(data, start, end, program, layout, line.spans)
        if result == READ:
            result = _check_fields(data, program, line)
        if result == READ or tries_json:
            line.found[LAYOUT] = JSON_LAYOUT if tries_json else layout
            return result
        # Any sentence has enough words for some layout, so a fault counts only beside a good time.
        is_telling = result == BAD_STATUS or line.spans[WHO, 0] >= 0 or layout < program.own_layouts
        fault = max(fault, result) if is_telling else fault
    return fault


@tiny_kernel
def _check_fields(data: Bytes, program: Program, line: Line) -> int:
    spans = line.spans
    if spans[URL, 0] < 0 and spans[REQUEST, 0] < 0:
        return NO_URL
    if spans[CLIENT, 0] == spans[CLIENT, 1] and spans[WHO, 0] == spans[WHO, 1]:
        return NO_CLIENT
    fault = _find_time(data, program.date_order, line)
    if fault != READ:
        return fault
    line.found[STATUS_CODE] = read_status(data, spans)
    return BAD_STATUS if line.found[STATUS_CODE] == UNREADABLE else READ


@tiny_kernel
def _find_time(data: Bytes, date_order: int, line: Line) -> int:
    """A log may have a time, a date that holds the time too, or one field for each."""
    spans, found, text = line.spans, line.found, line.time_text
    start, end = spans[TIME, 0], spans[TIME, 1]
    date_length = spans[DATE, 1] - spans[DATE, 0]
    if end - start >= MAX_TIME_BYTES or date_length >= MAX_TIME_BYTES:
        return BAD_TIME
    if (
        date_length == 0
        and end - start == found[TIME_LENGTH]
        and same_bytes(data, start, end, text, FIRST_BYTE)
    ):
        return found[TIME_FAULT]
    length = _copy(data, start, end, text, date_length + 1 if date_length else 0)
    if date_length:
        _copy(data, spans[DATE, 0], spans[DATE, 1], text, FIRST_BYTE)
        text[date_length] = SPACE
    fault, found[MICROS], found[HAS_ZONE] = read_time(text, length, date_order, line.time_parts)
    if fault == BAD_TIME and date_length:
        length = _copy(data, start, end, text, FIRST_BYTE)
        fault, found[MICROS], found[HAS_ZONE] = read_time(text, length, date_order, line.time_parts)
    found[TIME_FAULT], found[TIME_LENGTH] = fault, -1 if date_length else length
    return fault


@tiny_kernel
def _copy(data: Bytes, start: int, end: int, target: Bytes, at: int) -> int:
    for place in range(end - start):
        target[at + place] = data[start + place]
    return at + end - start


@tiny_kernel
def is_local_time(program: Program, line: Line) -> bool:
    layout = line.found[LAYOUT]
    is_utc = layout != JSON_LAYOUT and program.layouts[layout, ALWAYS_UTC] != 0
    return not (is_utc or line.found[HAS_ZONE] != 0)
