"""The hashes by which a log is known. They are keyed, or an address could be guessed from them."""

import hashlib
import hmac
import os
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from pipeline.ingest.files.content import OPENING_BYTES, Content, open_log
from pipeline.ingest.files.unpacking import compression_of

HEAD_BYTES = 1 << 16
_ENDING_BYTES = 1 << 16
_SIGNATURE_BYTES = 1 << 14
_LINE = re.compile(rb"[^\r\n]+")
_WHOLE_LINE = re.compile(rb"(?m)^[^\n]*\n")
_DIGIT = re.compile(rb"\d")


def digest(key: bytes, parts: Iterable[bytes]) -> str:
    keyed = hmac.new(key, digestmod=hashlib.sha256)
    for part in parts:
        keyed.update(part)
    return keyed.hexdigest()[:24]


def head_length(opening: bytes, start: int) -> int:
    """The head runs to the end of the first line of data, since headers are the same everywhere."""
    for line in _LINE.finditer(opening, start):
        if not line[0].startswith(b"#") and _DIGIT.search(line[0]):
            return line.end()
    return len(opening)


def fingerprint(content: Content, length: int, key: bytes) -> str:
    """Of the first `length` bytes: their first megabyte, and their end."""
    opening = content.read(0, min(length, OPENING_BYTES))
    ending_start = max(OPENING_BYTES, length - _ENDING_BYTES)
    return digest(key, (opening, content.read(ending_start, max(0, length - ending_start))))


def line_marks(content: Content, lines: int, key: bytes) -> str:
    """A short hash of each of the first lines, as far as the first megabyte has them whole."""
    whole = islice(_WHOLE_LINE.finditer(content.read(0, OPENING_BYTES)), lines)
    return "".join(hashlib.blake2s(line[0], key=key, digest_size=3).hexdigest() for line in whole)


def signature(path: Path, key: bytes) -> tuple[str, bool, os.stat_result]:
    """Knows a file again without unpacking it; with whether it is compressed, and its status.

    An archive ends in a checksum of its content. A plain file has none, so its time counts too.
    """
    with open_log(path) as file:
        status = os.fstat(file.fileno())
        start = file.read(_SIGNATURE_BYTES)
        file.seek(max(0, status.st_size - _SIGNATURE_BYTES))
        is_archive = compression_of(start) is not None
        facts = f"{status.st_size} {0 if is_archive else status.st_mtime_ns} ".encode()
        return digest(key, (facts, start, file.read(_SIGNATURE_BYTES))), is_archive, status
