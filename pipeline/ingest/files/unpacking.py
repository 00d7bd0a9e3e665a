"""Turns a compressed, wide or otherwise packed file into lines of UTF-8. First bytes tell how."""

import bz2
import codecs
import lzma
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
from zlib_ng import gzip_ng, zlib_ng

from pipeline.ingest.files import json_arrays, parquet_logs
from pipeline.ingest.files.problems import (
    UNRECOGNISED,
    BundleError,
    UnusableLogError,
    damaged,
    unreadable,
)

BLOCK_BYTES = 1 << 20
MAGIC_BYTES = json_arrays.OPENING_BYTES
DECOMPRESSION_ERRORS: tuple[type[Exception], ...] = (
    OSError,
    EOFError,
    zlib_ng.error,
    lzma.LZMAError,
)  # type: ignore[assignment]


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
ZIP = re.compile(rb"PK\x03\x04|PK\x05\x06")
_TAR = re.compile(rb".{257}ustar[\0 ]", re.DOTALL)
_OTHER_ARCHIVE = re.compile(rb"7z\xbc\xaf|Rar!\x1a")


def compression_of(magic: bytes) -> str | None:
    return next((name for start, name in _COMPRESSIONS.items() if re.match(start, magic)), None)


def wide_encoding_of(magic: bytes) -> str | None:
    return next((name for start, name in _WIDE_ENCODINGS.items() if re.match(start, magic)), None)


def is_plain(magic: bytes) -> bool:
    """Whether a file that starts so is scanned as it is. Raises BundleError for zip and tar."""
    _refuse_bundle(magic)
    is_packed = has_checksum(magic) or wide_encoding_of(magic)
    return not is_packed and json_arrays.record_depth(magic) is None


def is_bundle(path: Path) -> bool:
    """Whether a file is a zip or tar archive."""
    with path.open("rb") as file, suppress(UnusableLogError):
        return _starts_bundle(read_block(decompressed(file)[1]))
    return False


def has_checksum(magic: bytes) -> bool:
    """Whether the file is written whole, and ends in a summary of its content."""
    return compression_of(magic) is not None or magic.startswith(parquet_logs.MAGIC)


def text_blocks(file: IO[bytes]) -> Iterator[bytes]:
    """Yield the file's text in blocks: decompressed, in UTF-8, and with one request a line."""
    return _unpacked(file)[1]


def packing_of(file: IO[bytes]) -> str:
    """Describe how a file is packed, as in "plain" or "gzip, utf-16-le"."""
    return ", ".join(_unpacked(file)[0]) or "plain"


def decompressed(file: IO[bytes]) -> tuple[str | None, IO[bytes]]:
    """The name of a file's compression, if any, and a stream of what it holds."""
    compression = compression_of(file.read(MAGIC_BYTES))
    file.seek(0)
    return compression, _OPENERS[compression](file) if compression else file


def read_block(stream: IO[bytes]) -> bytes:
    try:
        return stream.read(BLOCK_BYTES)
    except DECOMPRESSION_ERRORS as error:
        raise unreadable(error) if getattr(error, "errno", None) else damaged() from error


def _unpacked(file: IO[bytes]) -> tuple[list[str], Iterator[bytes]]:
    """The names of the packings that are undone, and the blocks of text."""
    compression, stream = decompressed(file)
    first = read_block(stream)
    _refuse_bundle(first)
    if first.startswith(parquet_logs.MAGIC):
        if compression:
            problem = f"is a Parquet file within {compression}"
            raise UnusableLogError(UNRECOGNISED, problem, "Decompress it first.")
        return ["Parquet"], parquet_logs.csv_blocks(file)
    blocks: Iterator[bytes] = chain([first], iter(lambda: read_block(stream), b""))
    if encoding := wide_encoding_of(first):
        blocks = (text.encode() for text in codecs.iterdecode(blocks, encoding, "replace"))
    first = next(blocks, b"").removeprefix(codecs.BOM_UTF8)
    blocks, depth = chain([first], blocks), json_arrays.record_depth(first)
    packings = [name for name in (compression, encoding) if name]
    if depth is None:
        return packings, blocks
    return [*packings, "JSON array"], json_arrays.one_object_a_line(blocks, depth)


def _starts_bundle(magic: bytes) -> bool:
    return bool(ZIP.match(magic) or _TAR.match(magic))


def _refuse_bundle(magic: bytes) -> None:
    if _starts_bundle(magic):
        problem = "is an archive that lies too deep within others"
        raise BundleError(
            UNRECOGNISED, problem, "Unpack the outer archive, and name what it holds."
        )
    if _OTHER_ARCHIVE.match(magic):
        cure = "Unpack it and name the logs in it, or pack them as zip or tar."
        raise UnusableLogError(UNRECOGNISED, "is a 7z or rar archive", cure)
