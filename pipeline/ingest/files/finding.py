"""Turns the files, folders and globs that the user names into a list of logs, oldest first."""

import glob
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from pipeline.runtime.errors import TroddenError
from pipeline.runtime.text import printable

_DATABASE = "trodden.duckdb"  # marks a store, whose Parquet files would pass for logs
_ROTATION = re.compile(r"\.(\d{1,4})(?:\.(?:gz|bz2|xz|zst|zstd))?$")


@dataclass(frozen=True)
class LogFile:
    """A file to read. `name` is what messages call it.

    With `from_folder`, it was found in a folder or an archive, so it need not turn out to be a log.
    With `is_copy`, `path` is a temporary copy of a pipe, or of a file that `is_in_bundle`.
    """

    name: str
    path: Path
    from_folder: bool = False
    is_copy: bool = False
    is_in_bundle: bool = False


@contextmanager
def find_logs(arguments: Sequence[str], store: Path | None = None) -> Iterator[list[LogFile]]:
    """Yield the files that the arguments name, each once, oldest first.

    Folders are searched to any depth, except for hidden names and stores. Pipes are copied to
    temporary files, outside the store, that last until the block ends.
    """
    with ExitStack() as copies:
        found: dict[Path, LogFile] = {}
        for argument in dict.fromkeys(arguments):
            for log in _logs_of(argument, store, copies):
                if log.path not in found or not log.from_folder:
                    found[log.path] = log
        yield sorted(found.values(), key=oldest_first)


def files_on_disk(arguments: Sequence[str]) -> Iterator[tuple[Path, os.stat_result]]:
    """The path and `stat` of what the arguments name, without reading pipes or raising errors."""
    for argument in arguments:
        with suppress(TroddenError, OSError):
            for path in _expand(argument):
                logs = _logs_in_folder(path, None) if path.is_dir() else [LogFile("", path)]
                yield from ((log.path, log.path.stat()) for log in logs)


def _logs_of(argument: str, store: Path | None, copies: ExitStack) -> Iterator[LogFile]:
    if argument == "-":
        yield _copy_of_pipe("standard input", None, copies)
        return
    for path in _expand(argument):
        if path.is_dir():
            yield from _logs_in_folder(path, store)
        elif path.is_file() or not path.exists():
            yield LogFile(printable(str(path)), path.resolve())
        else:
            yield _copy_of_pipe(printable(str(path)), path, copies)


def _expand(argument: str) -> list[Path]:
    """The path itself if it exists, or else its matches as a glob. Raises TroddenError for none."""
    pattern = os.path.expanduser(argument)  # noqa: PTH111 (never raises)
    try:
        Path(pattern).stat()
    except (FileNotFoundError, ValueError):
        pass
    except OSError as error:
        if not glob.has_magic(pattern):  # Windows calls a wildcard a wrong name.
            raise TroddenError(f"Cannot read {printable(argument)}: {error.strerror}.") from error
    else:
        return [Path(pattern)]
    if matches := glob.glob(pattern, recursive=True):  # noqa: PTH207 (the pattern may be absolute)
        return [Path(match) for match in matches]
    problem = "No file matches" if glob.has_magic(pattern) else "There is no such file:"
    raise TroddenError(
        f"{problem} {printable(argument)}. Check the path, and that this account may read it."
    )


def _logs_in_folder(folder: Path, store: Path | None) -> Iterator[LogFile]:
    unlisted: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unlisted.append):
        if Path(parent).resolve() == store or _DATABASE in names:
            folders.clear()
            continue
        folders[:] = [name for name in folders if not name.startswith(".")]
        for path in (Path(parent, name) for name in names if not name.startswith(".")):
            if os.path.isfile(path):  # noqa: PTH113 (never raises)
                yield LogFile(printable(str(path)), path.resolve(), from_folder=True)
    # Opening these fails too, and is reported like any unreadable file.
    yield from (LogFile(printable(error.filename), Path(error.filename)) for error in unlisted)


def _copy_of_pipe(name: str, pipe: Path | None, copies: ExitStack) -> LogFile:
    if pipe is None and (sys.stdin is None or sys.stdin.isatty()):
        raise TroddenError("Nothing is piped to standard input. Pipe a log in, or name a file.")
    copy = Path(copies.enter_context(tempfile.TemporaryDirectory(prefix="trodden-")), "piped")
    try:
        with copy.open("wb") as target:
            source = copies.enter_context(pipe.open("rb")) if pipe else sys.stdin.buffer
            shutil.copyfileobj(source, target, 1 << 20)
    except OSError as error:
        raise TroddenError(
            f"Cannot copy {name} to a temporary file: {error.strerror}. "
            "Name the log's file instead, or point TMPDIR at a disk with room."
        ) from error
    return LogFile(name, copy, is_copy=True)


def oldest_first(log: LogFile) -> tuple[int, int, str]:
    """A sort key: the highest rotation number first, then by modification time and name.

    Requests are ordered by their own times, so this only matters between logs whose times are the
    same.
    """
    rotation = _ROTATION.search(log.name)
    try:
        modified = log.path.stat().st_mtime_ns
    except OSError:
        modified = 0
    return -int(rotation[1]) if rotation else 1, modified, log.name
