"""Cuts content into chunks of whole lines, in a buffer of fixed size."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pipeline.ingest.files.content import Content
from pipeline.ingest.limits import CHUNK_BYTES
from pipeline.ingest.scanner.search import PADDING, Bytes


class Chunk(NamedTuple):
    """`data[:length]` starts at `offset` in the content, and is valid until the next chunk.

    The last chunk has `content_end`. It is what follows the last line end: often nothing.
    """

    data: Bytes
    length: int
    offset: int
    content_end: int | None = None


def chunks(content: Content, start: int, stop: int | None, is_aligned: bool) -> Iterator[Chunk]:
    """A range that is not aligned begins after the first LF at `start - 1` or later, which is
    where the range before it ends. A line too long for the buffer is given only in part.
    """
    size = CHUNK_BYTES if content.size is None else min(CHUNK_BYTES, content.size + 1)
    buffer = bytearray(size + PADDING)
    data, view = np.frombuffer(buffer, np.uint8), memoryview(buffer)[:size]
    at = start
    if not is_aligned:
        at, found = _after_next(content, start - 1, stop, b"\n")
        if not found or (stop is not None and at >= stop):
            return
    while True:
        filled = content.read_into(at, view)
        if stop is not None and (last := buffer.find(b"\n", max(0, stop - 1 - at), filled)) >= 0:
            yield Chunk(data, last + 1, at)
            return
        if length := buffer.rfind(b"\n", 0, filled) + 1 or buffer.rfind(b"\r", 0, filled) + 1:
            yield Chunk(data, length, at)
            at += length
        elif filled < size:
            yield Chunk(data, filled, at, at + filled)
            return
        elif buffer[0] == 0:  # A crash can leave any number of NULs before a good line.
            at += filled - len(buffer[:filled].lstrip(b"\0"))
        else:
            end, found = _after_next(content, at + filled, None, b"\n\r")
            yield Chunk(data, filled, at, None if found else end)
            if not found or (
                stop is not None and end >= stop and content.read(end - 1, 1) == b"\n"
            ):
                return
            at = end


def _after_next(content: Content, at: int, stop: int | None, ends: bytes) -> tuple[int, bool]:
    """The offset after the next of these line ends, or else where the search ended."""
    while (stop is None or at < stop) and (block := content.read(at, 1 << 18)):
        if places := [place for end in ends if (place := block.find(end)) >= 0]:
            first = min(places)
            return at + first + (2 if block[first : first + 2] == b"\r\n" else 1), True
        at += len(block)
    return at, False
