"""Estimates how much text an archive holds, so that several workers can each read a part of it."""

import os
from contextlib import suppress
from io import BytesIO
from itertools import islice
from pathlib import Path

from pipeline.ingest.files.content import open_log
from pipeline.ingest.files.problems import UnusableLogError
from pipeline.ingest.files.unpacking import BLOCK_BYTES, compression_of, text_blocks

SAMPLE_BYTES = 1 << 19
# For these, decompressing takes about a tenth of the time that reading the log does.
_FAST_CODECS = ("gzip", "zstd")
_MAX_SAMPLED_BLOCKS = 64
_GZIP_SIZE_MODULUS = 1 << 32


def guess_size(path: Path) -> int | None:
    """Estimate the decompressed size from a sample of the file's start.

    Returns None if the archive is not worth splitting: it is small, or slow to decompress.
    """
    with open_log(path) as file:
        sample, file_size = file.read(SAMPLE_BYTES), os.fstat(file.fileno()).st_size
        file.seek(max(0, file_size - 4))
        stated = int.from_bytes(file.read(4), "little")
    if file_size <= SAMPLE_BYTES or (compression := compression_of(sample)) not in _FAST_CODECS:
        return None
    guess = _text_length(sample) * file_size // SAMPLE_BYTES
    if compression == "gzip":
        # Its last bytes state the size, but only that of the last member, and modulo 4 GiB.
        stated += max(0, round((guess - stated) / _GZIP_SIZE_MODULUS)) * _GZIP_SIZE_MODULUS
        if 2 * guess < 3 * stated < 6 * guess:
            return stated
    return guess


def _text_length(sample: bytes) -> int:
    length = BLOCK_BYTES // 2  # The sample is cut short, which loses a part of the last block.
    with suppress(UnusableLogError):
        for block in islice(text_blocks(BytesIO(sample)), _MAX_SAMPLED_BLOCKS):
            length += len(block)
    return length
