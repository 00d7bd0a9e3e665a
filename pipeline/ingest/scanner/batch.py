"""The batch that the scanner fills, and the last pass, which appends lines to it.

Fields are dictionary-encoded, so that later work is done once for each distinct value.
"""

import secrets
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel, kernel_inline
from pipeline.ingest.limits import CHUNK_BYTES
from pipeline.ingest.scanner.buffers import PADDING, Bytes, Int64s
from pipeline.ingest.scanner.lines import ABSENT, Lines, span_of
from pipeline.ingest.scanner.search import hash_bytes, same_bytes
from pipeline.log_formats.fields import KEPT_FIELDS

LINES, ROWS, VALUES = range(3)  # the entries of `counts`
# The columns of `rows` that follow the fields' codes.
ROW_LINE, ROW_METHOD, ROW_STATUS, ROW_WIDTH = range(KEPT_FIELDS, KEPT_FIELDS + 4)
MAX_LINES = 1 << 21
MAX_ROWS = 1 << 18
TEXT_BYTES = 12 * CHUNK_BYTES


class TextDictionary(NamedTuple):
    """Distinct texts, coded in order of arrival: code n is `text[offsets[n] : offsets[n + 1]]`."""

    text: Bytes
    offsets: Int64s
    slots: NDArray[np.int32]  # a hash table that holds each code plus one, and 0 where empty
    seed: int  # random, so that no log can be written to make its values collide


class LineBatch(NamedTuple):
    """Scanned lines, in preallocated arrays. `counts` says how much of them is in use.

    `outcomes`, `layouts`, `times` and `is_local` have an entry for every line. A line that may be
    stored also has a *row*: in `rows`, the code of each field in `values`, or ABSENT; and in
    `positions`, its byte offset in the log.
    """

    counts: Int64s
    outcomes: Bytes
    layouts: Bytes
    times: Int64s
    is_local: NDArray[np.bool_]
    rows: NDArray[np.int32]
    positions: Int64s
    seen_assets: Int64s  # a hash set that limits the rows for assets; see `classifying`
    values: TextDictionary


def new_batch(expected_bytes: int) -> LineBatch:
    """Allocate a batch for about this much log text.

    A small file gets a small batch, since a run may have thousands. A wrong estimate is safe: it
    only changes how often the batch is flushed.
    """
    lines = min(MAX_LINES, max(1024, 1 << (expected_bytes // 32).bit_length()))
    rows = min(MAX_ROWS, lines)
    return LineBatch(
        counts=np.zeros(3, np.int64),
        outcomes=np.empty(lines, np.uint8),
        layouts=np.empty(lines, np.uint8),
        times=np.empty(lines, np.int64),
        is_local=np.empty(lines, np.bool_),
        # The spare rows keep the columns from lying a power of two apart, which thrashes the cache.
        rows=np.empty((rows + 80, ROW_WIDTH), np.int32, order="F"),
        positions=np.empty(rows, np.int64),
        seen_assets=np.zeros(2 * rows, np.int64),
        values=TextDictionary(
            text=np.empty(min(TEXT_BYTES, expected_bytes + 2 * CHUNK_BYTES), np.uint8),
            offsets=np.zeros(rows + 1, np.int64),
            slots=np.zeros(2 * rows, np.int32),
            seed=secrets.randbits(62),
        ),
    )


def clear_batch(batch: LineBatch) -> None:
    for table in (batch.counts, batch.seen_assets, batch.values.slots):
        table.fill(0)


def free_lines(batch: LineBatch) -> int:
    """How many more lines of one chunk are sure to fit."""
    lines, rows, value_count = batch.counts.tolist()
    if batch.values.offsets[value_count] + CHUNK_BYTES + PADDING > len(batch.values.text):
        return 0
    free_values = len(batch.values.offsets) - 1 - value_count
    return min(len(batch.times) - lines, len(batch.positions) - rows, free_values // KEPT_FIELDS)


@kernel
def append_lines(data: Bytes, lines: Lines, offset: int, batch: LineBatch) -> None:
    """Append lines to the batch, which must have room. `data` starts at `offset` in its log."""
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
                if start >= 0 and not _is_entry(data, start, end, batch.values, value):
                    value = _intern(data, start, end, batch.values, batch.counts)
                batch.rows[row, field] = value
            batch.rows[row, ROW_LINE], batch.positions[row] = entry, offset + line.position
            batch.rows[row, ROW_METHOD], batch.rows[row, ROW_STATUS] = line.method, line.status
            row += 1
        entry += 1
    batch.counts[LINES], batch.counts[ROWS] = entry, row


@kernel_inline
def _is_entry(data: Bytes, start: int, end: int, values: TextDictionary, number: int) -> bool:
    """Whether `data[start:end]` is the text with the code `number`. False for a negative code."""
    if number < 0 or values.offsets[number + 1] - values.offsets[number] != end - start:
        return False
    return same_bytes(data, start, end, values.text, values.offsets[number])


@kernel_inline
def _intern(data: Bytes, start: int, end: int, values: TextDictionary, counts: Int64s) -> int:
    """The code of `data[start:end]`, which is added to the dictionary if it is new."""
    last_slot = len(values.slots) - 1
    slot = hash_bytes(data, start, end, values.seed) & last_slot
    while values.slots[slot]:
        number = values.slots[slot] - 1
        if _is_entry(data, start, end, values, number):
            return number
        slot = (slot + 1) & last_slot
    number = counts[VALUES]
    offset = values.offsets[number]
    for place in range(end - start):
        values.text[offset + place] = data[start + place]
    values.offsets[number + 1] = offset + end - start
    values.slots[slot] = counts[VALUES] = number + 1
    return number
