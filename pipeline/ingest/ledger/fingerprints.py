"""The hashes by which logs and files are recognised.

All are keyed. Otherwise a client's address could be found by hashing guesses at a line.
"""

import hashlib
import hmac
import os
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from pipeline.ingest.files.content import OPENING_BYTES, Content, open_log
from pipeline.ingest.files.unpacking import has_checksum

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
    """How many bytes a log's head covers: up to the end of its first line of data.

    Headers and comments would not be enough, since they are the same in many logs.
    """
    for line in _LINE.finditer(opening, start):
        if not line[0].startswith(b"#") and _DIGIT.search(line[0]):
            return line.end()
    return len(opening)


def fingerprint(content: Content, length: int, key: bytes) -> str:
    """Hash the content's first `length` bytes, by their first MiB and their last 64 KiB."""
    opening = content.read(0, min(length, OPENING_BYTES))
    ending_start = max(OPENING_BYTES, length - _ENDING_BYTES)
    return digest(key, (opening, content.read(ending_start, max(0, length - ending_start))))


def line_marks(content: Content, lines: int, key: bytes) -> str:
    """Join a short hash of each of the first `lines` lines, as far as the first MiB holds them.

    One log begins with another's lines only if its result begins with the other's.
    """
    whole = islice(_WHOLE_LINE.finditer(content.read(0, OPENING_BYTES)), lines)
    return "".join(hashlib.blake2s(line[0], key=key, digest_size=3).hexdigest() for line in whole)


def signature(path: Path, key: bytes) -> tuple[str, bool, os.stat_result]:
    """Hash a file as it is on disk, so that it can be recognised without unpacking it.

    Returns the hash, whether the file is compressed, and its `stat`. The hash covers the size and
    both ends. An archive ends in a checksum of its content; a plain file has none, so its
    modification time is included.
    """
    with open_log(path) as file:
        status = os.fstat(file.fileno())
        start = file.read(_SIGNATURE_BYTES)
        file.seek(max(0, status.st_size - _SIGNATURE_BYTES))
        is_archive = has_checksum(start)
        facts = f"{status.st_size} {0 if is_archive else status.st_mtime_ns} ".encode()
        return digest(key, (facts, start, file.read(_SIGNATURE_BYTES))), is_archive, status
