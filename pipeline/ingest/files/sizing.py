"""Guesses how much text an archive holds, so that its reading can be shared out."""

import os
from contextlib import suppress
from io import BytesIO
from itertools import islice
from pathlib import Path

from pipeline.ingest.files.content import open_log
from pipeline.ingest.files.unpacking import (
    BLOCK_BYTES,
    UnusableLogError,
    compression_of,
    text_blocks,
)

SAMPLE_BYTES = 1 << 19
# Unpacking these takes about a tenth of the time that reading them does.
_QUICK = ("gzip", "zstd")
_MOST_SAMPLED_BLOCKS = 64
_GZIP_COUNTS_TO = 1 << 32


def guess_size(path: Path) -> int | None:
    """None unless it is a large archive in which skipping ahead is quick."""
    with open_log(path) as file:
        sample, file_size = file.read(SAMPLE_BYTES), os.fstat(file.fileno()).st_size
        file.seek(max(0, file_size - 4))
        stated = int.from_bytes(file.read(4), "little")
    if file_size <= SAMPLE_BYTES or (compression := compression_of(sample)) not in _QUICK:
        return None
    guess = _text_length(sample) * file_size // SAMPLE_BYTES
    if compression == "gzip":
        # Its last bytes state the size, but only that of the last member, and modulo 4 GiB.
        stated += max(0, round((guess - stated) / _GZIP_COUNTS_TO)) * _GZIP_COUNTS_TO
        if 2 * guess < 3 * stated < 6 * guess:
            return stated
    return guess


def _text_length(sample: bytes) -> int:
    length = BLOCK_BYTES // 2  # The sample is cut short, which loses a part of the last block.
    with suppress(UnusableLogError):
        for block in islice(text_blocks(BytesIO(sample)), _MOST_SAMPLED_BLOCKS):
            length += len(block)
    return length
