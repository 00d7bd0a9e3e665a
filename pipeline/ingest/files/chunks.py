"""Cuts content into chunks of whole lines, in a buffer of fixed size."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pipeline.ingest.files.content import Content
from pipeline.ingest.limits import CHUNK_BYTES
from pipeline.ingest.scanner.buffers import PADDING, Bytes


class Chunk(NamedTuple):
    """Whole lines in `data[:length]`, which start at `offset` in the content.

    The buffer is reused, so a chunk is valid only until the next one is read. The chunk at the
    content's end has `content_end` set, and holds what follows the last line end: usually nothing.
    """

    data: Bytes
    length: int
    offset: int
    content_end: int | None = None


def chunks(content: Content, start: int, stop: int | None, is_aligned: bool) -> Iterator[Chunk]:
    """Yield the lines that start from the offset `start` up to `stop`, or to the end if it is None.

    `is_aligned` says that a line begins at `start`. Otherwise the first line begins after the first
    LF at `start - 1` or later, which is where the previous range stops. A line that is too long for
    the buffer is cut short.
    """
    size = CHUNK_BYTES if content.size is None else min(CHUNK_BYTES, content.size + 1)
    buffer = bytearray(size + PADDING)
    data, view = np.frombuffer(buffer, np.uint8), memoryview(buffer)[:size]
    at = start
    if not is_aligned:
        at, found = _next_line_start(content, start - 1, stop, b"\n")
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
            end, found = _next_line_start(content, at + filled, None, b"\n\r")
            yield Chunk(data, filled, at, None if found else end)
            is_past_stop = stop is not None and end >= stop
            if not found or (is_past_stop and content.read(end - 1, 1) == b"\n"):
                return
            at = end


def _next_line_start(content: Content, at: int, stop: int | None, ends: bytes) -> tuple[int, bool]:
    """Search from `at` for one of the bytes `ends`.

    Returns the offset after that line end and True, or the offset where the search stopped and
    False.
    """
    while (stop is None or at < stop) and (block := content.read(at, 1 << 18)):
        if places := [place for end in ends if (place := block.find(end)) >= 0]:
            first = min(places)
            return at + first + (2 if block[first : first + 2] == b"\r\n" else 1), True
        at += len(block)
    return at, False
