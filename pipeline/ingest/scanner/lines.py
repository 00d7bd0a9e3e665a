"""The table of lines that every pass works on, and the first pass, which finds the lines.

A line is *pending* until a format matches it. Its fields are spans of offsets into the chunk.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel, kernel_inline
from pipeline.ingest.limits import MAX_LINE_BYTES
from pipeline.ingest.scanner.ascii import (
    BACKSLASH,
    COMMA,
    CR,
    HASH,
    LF,
    QUOTE,
    SEMICOLON,
    SPACE,
    TAB,
)
from pipeline.ingest.scanner.buffers import PADDING, Bytes
from pipeline.ingest.scanner.outcomes import SKIPPED, TOO_LONG, UNKNOWN_FORMAT
from pipeline.ingest.scanner.search import find_either, same_bytes
from pipeline.ingest.scanner.tidying import next_untidy_byte, tidy
from pipeline.ingest.scanner.tokens import pack_bytes, pack_text
from pipeline.log_formats.fields import FIELD_COUNT

LINE = np.dtype(
    [
        ("time", np.int64),
        ("position", np.int32),  # where it starts in the chunk
        ("outer", np.int32),  # where its text starts, including any wrapper
        ("start", np.int32),  # where its text starts, after any wrapper
        ("end", np.int32),
        ("status", np.int16),
        ("method", np.uint8),
        ("needs_row", np.bool_),
        ("outcome", np.uint8),
        ("layout", np.uint8),  # the number of the format that matched
        ("is_local", np.bool_),  # its time names no zone
        ("is_pending", np.bool_),  # no format has matched it yet
        ("starts", np.int32, FIELD_COUNT),  # of each field; ABSENT where the line has none
        ("ends", np.int32, FIELD_COUNT),
    ]
)
Line = Any  # one LINE record
Lines = NDArray[np.void]

ABSENT = -1
NO_HEADER = -1
FIELDS_HEADER = pack_text("#Fields:")
BYTE_ORDER_MARK = pack_text("\ufeff")


@kernel
def split_lines(
    data: Bytes, start: int, end: int, header: Bytes, lines: Lines
) -> tuple[int, int, int]:
    """Fill `lines` with the lines of `data[start:end]`. Blank lines and comments are skipped.

    Stops early if the table is full, or after a `#Fields:` line that differs from `header`. Returns
    the number of lines, the offset of the next, and the offset of that new header or NO_HEADER.
    """
    count, untidy = 0, -1
    while start < end and count < len(lines):
        line = lines[count]
        line.position = start
        stop, following = _line_end(data, start, end)
        if untidy < start:
            untidy = next_untidy_byte(data, start, end)
        if untidy < stop:
            tidy(data, start, stop)
        first, last = _trimmed(data, start, stop)
        count, start = count + 1, following
        line.outer, line.start, line.end = first, first, last
        line.outcome, line.is_pending = SKIPPED, False
        is_as_long = last - first == len(header) - PADDING
        if first == last or (is_as_long and same_bytes(data, first, last, header, 0)):
            continue
        if pack_bytes(data, first, last) == FIELDS_HEADER:
            return count, start, first
        if data[first] != HASH:
            line.is_pending = last - first <= MAX_LINE_BYTES
            line.outcome = UNKNOWN_FORMAT if line.is_pending else TOO_LONG
    return count, start, NO_HEADER


@kernel_inline
def _line_end(data: Bytes, start: int, end: int) -> tuple[int, int]:
    """Return where a line ends and the next starts. A lone CR ends a line, unless it is quoted."""
    stop, at, is_quoted = start - 1, start, False
    while True:
        stop = find_either(data, stop + 1, end, LF, CR)
        if stop == end or data[stop] == LF:
            return stop, min(stop + 1, end)
        if stop + 1 < end and data[stop + 1] == LF:
            return stop, stop + 2
        while at < stop:
            is_quoted ^= data[at] == QUOTE
            at += 2 if data[at] == BACKSLASH else 1
        if not is_quoted:
            return stop, stop + 1


@kernel_inline
def _trimmed(data: Bytes, start: int, end: int) -> tuple[int, int]:
    """The span of a line without surrounding spaces, NULs or a leading byte-order mark.

    A line of separators alone, as spreadsheets write for an empty row, becomes empty.
    """
    while start < end and (data[start] == SPACE or data[start] == 0):
        start += 1
    if pack_bytes(data, start, min(start + 3, end)) == BYTE_ORDER_MARK:
        start += 3
    while start < end and data[end - 1] <= SPACE and data[end - 1] != TAB:
        end -= 1
    at = start
    while at < end and (data[at] <= SPACE or data[at] == COMMA or data[at] == SEMICOLON):
        at += 1
    return (end if at == end else start), end


@kernel_inline
def clear_fields(line: Line) -> None:
    for field in range(FIELD_COUNT):
        line.starts[field] = line.ends[field] = ABSENT


@kernel_inline
def span_of(line: Line, field: int) -> tuple[int, int]:
    return np.int64(line.starts[field]), np.int64(line.ends[field])  # type: ignore[return-value]


@kernel_inline
def set_span(line: Line, field: int, start: int, end: int) -> None:
    line.starts[field], line.ends[field] = start, end
