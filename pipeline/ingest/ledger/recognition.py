"""Worker tasks that find out whether a file has been read, and how far."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pipeline.ingest.files.content import open_content
from pipeline.ingest.files.finding import LogFile
from pipeline.ingest.files.problems import UnusableLogError
from pipeline.ingest.files.sizing import guess_size
from pipeline.ingest.inference.findings import Findings
from pipeline.ingest.inference.inferring import infer_from_start
from pipeline.ingest.inference.sampling import SAMPLE_BYTES
from pipeline.ingest.ledger import fingerprints
from pipeline.ingest.ledger.sources import Checkpoint, LogSource
from pipeline.log_formats.headers import W3C_HEADER, header_text, table_header
from pipeline.settings.ingest import IngestSettings
from pipeline.store.erasures import Erasures

# A file that is unchanged for this long is finished: no server takes an hour to write a line.
SETTLED_SECONDS = 3600


@dataclass(frozen=True)
class ReadContext:
    """What the tasks that read logs share: the store's folder and key, settings and erasures."""

    folder: Path
    key: bytes
    settings: IngestSettings
    erasures: Erasures


@dataclass(frozen=True)
class ProbeContext:
    """What `probe_file` needs to know from the store and the settings."""

    key: bytes
    settings: IngestSettings
    signatures: Mapping[str, str]  # the format of each file that was read to its end, by signature
    open_head_lengths: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class FileProbe:
    """What is known of a file from its size, its age and its first bytes.

    It is `finished` if nothing is still writing to it, so that its last line cannot be half
    written.
    """

    log: LogFile
    signature: str
    file_size: int
    size: int | None  # of the content, if it is plain
    likely_size: int | None  # of the content, if it is an archive that can be cut into ranges
    finished: bool
    head: str
    head_length: int
    earlier_heads: tuple[str, ...]  # the heads it may have had while its first line was unfinished
    start: Checkpoint  # the start of its data, after any CSV header
    likely_header: str  # the W3C `#Fields:` line before its first line of data
    findings: Findings  # what its first lines show of its format


def probe_file(context: ProbeContext, log: LogFile) -> FileProbe | UnusableLogError | str:
    """Examine a file's start.

    If the file was already read to its end, only the name of its format is returned. If it cannot
    be used, the error is returned, so that the other files' tasks go on.
    """
    try:
        file_signature, is_archive, status = fingerprints.signature(log.path, context.key)
        if file_signature in context.signatures:
            return context.signatures[file_signature]
        with open_content(log.path) as content:
            sample = content.read(0, SAMPLE_BYTES)
        likely_size = guess_size(log.path) if is_archive else None
    except UnusableLogError as error:
        return error
    findings, start = format_and_start(sample, log, context.settings)
    opening = sample[: fingerprints.HEAD_BYTES]
    length = fingerprints.head_length(opening, start.resume)
    shorter = (known for known in context.open_head_lengths if known < length)
    w3c_headers = [
        line for line in opening[:length].splitlines() if line.startswith(W3C_HEADER.encode())
    ]
    return FileProbe(
        log=log,
        signature=file_signature,
        file_size=status.st_size,
        size=content.size,
        likely_size=likely_size,
        finished=is_archive or log.is_copy or time.time() - status.st_mtime > SETTLED_SECONDS,
        head=fingerprints.digest(context.key, [opening[:length]]),
        head_length=length,
        earlier_heads=tuple(fingerprints.digest(context.key, [opening[:n]]) for n in shorter),
        start=start,
        likely_header=header_text(w3c_headers[-1]) if w3c_headers else "",
        findings=findings,
    )


def format_and_start(
    sample: bytes, log: LogFile, settings: IngestSettings
) -> tuple[Findings, Checkpoint]:
    """What a log's first bytes show of its format, and where its data starts after any header."""
    findings = infer_from_start(sample, settings, is_named=not log.from_folder)
    keys = findings.format.keys_under(settings.json_keys)
    header, resume, lines = table_header(sample[: fingerprints.HEAD_BYTES], keys)
    return findings, Checkpoint(resume=resume, lines=lines, header=header)


def continued_source(
    key: bytes, task: tuple[FileProbe, tuple[LogSource, ...]]
) -> tuple[LogSource | None, bool] | UnusableLogError:
    """Find the longest of the task's sources that its file begins with, or None.

    Also returns whether the file has more after that. An error is returned, not raised.
    """
    probe, candidates = task
    longest, goes_on = None, True
    try:
        with open_content(probe.log.path, probe.size) as content:
            for source in sorted(candidates, key=lambda source: source.length):
                if fingerprints.fingerprint(content, source.length, key) == source.fingerprint:
                    longest, goes_on = source, bool(content.read(source.length, 1))
    except UnusableLogError as error:
        return error
    return longest, goes_on
