"""What the scanner has gathered: an entry for each line, and a row for each that may be stored.

Rows hold numbers in place of text, so that costly work is done once for each distinct value.
"""

import secrets
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel_inline
from pipeline.ingest.limits import CHUNK_BYTES
from pipeline.ingest.scanner.search import PADDING, Bytes, Numbers, hash_bytes, same_bytes
from pipeline.log_formats.fields import KEPT_FIELDS

# The entries of `counts`.
LINES, ROWS, VALUES = range(3)
# The columns of `rows` after the values' numbers.
ROW_LINE, ROW_METHOD, ROW_STATUS, ROW_WIDTH = range(KEPT_FIELDS, KEPT_FIELDS + 4)
MAX_LINES = 1 << 21
MAX_ROWS = 1 << 18
TEXT_BYTES = 12 * CHUNK_BYTES


class Values(NamedTuple):
    """Distinct texts, numbered in order of arrival."""

    text: Bytes
    offsets: Numbers
    slots: NDArray[np.int32]  # a hash table of numbers, plus one
    seed: int  # random, so that no log can be written to make its values collide


class Batch(NamedTuple):
    counts: Numbers
    outcomes: Bytes
    layouts: Bytes
    times: Numbers
    is_local: NDArray[np.bool_]
    rows: NDArray[np.int32]
    positions: Numbers
    asset_askers: Numbers  # a hash table of who has a row for an asset, and when
    values: Values


def new_batch(expected_bytes: int) -> Batch:
    """Small for a small file, since there may be thousands. Any size is safe."""
    lines = min(MAX_LINES, max(1024, 1 << (expected_bytes // 32).bit_length()))
    rows = min(MAX_ROWS, lines)
    return Batch(
        counts=np.zeros(3, np.int64),
        outcomes=np.empty(lines, np.uint8),
        layouts=np.empty(lines, np.uint8),
        times=np.empty(lines, np.int64),
        is_local=np.empty(lines, np.bool_),
        # Columns that lay a power of two apart would fight for the same lines of the cache.
        rows=np.empty((rows + 80, ROW_WIDTH), np.int32, order="F"),
        positions=np.empty(rows, np.int64),
        asset_askers=np.zeros(2 * rows, np.int64),
        values=Values(
            text=np.empty(min(TEXT_BYTES, expected_bytes + 2 * CHUNK_BYTES), np.uint8),
            offsets=np.zeros(rows + 1, np.int64),
            slots=np.zeros(2 * rows, np.int32),
            seed=secrets.randbits(62),
        ),
    )


def empty_batch(batch: Batch) -> None:
    for table in (batch.counts, batch.asset_askers, batch.values.slots):
        table.fill(0)


def room_for(batch: Batch) -> int:
    """How many more lines of one chunk are sure to fit."""
    lines, rows, value_count = batch.counts.tolist()
    if batch.values.offsets[value_count] + CHUNK_BYTES + PADDING > len(batch.values.text):
        return 0
    free_values = len(batch.values.offsets) - 1 - value_count
    return min(len(batch.times) - lines, len(batch.positions) - rows, free_values // KEPT_FIELDS)


@kernel_inline
def is_value(data: Bytes, start: int, end: int, values: Values, number: int) -> bool:
    """Whether this text is the value with that number. No text has a negative one."""
    if number < 0 or values.offsets[number + 1] - values.offsets[number] != end - start:
        return False
    return same_bytes(data, start, end, values.text, values.offsets[number])


@kernel_inline
def number_of(data: Bytes, start: int, end: int, values: Values, counts: Numbers) -> int:
    """The number of this text, which is added if it is new."""
    last_slot = len(values.slots) - 1
    slot = hash_bytes(data, start, end, values.seed) & last_slot
    while values.slots[slot]:
        number = values.slots[slot] - 1
        if is_value(data, start, end, values, number):
            return number
        slot = (slot + 1) & last_slot
    number = counts[VALUES]
    offset = values.offsets[number]
    for place in range(end - start):
        values.text[offset + place] = data[start + place]
    values.offsets[number + 1] = offset + end - start
    values.slots[slot] = counts[VALUES] = number + 1
    return number
