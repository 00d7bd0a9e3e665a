"""The scanner's main loop: from a buffer of whole lines into a batch."""

from miners._kernel import kernel
from pipeline.ingest.formats.fields import (
    AGENT,
    CLIENT,
    FORWARDED,
    KEPT_FIELDS,
    QUERY,
    REFERRER,
    URL,
    WHO,
)
from pipeline.ingest.limits import MAX_LINE_BYTES
from pipeline.ingest.scanner.batch import (
    ABSENT,
    LINES,
    ROW_LINE,
    ROW_METHOD,
    ROW_STATUS,
    ROWS,
    Batch,
    is_full,
    number_of,
)
from pipeline.ingest.scanner.outcomes import (
    ASSET,
    NO_REQUEST,
    OTHER_METHOD,
    OTHER_STATUS,
    PASSED_OVER,
    READ,
    TOO_LONG,
    VIEW,
)
from pipeline.ingest.scanner.parsing import (
    LAYOUT,
    MICROS,
    STATUS_CODE,
    Line,
    is_local_time,
    parse_line,
)
from pipeline.ingest.scanner.program import Program
from pipeline.ingest.scanner.requests import GET, NO_METHOD, is_plainly_asset, read_request
from pipeline.ingest.scanner.search import (
    COLON,
    COMMA,
    CR,
    DOT,
    HASH,
    LF,
    QUESTION,
    QUOTE,
    SEMICOLON,
    SPACE,
    Bytes,
    Numbers,
    find,
    find_either,
    hash_bytes,
    inner_kernel,
    same_bytes,
    short_word,
    slot_of,
    tiny_kernel,
    word_of,
)
from pipeline.ingest.scanner.times import DAY, FIRST_BYTE
from pipeline.ingest.scanner.wrappers import BYTE_ORDER_MARK

# The first rows of a batch keep their queries, to show what dropping them does.
QUERY_SAMPLE = 2000
FIELDS_HEADER = word_of("#Fields:")
# Every zone's offset is a multiple of this, so it never straddles a UTC midnight.
QUARTER_HOUR = DAY // 96
NO_HEADER = -1


@kernel
def scan_lines(
    data: Bytes,
    bounds: tuple[int, int, int],
    skips: Numbers,
    program: Program,
    line: Line,
    batch: Batch,
) -> tuple[int, int]:
    """Scans from start to end, or until the batch is full, or a new `#Fields:` line has passed.

    `bounds` are the start and the end in `data`, and the offset of `data` in its log. Lines that
    start within a row of `skips` are passed over. Gives where it stopped, and the header's start.
    """
    start, end, offset = bounds
    while start < end and not is_full(batch):
        stop, following = _line_end(data, start, end)
        first, last = _trimmed(data, start, stop)
        is_header = last - first == program.header_length and same_bytes(
            data, first, last, program.literals, FIRST_BYTE
        )
        if is_header or _is_blank(data, first, last) or data[first] == HASH:
            outcome = PASSED_OVER
        elif _is_skipped(skips, offset + start):
            outcome = PASSED_OVER
        elif last - first > MAX_LINE_BYTES:
            outcome = TOO_LONG
        else:
            outcome = parse_line(data, first, last, program, line)
            if outcome == READ:
                outcome = _record(data, offset + start, program, line, batch)
        batch.outcomes[batch.counts[LINES]] = outcome
        batch.counts[LINES] += 1
        start = following
        if (
            outcome == PASSED_OVER
            and not is_header
            and short_word(data, first, last) == FIELDS_HEADER
        ):
            return start, first
    return start, NO_HEADER


@tiny_kernel
def _line_end(data: Bytes, start: int, end: int) -> tuple[int, int]:
    """Where the line ends and the next starts. A lone CR ends it too, unless within quotes."""
    stop = find_either(data, start, end, LF, CR)
    counted, quotes = start, 0
    while stop < end and data[stop] == CR:
        if stop + 1 < end and data[stop + 1] == LF:
            return stop, stop + 2
        for at in range(counted, stop):
            quotes += data[at] == QUOTE and (at == start or data[at - 1] != ord("\\"))
        if quotes % 2 == 0:
            break
        counted, stop = stop, find_either(data, stop + 1, end, LF, CR)
    return stop, min(stop + 1, end)


