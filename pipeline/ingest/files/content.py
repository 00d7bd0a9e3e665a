"""Reads a log's *content*: its text after decompression, without leading NULs or byte order mark.

All offsets in the ledger refer to the content, so they stay valid when a log is compressed.
"""

import os
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from itertools import repeat
from pathlib import Path
from typing import IO

from miners._core.workers import submit_ahead
from pipeline.ingest.files import unpacking
from pipeline.ingest.files.problems import changed_while_read, unreadable
from pipeline.ingest.files.unpacking import BLOCK_BYTES, MAGIC_BYTES
from pipeline.ingest.limits import MAX_LINE_BYTES

# How much of a stream's start, and of what it has just passed, can be read again.
OPENING_BYTES = 1 << 20
LOOK_BACK_BYTES = 2 * MAX_LINE_BYTES
_BLOCKS_AHEAD = 32
_BYTE_ORDER_MARK = "\ufeff".encode()


class Content(ABC):
    """A log's text, read by offset. `size` is None for a stream, whose length is not known."""

    size: int | None = None

    @abstractmethod
    def read_into(self, offset: int, target: memoryview) -> int:
        """Fill `target` from `offset` on, as far as the content goes. Returns the bytes read."""

    def read(self, offset: int, length: int) -> bytes:
        buffer = memoryview(bytearray(length))
        return bytes(buffer[: self.read_into(offset, buffer)])


class PlainContent(Content):
    """The content of an uncompressed file, which can be read at any offset.

    It ends at `size`, or else where the file ended when it was opened, even if the file grows.
    """

    def __init__(self, file: IO[bytes], size: int | None) -> None:
        self._file = file
        self._origin = _text_start(file)
        self._size = os.fstat(file.fileno()).st_size - self._origin if size is None else size
        self.size = self._size

    def read_into(self, offset: int, target: memoryview) -> int:
        wanted = max(0, min(len(target), self._size - offset))
        self._file.seek(self._origin + offset)
        try:
            count = self._file.readinto(target[:wanted])  # type: ignore[attr-defined]
        except OSError as error:
            raise unreadable(error) from error
        if count < wanted:
            raise changed_while_read()
        return wanted


class StreamContent(Content):
    """The content of a file that must be decompressed or rewritten, and so read forwards.

    Only the first `OPENING_BYTES`, and the `LOOK_BACK_BYTES` before the latest read, can be read
    again.
    """

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = _skip_padding(blocks)
        self._opening = b""
        self._recent: deque[tuple[int, bytes]] = deque()
        self._end = 0

    def read_into(self, offset: int, target: memoryview) -> int:
        end = offset + len(target)
        while self._end < end and (block := next(self._blocks, None)) is not None:
            self._opening += block[: OPENING_BYTES - len(self._opening)]
            self._recent.append((self._end, block))
            self._end += len(block)
            keep_from = min(offset, self._end) - LOOK_BACK_BYTES
            while len(self._recent) > 1 and self._recent[1][0] < keep_from:
                self._recent.popleft()
        for start, block in [(0, self._opening)] if end <= OPENING_BYTES else self._recent:
            first, last = max(start, offset), min(start + len(block), end)
            if first < last:
                part = memoryview(block)[first - start : last - start]
                target[first - offset : last - offset] = part
        return max(0, min(end, self._end) - offset)


@contextmanager
def open_content(
    path: Path, size: int | None = None, unpack_ahead: bool = False
) -> Iterator[Content]:
    """Open a log's content. Raises UnusableLogError if the file cannot be read.

    `size` fixes where a plain file ends. With `unpack_ahead`, an archive is decompressed on a
    second thread.
    """
    with open_log(path) as file:
        magic = file.read(MAGIC_BYTES)
        file.seek(0)
        if not unpacking.is_plain(magic):
            blocks = unpacking.text_blocks(file)
            with _prefetched(blocks) if unpack_ahead else nullcontext(blocks) as ready:
                yield StreamContent(ready)
        else:
            yield PlainContent(file, size)


@contextmanager
def _prefetched(blocks: Iterator[bytes]) -> Iterator[Iterator[bytes]]:
    """Yield an iterator over `blocks` that another thread reads ahead of the caller.

    Errors reach the caller in order, and the thread has ended when the `with` statement does.
    """
    with ThreadPoolExecutor(1) as helper:
        tasks = submit_ahead(
            lambda _: helper.submit(next, blocks, None), repeat(None), _BLOCKS_AHEAD, deque()
        )
        try:
            yield iter(lambda: next(tasks).result(), None)
        finally:
            helper.shutdown(cancel_futures=True)


def open_log(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        raise unreadable(error) from error


def _text_start(file: IO[bytes]) -> int:
    """The file offset after any leading NULs and byte order mark.

    After logrotate's copytruncate, a server that keeps writing at its old offset leaves NULs before
    it.
    """
    skipped, block = 0, file.read(MAGIC_BYTES)
    while block and block.count(0) == len(block):
        skipped, block = skipped + len(block), file.read(BLOCK_BYTES)
    return skipped + len(block) - len(_without_padding(block))


def _skip_padding(blocks: Iterator[bytes]) -> Iterator[bytes]:
    for block in blocks:
        if block := _without_padding(block):
            yield block
            yield from blocks


def _without_padding(block: bytes) -> bytes:
    return block.lstrip(b"\0").removeprefix(_BYTE_ORDER_MARK)
