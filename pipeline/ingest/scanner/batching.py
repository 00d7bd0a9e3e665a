"""The last pass: enters lines into a batch, with a row for each that may be stored."""

from miners._core.kernels import kernel, kernel_inline
from pipeline.ingest.scanner.batch import (
    LINES,
    ROW_LINE,
    ROW_METHOD,
    ROW_STATUS,
    ROWS,
    Batch,
    is_value,
    number_of,
)
from pipeline.ingest.scanner.lines import ABSENT, Line, Lines, set_span, span_of
from pipeline.ingest.scanner.outcomes import (
    ASSET,
    NO_REQUEST,
    OTHER_METHOD,
    OTHER_STATUS,
    READ,
    VIEW,
)
from pipeline.ingest.scanner.requests import GET, NO_METHOD, is_plainly_asset, read_request
from pipeline.ingest.scanner.search import (
    COLON,
    DOT,
    Bytes,
    Numbers,
    find_either,
    hash_bytes,
    slot_of,
)
from pipeline.ingest.scanner.times import DAY
from pipeline.log_formats.fields import (
    AGENT,
    CLIENT,
    FORWARDED,
    KEPT_FIELDS,
    PURPOSE,
    QUERY,
    REFERRER,
    URL,
    WHO,
)

SECOND = DAY // 86_400
# Every zone's offset is a multiple of this, so it never straddles a UTC midnight.
QUARTER_HOUR = DAY // 96


@kernel
def classify_lines(data: Bytes, lines: Lines, extensions: Numbers, askers: Numbers) -> None:
    """Gives each READ line its outcome, as far as bytes can tell, and says if it needs a row."""
    for number in range(len(lines)):
        line = lines[number]
        line.method = read_request(data, line) if line.outcome == READ else NO_METHOD
        line.needs_row = line.method != NO_METHOD
        if not line.needs_row:
            line.outcome = NO_REQUEST if line.outcome == READ else line.outcome
            continue
        if not _may_be_addresses(data, line.starts[FORWARDED], line.ends[FORWARDED]):
            set_span(line, FORWARDED, ABSENT, ABSENT)
        line.outcome = VIEW
        if is_plainly_asset(data, line.starts[URL], line.ends[URL], extensions):
            line.outcome, line.needs_row = ASSET, _is_new_asker(data, line, askers)
            set_span(line, QUERY, ABSENT, ABSENT)
        if line.method != GET:
            line.outcome = OTHER_METHOD
        elif line.status != 200 and line.status != 304:
            line.outcome = OTHER_STATUS


@kernel_inline
def _may_be_addresses(data: Bytes, start: int, end: int) -> bool:
    """Spares the batch the timings and request ids that often follow the agent."""
    first = find_either(data, start, end, DOT, COLON)
    return find_either(data, first + 1, end, DOT, COLON) < end


@kernel_inline
def _is_new_asker(data: Bytes, line: Line, askers: Numbers) -> bool:
    """One row shows what page a client had open in this second.

    Without a referrer, it shows only that the client fetches assets, so one a day is enough.
    Failed requests have rows of their own, since they do not show that.
    """
    if line.ends[REFERRER] - line.starts[REFERRER] > 1:
        key = line.time // SECOND
    else:
        key = line.time // QUARTER_HOUR if line.is_local else -(line.time // DAY)
    key = 2 * key + (line.status >= 400)
    for field in (WHO, CLIENT, FORWARDED, AGENT, REFERRER, PURPOSE):
        if line.starts[field] != ABSENT:
            key = hash_bytes(data, line.starts[field], line.ends[field], (key << 20 ^ key) + field)
    slot = slot_of(askers, key | 1)
    is_new = askers[slot] == 0
    askers[slot] = key | 1
    return is_new


@kernel
def keep_lines(data: Bytes, lines: Lines, offset: int, batch: Batch) -> None:
    """The batch must have room. `offset` is that of `data` in its log."""
    entry, row = batch.counts[LINES], batch.counts[ROWS]
    for number in range(len(lines)):
        line = lines[number]
        batch.outcomes[entry], batch.layouts[entry] = line.outcome, line.layout
        batch.times[entry], batch.is_local[entry] = line.time, line.is_local
        if line.needs_row:
            for field in range(KEPT_FIELDS):
                start, end = span_of(line, field)
                # Neighbouring rows often share their client, agent or referrer.
                value = batch.rows[row - 1, field] if row and start >= 0 else ABSENT
                if start >= 0 and not is_value(data, start, end, batch.values, value):
                    value = number_of(data, start, end, batch.values, batch.counts)
                batch.rows[row, field] = value
            batch.rows[row, ROW_LINE], batch.positions[row] = entry, offset + line.position
            batch.rows[row, ROW_METHOD], batch.rows[row, ROW_STATUS] = line.method, line.status
            row += 1
        entry += 1
    batch.counts[LINES], batch.counts[ROWS] = entry, row
