"""Takes the files out of a *bundle*: a zip or tar archive, which may hold many logs.

They are copied to a temporary folder under numbers, so no name in an archive is used as a path.
From there they are read like any other files.
"""

import os
import tarfile
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from pipeline.ingest import limits
from pipeline.ingest.files import unpacking
from pipeline.ingest.files.content import open_log
from pipeline.ingest.files.finding import LogFile, oldest_first
from pipeline.ingest.files.problems import UNRECOGNISED, UnusableLogError, damaged
from pipeline.ingest.urls import ASSET_EXTENSIONS
from pipeline.runtime.text import printable

_LOG_EXTENSIONS = {"bz2", "csv", "gz", "json", "tar", "tbz", "tgz", "tsv", "xz", "zip", "zst"}
_OTHER_EXTENSIONS = ASSET_EXTENSIONS - _LOG_EXTENSIONS | {"htm", "html", "php"}
_OFFICE_FILES = {"[Content_Types].xml", "mimetype"}
_DAMAGE: tuple[type[Exception], ...] = (
    *unpacking.DECOMPRESSION_ERRORS,
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    ValueError,
)

Member = tuple[str, float, IO[bytes]]  # a name, a modification time and the bytes


@dataclass
class Allowance:
    """What may still be taken out of an archive and of those within it."""

    size: int
    files: int = limits.MAX_BUNDLE_FILES

    @classmethod
    def of(cls, bundle: LogFile) -> "Allowance":
        with open_log(bundle.path) as file:
            expanded = os.fstat(file.fileno()).st_size * limits.MAX_BUNDLE_EXPANSION
        return cls(min(limits.MAX_BUNDLE_BYTES, max(limits.ALLOWED_BUNDLE_BYTES, expanded)))

    def take(self, size: int = 0, files: int = 0) -> None:
        self.size, self.files = self.size - size, self.files - files
        if self.size < 0 or self.files < 0:
            problem = (
                f"holds more than {limits.MAX_BUNDLE_FILES:,} files"
                if self.files < 0
                else f"unpacks to more than {limits.MAX_BUNDLE_EXPANSION} times its size, "
                f"or more than {limits.MAX_BUNDLE_BYTES >> 30} GiB"
            )
            cure = "If you trust it, unpack it yourself and name the logs in it."
            raise UnusableLogError("oversized-archive", problem, cure)


@contextmanager
def unpacked(bundle: LogFile) -> Iterator[list[LogFile]]:
    """Yield copies of the files in an archive, oldest first, which last until the block ends.

    Archives within it are unpacked too. Hidden files, links, pages and assets are left out. Raises
    UnusableLogError if the archive is damaged or passes a limit.
    """
    with ExitStack() as copies:
        try:
            folder = Path(copies.enter_context(tempfile.TemporaryDirectory(prefix="trodden-")))
            files = list(_copies(bundle, folder, Allowance.of(bundle), 1))
        except OSError as error:
            problem = f"cannot be unpacked into the temporary folder: {error.strerror}"
            cure = "Point TMPDIR at a disk with room."
            raise UnusableLogError("unreadable-log", problem, cure) from error
        yield sorted(files, key=oldest_first)


def _copies(bundle: LogFile, folder: Path, allowance: Allowance, depth: int) -> Iterator[LogFile]:
    for name, modified, stream in _members(bundle.path, allowance):
        path = folder / str(allowance.files)
        with path.open("wb") as copy:
            while block := _read(stream):
                allowance.take(size=len(block))
                copy.write(block)
        with suppress(OverflowError, OSError, ValueError):
            os.utime(path, (modified, modified))
        log = LogFile(
            f"{bundle.name}/{printable(name)}",
            path,
            from_folder=True,
            is_copy=True,
            is_in_bundle=True,
        )
        if depth < limits.MAX_BUNDLE_DEPTH and unpacking.is_bundle(path):
            yield from _copies(log, folder, allowance, depth + 1)
            path.unlink()
        else:
            yield log


def _members(path: Path, allowance: Allowance) -> Iterator[Member]:
    with open_log(path) as file:
        is_zip = unpacking.ZIP.match(file.read(4))
        file.seek(0)
        try:
            yield from (_zip_members if is_zip else _tar_members)(file, allowance)
        except _DAMAGE as error:
            raise damaged() from error


def _zip_members(file: IO[bytes], allowance: Allowance) -> Iterator[Member]:
    with zipfile.ZipFile(file) as archive:
        if _OFFICE_FILES.intersection(archive.namelist()):
            problem = "is a spreadsheet or another office document"
            raise UnusableLogError(UNRECOGNISED, problem, "Save it as CSV.")
        for entry in archive.infolist():
            allowance.take(files=1)
            is_link = entry.external_attr >> 28 == 0xA
            if _may_be_log(entry.filename) and not (entry.is_dir() or is_link):
                try:
                    stream = archive.open(entry)
                except RuntimeError as error:  # zipfile raises it for both causes.
                    problem = "is encrypted, or packed by a method that cannot be read"
                    cure = "Unpack it, and name the logs in it."
                    raise UnusableLogError("unreadable-log", problem, cure) from error
                with stream:
                    yield entry.filename, time.mktime((*entry.date_time, 0, 0, -1)), stream


def _tar_members(file: IO[bytes], allowance: Allowance) -> Iterator[Member]:
    _, stream = unpacking.decompressed(file)
    with tarfile.open(fileobj=stream, mode="r|", bufsize=1 << 16) as archive:
        for entry in archive:
            allowance.take(files=1)
            if entry.isfile() and _may_be_log(entry.name) and (data := archive.extractfile(entry)):
                yield entry.name, entry.mtime, data
            else:
                allowance.take(size=entry.size)  # Passing over a file costs time too.
    # The compression's checksum follows the archive's own end.
    while block := _read(stream):
        allowance.take(size=len(block))


def _may_be_log(name: str) -> bool:
    path = PurePosixPath(name)
    is_hidden = any(part.startswith((".", "__MACOSX")) and part != ".." for part in path.parts)
    return not is_hidden and path.suffix[1:].lower() not in _OTHER_EXTENSIONS


def _read(stream: IO[bytes]) -> bytes:
    try:
        return stream.read(unpacking.BLOCK_BYTES)
    except _DAMAGE as error:
        raise damaged() from error
