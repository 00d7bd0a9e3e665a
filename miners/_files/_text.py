"""Opening a graph file, whatever its compression, encoding and line ends."""

import bz2
import codecs
import gzip
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path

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


def unpacked_bytes(path: Path) -> bytes:
    content = path.read_bytes()
    for signature, unpack in _UNPACKERS.items():
        if content.startswith(signature):
            try:
                return unpack(content)
            except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
                raise GraphFileError(path, None, f"the archive is damaged ({error})") from None
    return content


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