@tiny_kernel
def _trimmed(data: Bytes, start: int, end: int) -> tuple[int, int]:
    """Without spaces, NULs and byte-order marks. Tabs stay: they may part empty cells."""
    while start < end and (data[start] == SPACE or data[start] == 0):
        start += 1
    if start + 3 <= end and short_word(data, start, start + 3) == BYTE_ORDER_MARK:
        start += 3
    while start < end and data[end - 1] <= SPACE and data[end - 1] != ord("\t"):
        end -= 1
    return start, end


@tiny_kernel
def _is_blank(data: Bytes, start: int, end: int) -> bool:
    """A spreadsheet writes an empty row as its separators."""
    while start < end and (
        data[start] <= SPACE or data[start] == COMMA or data[start] == SEMICOLON
    ):
        start += 1
    return start == end


@tiny_kernel
def _is_skipped(skips: Numbers, position: int) -> bool:
    for skip in range(len(skips)):  # noqa: SIM110 (Numba has no `any` for generators)
        if skips[skip, 0] <= position < skips[skip, 1]:
            return True
    return False


@inner_kernel
def _record(data: Bytes, position: int, program: Program, line: Line, batch: Batch) -> int:
    """Gives the line's outcome, as far as bytes can tell."""
    entry, status, spans = batch.counts[LINES], line.found[STATUS_CODE], line.spans
    batch.times[entry], batch.layouts[entry] = line.found[MICROS], line.found[LAYOUT]
    batch.is_local[entry] = is_local_time(program, line)
    method = read_request(data, spans)
    if method == NO_METHOD:
        return NO_REQUEST
    if not _may_be_addresses(data, spans[FORWARDED, 0], spans[FORWARDED, 1]):
        spans[FORWARDED, 0] = spans[FORWARDED, 1] = ABSENT
    is_asset = is_plainly_asset(data, spans[URL, 0], spans[URL, 1], program.asset_extensions)
    if not is_asset or _is_new_asker(data, spans, batch):
        row = batch.counts[ROWS]
        _keep_values(data, spans, program.keeps_query, batch)
        batch.rows[row, ROW_LINE], batch.positions[row] = entry, position
        batch.rows[row, ROW_METHOD], batch.rows[row, ROW_STATUS] = method, status
        batch.counts[ROWS] += 1
    if method != GET:
        return OTHER_METHOD
    if status != 200 and status != 304:
        return OTHER_STATUS
    return ASSET if is_asset else VIEW


@tiny_kernel
def _may_be_addresses(data: Bytes, start: int, end: int) -> bool:
    """Spares the batch the timings and request ids that often follow the agent."""
    first = find_either(data, start, end, DOT, COLON)
    return find_either(data, first + 1, end, DOT, COLON) < end


@tiny_kernel
def _is_new_asker(data: Bytes, spans: Numbers, batch: Batch) -> bool:
    entry = batch.counts[LINES]
    period = QUARTER_HOUR if batch.is_local[entry] else DAY
    key = batch.values.seed ^ batch.times[entry] // period * period
    for field in (WHO, CLIENT, FORWARDED, AGENT):
        key = hash_bytes(data, spans[field, 0], spans[field, 1], key)
    slot = slot_of(batch.asset_askers, key | 1)
    is_new = batch.asset_askers[slot] == 0
    batch.asset_askers[slot] = key | 1
    return is_new


@tiny_kernel
def _keep_values(data: Bytes, spans: Numbers, keeps_query: bool, batch: Batch) -> None:
    row = batch.counts[ROWS]
    if not keeps_query:
        spans[REFERRER, 1] = find(data, spans[REFERRER, 0], spans[REFERRER, 1], QUESTION)
        if row >= QUERY_SAMPLE:
            spans[QUERY, 0] = ABSENT
    for field in range(KEPT_FIELDS):
        start, end = spans[field, 0], spans[field, 1]
        batch.rows[row, field] = (
            ABSENT if start < 0 else number_of(data, start, end, batch.values, batch.counts)
        )
