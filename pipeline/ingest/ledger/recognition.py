"""Tasks that find out, without parsing, whether a file has been read, and how far."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pipeline.ingest.files.content import open_content
from pipeline.ingest.files.finding import LogFile
from pipeline.ingest.files.sizing import guess_size
from pipeline.ingest.files.unpacking import UnusableLogError
from pipeline.ingest.ledger.fingerprints import (
    HEAD_BYTES,
    digest,
    fingerprint,
    head_length,
    signature,
)
from pipeline.ingest.ledger.sources import Progress, Source
from pipeline.log_formats.headers import W3C_HEADER, header_text, table_header
from pipeline.settings.ingest import IngestSettings
from pipeline.store.erasures import Erasures

# No server takes this long over one line.
SETTLED_SECONDS = 3600


@dataclass(frozen=True)
class Context:
    """What every task of a run is given."""

    folder: Path
    key: bytes
    settings: IngestSettings
    erasures: Erasures


@dataclass(frozen=True)
class Memory:
    key: bytes
    json_keys: dict[str, str]
    signatures: Mapping[str, str]  # of the files read to their end, with their formats
    open_head_lengths: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Glance:
    """What a file's first bytes tell. It is `finished` if its last line cannot be half written."""

    log: LogFile
    signature: str
    file_size: int
    size: int | None  # of the content, if it is plain
    likely_size: int | None  # of the content, if it is an archive that can be cut into ranges
    finished: bool
    head: str
    head_length: int
    earlier_heads: tuple[str, ...]  # what its head was while the first line was being written
    start: Progress  # for reading it from the beginning
    likely_header: str


def glance_at(memory: Memory, log: LogFile) -> Glance | UnusableLogError | str:
    """A file that was read to its end gives just its format."""
    try:
        known_as, is_archive, status = signature(log.path, memory.key)
        if known_as in memory.signatures:
            return memory.signatures[known_as]
        with open_content(log.path) as content:
            opening = content.read(0, HEAD_BYTES)
        likely_size = guess_size(log.path) if is_archive else None
    except UnusableLogError as error:
        return error
    header, data_start, header_lines = table_header(opening, memory.json_keys)
    length = head_length(opening, data_start)
    shorter = (known for known in memory.open_head_lengths if known < length)
    w3c_headers = [
        line for line in opening[:length].splitlines() if line.startswith(W3C_HEADER.encode())
    ]
    return Glance(
        log=log,
        signature=known_as,
        file_size=status.st_size,
        size=content.size,
        likely_size=likely_size,
        finished=is_archive or log.is_piped or time.time() - status.st_mtime > SETTLED_SECONDS,
        head=digest(memory.key, [opening[:length]]),
        head_length=length,
        earlier_heads=tuple(digest(memory.key, [opening[:known]]) for known in shorter),
        start=Progress(resume=data_start, lines=header_lines, header=header),
        likely_header=header_text(w3c_headers[-1]) if w3c_headers else "",
    )


def continued_source(
    key: bytes, task: tuple[Glance, tuple[Source, ...]]
) -> tuple[Source | None, bool] | UnusableLogError:
    """The longest of these sources that the file begins with, and whether the file goes on."""
    glance, candidates = task
    longest, goes_on = None, True
    try:
        with open_content(glance.log.path, glance.size) as content:
            for source in sorted(candidates, key=lambda source: source.length):
                if fingerprint(content, source.length, key) == source.fingerprint:
                    longest, goes_on = source, bool(content.read(source.length, 1))
    except UnusableLogError as error:
        return error
    return longest, goes_on
