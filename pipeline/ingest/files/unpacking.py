"""Decompresses logs, and converts UTF-16 and UTF-32 to UTF-8. First bytes tell which is needed."""

import bz2
import codecs
import lzma
import re
from collections.abc import Callable, Iterator
from typing import IO, Any

import pyarrow as pa
from zlib_ng import gzip_ng, zlib_ng

BLOCK_BYTES = 1 << 20
MAGIC_BYTES = 512


class UnusableLogError(Exception):
    """A file cannot be used in this run. None of it is counted, and the next run tries again.

    It becomes a warning with this `code`. `problem` continues a sentence that starts with the
    file's name, and `cure` says what to do.
    """

    def __init__(self, code: str, problem: str, cure: str) -> None:
        super().__init__(code, problem, cure)
        self.code, self.problem, self.cure = code, problem, cure


def unreadable(error: Exception) -> UnusableLogError:
    cure = "The next run tries again."
    if isinstance(error, PermissionError):
        cure = "Give this account read access; on Debian and Ubuntu, add it to the group adm."
    cause = getattr(error, "strerror", error)
    return UnusableLogError("unreadable-log", f"cannot be read: {cause}", cure)


def _open_zstd(file: IO[bytes]) -> Any:
    # Unlike the reader of the zstandard package, Arrow's notices a stream that is cut short.
    return pa.CompressedInputStream(pa.PythonFile(file, mode="r"), "zstd")


_OPENERS: dict[str, Callable[[Any], Any]] = {
    "gzip": gzip_ng.open,  # Three times as fast as the standard library's.
    "bzip2": bz2.open,
    "xz": lzma.open,
    "zstd": _open_zstd,
}
_COMPRESSIONS = {
    rb"\x1f\x8b": "gzip",
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": "bzip2",
    rb"\xfd7zXZ\x00": "xz",
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": "zstd",
}
_WIDE_ENCODINGS = {
    rb"\xff\xfe\0\0|([^\0]\0\0\0){4}": "utf-32-le",
    rb"\0\0\xfe\xff|(\0\0\0[^\0]){4}": "utf-32-be",
    rb"\xff\xfe|([^\0]\0){4}": "utf-16-le",
    rb"\xfe\xff|(\0[^\0]){4}": "utf-16-be",
}
_MULTI_FILE_ARCHIVE = re.compile(rb"PK\x03\x04|7z\xbc\xaf|.{257}ustar[\0 ]", re.DOTALL)


def compression_of(magic: bytes) -> str | None:
    return next((name for start, name in _COMPRESSIONS.items() if re.match(start, magic)), None)


def wide_encoding_of(magic: bytes) -> str | None:
    return next((name for start, name in _WIDE_ENCODINGS.items() if re.match(start, magic)), None)


def refuse_multi_file_archive(magic: bytes) -> None:
    if _MULTI_FILE_ARCHIVE.match(magic):
        raise UnusableLogError(
            "unrecognised-log", "is a zip, 7z or tar archive", "Unpack it, and name the logs in it."
        )


def text_blocks(file: IO[bytes]) -> Iterator[bytes]:
    """Yield the file's decompressed text in blocks, as UTF-8 if it was UTF-16 or UTF-32."""
    _, stream = _decompressed(file)
    block = _read_block(stream)
    refuse_multi_file_archive(block)
    encoding = wide_encoding_of(block)
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    while block:
        yield decoder.decode(block).encode() if decoder else block
        block = _read_block(stream)


def packing_of(file: IO[bytes]) -> str:
    """Describe a file's compression and encoding, as in "plain" or "gzip, utf-16-le"."""
    compression, stream = _decompressed(file)
    return ", ".join(filter(None, (compression, wide_encoding_of(_read_block(stream))))) or "plain"


def _decompressed(file: IO[bytes]) -> tuple[str | None, IO[bytes]]:
    compression = compression_of(file.read(MAGIC_BYTES))
    file.seek(0)
    return compression, _OPENERS[compression](file) if compression else file


def _read_block(stream: IO[bytes]) -> bytes:
    try:
        return stream.read(BLOCK_BYTES)
    except (OSError, EOFError, zlib_ng.error, lzma.LZMAError) as error:  # type: ignore[misc]
        if getattr(error, "errno", None):
            raise unreadable(error) from error
        raise UnusableLogError(
            "damaged-log",
            "is a damaged or unfinished archive, so none of it was read",
            "If it is still being written, the next run reads it. Otherwise restore it, or unpack "
            "what you can into a new file and read that.",
        ) from error
