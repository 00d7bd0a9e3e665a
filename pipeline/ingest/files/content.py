"""A log's content: its text after decompression, from its first real byte on."""

import os
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from itertools import repeat
from pathlib import Path
from typing import IO

from miners._core.workers import started_ahead
from pipeline.ingest.files import unpacking
from pipeline.ingest.files.unpacking import BLOCK_BYTES, MAGIC_BYTES, UnusableLogError
from pipeline.ingest.limits import MAX_LINE_BYTES

# How much of a stream's start, and of what it has just passed, can be read again.
OPENING_BYTES = 1 << 20
LOOK_BACK_BYTES = 2 * MAX_LINE_BYTES
_BLOCKS_AHEAD = 32
_BYTE_ORDER_MARK = "\ufeff".encode()


class Content(ABC):
    """`size` is None for a stream, which can hardly go back and has no size until it ends."""

    size: int | None = None

    @abstractmethod
    def read_into(self, offset: int, target: memoryview) -> int:
        """Fills `target`, unless the content ends first."""

    def read(self, offset: int, length: int) -> bytes:
        buffer = memoryview(bytearray(length))
        return bytes(buffer[: self.read_into(offset, buffer)])


class PlainContent(Content):
    """Ends where the file did when it was opened, or at `size`, however it grows meanwhile."""

    def __init__(self, file: IO[bytes], size: int | None) -> None:
        self._file = file
        self._origin = _first_real_byte(file)
        self._size = os.fstat(file.fileno()).st_size - self._origin if size is None else size
        self.size = self._size

    def read_into(self, offset: int, target: memoryview) -> int:
        wanted = max(0, min(len(target), self._size - offset))
        self._file.seek(self._origin + offset)
        try:
            count = self._file.readinto(target[:wanted])  # type: ignore[attr-defined]
        except OSError as error:
            raise unpacking.unreadable(error) from error
        if count < wanted:
            raise changed_while_read()
        return wanted


class StreamContent(Content):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = _from_first_real_byte(blocks)
        self._opening = b""
        self._recent: deque[tuple[int, bytes]] = deque()
        self._end = 0

    def read_into(self, offset: int, target: memoryview) -> int:
        end = offset + len(target)
        while self._end < end and (block := next(self._blocks, None)) is not None:
            self._opening += block[: OPENING_BYTES - len(self._opening)]
            self._recent.append((self._end, block))
            self._end += len(block)
            while (
                len(self._recent) > 1
                and self._recent[1][0] < min(offset, self._end) - LOOK_BACK_BYTES
            ):
                self._recent.popleft()
        for start, block in [(0, self._opening)] if end <= OPENING_BYTES else self._recent:
            first, last = max(start, offset), min(start + len(block), end)
            if first < last:
                target[first - offset : last - offset] = memoryview(block)[
                    first - start : last - start
                ]
        return max(0, min(end, self._end) - offset)


@contextmanager
def open_content(
    path: Path, size: int | None = None, unpack_ahead: bool = False
) -> Iterator[Content]:
    with open_log(path) as file:
        magic = file.read(MAGIC_BYTES)
        unpacking.refuse_bundles(magic)
        file.seek(0)
        if unpacking.compression_of(magic) or unpacking.wide_encoding_of(magic):
            blocks = unpacking.text_blocks(file)
            with _made_ahead(blocks) if unpack_ahead else nullcontext(blocks) as ready:
                yield StreamContent(ready)
        else:
            yield PlainContent(file, size)


@contextmanager
def _made_ahead(blocks: Iterator[bytes]) -> Iterator[Iterator[bytes]]:
    """The same blocks and errors, from another thread, which has ended when the block does."""
    with ThreadPoolExecutor(1) as helper:
        tasks = started_ahead(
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
        raise unpacking.unreadable(error) from error


def changed_while_read() -> UnusableLogError:
    return UnusableLogError(
        "changed-log",
        "was rotated while it was being read",
        "The next run reads it under its new name. Start Trodden after logrotate has finished.",
    )


def _first_real_byte(file: IO[bytes]) -> int:
    """A server that writes on at its old offset after copytruncate leaves NULs before it."""
    skipped, block = 0, file.read(MAGIC_BYTES)
    while block and block.count(0) == len(block):
        skipped, block = skipped + len(block), file.read(BLOCK_BYTES)
    return skipped + len(block) - len(_without_padding(block))


def _from_first_real_byte(blocks: Iterator[bytes]) -> Iterator[bytes]:
    for block in blocks:
        if block := _without_padding(block):
            yield block
            yield from blocks


def _without_padding(block: bytes) -> bytes:
    return block.lstrip(b"\0").removeprefix(_BYTE_ORDER_MARK)
