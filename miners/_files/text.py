"""Opening a graph file, whatever its compression, encoding and line ends."""

import bz2
import codecs
import gzip
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import IO

_OPENING_BYTES = 1 << 16
_UNPACKERS: dict[bytes, Callable[[bytes], bytes]] = {
    b"\x1f\x8b": gzip.decompress,
    b"BZh": bz2.decompress,
    b"\xfd7zXZ": lzma.decompress,
}
# UTF-32's little-endian mark begins like UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class GraphFileError(ValueError):
    """A graph file that cannot be read. `line` counts from 1; None blames the whole file."""

    def __init__(self, path: Path, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path, self.line, self.cause = path, line, cause

    def __str__(self) -> str:
        place = f"{self.path}, line {self.line}" if self.line else self.path
        return f"{place}: {self.cause}"


@contextmanager
def unpacked_file(path: Path) -> Iterator[IO[bytes]]:
    """Its content, in a file that can be read twice even if `path` is a pipe."""
    with path.open("rb") as opened:
        file: IO[bytes] = opened if opened.seekable() else BytesIO(opened.read())
        start = opening_of(file)
        for signature, unpack in _UNPACKERS.items():
            if start.startswith(signature):
                content = file.read()
                try:
                    file = BytesIO(unpack(content))
                except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
                    raise GraphFileError(path, None, f"the archive is damaged ({error})") from None
        yield file


def opening_of(file: IO[bytes]) -> bytes:
    """Enough to tell its format by. The file is left at its start."""
    opening = file.read(_OPENING_BYTES)
    file.seek(0)
    return opening


def marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)


def as_utf8(path: Path, content: bytes) -> bytes:
    """The same text as valid UTF-8, with no byte-order mark, and a line feed after every line."""
    encoding = marked_encoding(content) or "utf-8"
    try:
        if not content.isascii():
            content = content.decode(encoding).replace("\ufeff", "").encode()
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"this is not {encoding.upper()} text: save the file as UTF-8"
        raise GraphFileError(path, line, cause) from None
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := content.find(b"\0")) >= 0:
        line = content.count(b"\n", 0, position) + 1
        raise GraphFileError(path, line, "a zero byte is not text: save the file as UTF-8")
    return content if content.endswith(b"\n") else content + b"\n"


def plain_ids(ids: list[str]) -> list[str] | list[int]:
    """Vertex ids as numbers, if every one is written exactly as its number would be."""
    try:
        numbers = list(map(int, ids))
    except ValueError:
        return ids
    return numbers if list(map(str, numbers)) == ids else ids
