"""Opens and decodes a graph file, whatever its compression, encoding and line ends."""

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

from miners._files.errors import GraphFileError

_PEEK_BYTES = 1 << 16
_DECOMPRESSORS: dict[bytes, Callable[[bytes], bytes]] = {
    b"\x1f\x8b": gzip.decompress,
    b"BZh": bz2.decompress,
    b"\xfd7zXZ": lzma.decompress,
}
# UTF-32's little-endian mark begins like UTF-16's, so it comes first.
_BOMS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def open_decompressed(path: Path) -> Iterator[IO[bytes]]:
    """Open a file and decompress it if needed. The result is seekable, even if `path` is a pipe."""
    with path.open("rb") as opened:
        file: IO[bytes] = opened if opened.seekable() else BytesIO(opened.read())
        start = peek(file)
        for signature, decompress in _DECOMPRESSORS.items():
            if start.startswith(signature):
                content = file.read()
                try:
                    file = BytesIO(decompress(content))
                except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
                    raise GraphFileError(path, None, f"the archive is damaged ({error})") from None
        yield file


def peek(file: IO[bytes]) -> bytes:
    """Read enough of a file's start to detect its format, and rewind it."""
    head = file.read(_PEEK_BYTES)
    file.seek(0)
    return head


def bom_encoding(content: bytes) -> str | None:
    """Return the encoding that the content's byte-order mark stands for, or None if it has none."""
    return next((name for mark, name in _BOMS.items() if content.startswith(mark)), None)


def as_utf8(path: Path, content: bytes) -> bytes:
    """Convert text to valid UTF-8, with no byte-order mark and a line feed after every line.

    Raise `GraphFileError` if it cannot be decoded or has a zero byte.
    """
    encoding = bom_encoding(content) or "utf-8"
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
