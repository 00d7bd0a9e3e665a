"""Clears a store's folder of what no published database lists. Only Trodden's own files go.

A file that the database does not list is either a killed run's, or a newer database's that an older
one has replaced. The run leaves a journal in its scratch folder, which tells the two apart.
"""

import hashlib
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pipeline.runtime.progress import Notice
from pipeline.runtime.text import counted
from pipeline.store import layout

_JOURNAL = "journal"
_TOKEN = re.compile(r"[0-9a-f]{24}")
_DATA_FILE = re.compile(rf"(?:\d+|\d+-\d\d-\d\d)/{_TOKEN.pattern}\.parquet")


def new_data_file(folder: Path, subfolder: str) -> str:
    """A relative path that no other task, nor another try at the same one, will use."""
    (folder / subfolder).mkdir(parents=True, exist_ok=True)
    return f"{subfolder}/{secrets.token_hex(12)}.parquet"


def new_scratch(folder: Path, published: set[str]) -> Path:
    scratch = folder / layout.WORK / secrets.token_hex(12)
    scratch.mkdir(parents=True)
    try:
        note_listing(scratch, published)
    except OSError:
        _remove_scratch(folder)
        raise
    return scratch


def note_listing(scratch: Path, listed: set[str]) -> None:
    """First for the database that the run found, then for the one that it is about to publish."""
    with (scratch / _JOURNAL).open("a", encoding="utf-8") as journal:
        journal.write(f"{_digest(listed)}\n")


def strangers(folder: Path, listed: set[str]) -> list[str]:
    """The files of page views that are not listed, and that no killed run explains."""
    if any(_expected_digest(scratch) == _digest(listed) for scratch in _scratches(folder)):
        return []
    return sorted(set(data_files(folder, layout.VIEWS)) - listed)


def set_aside(folder: Path, paths: list[str]) -> Notice:
    for path in paths:
        target = folder / layout.SET_ASIDE / path.removeprefix(f"{layout.VIEWS}/")
        target.parent.mkdir(parents=True, exist_ok=True)
        (folder / path).replace(target)
    days = sorted({path.split("/")[1] for path in paths})
    return Notice(
        "files-set-aside",
        f"{layout.DATABASE} does not know {counted(len(paths), 'file')} of page views, from "
        f"{days[0]} to {days[-1]}, as when an older copy of it is restored. They are set aside in "
        f"{folder / layout.SET_ASIDE}, and do not count.",
        "Give `trodden run` the logs of those days, and they count again. Then delete that folder.",
    )


def sweep(folder: Path, keep: set[str]) -> None:
    """Remove what retention has let go, and what a failed or killed run left."""
    for top in (layout.VIEWS, layout.SESSIONS):
        for path in set(data_files(folder, top)) - keep:
            with suppress(OSError):
                (folder / path).unlink()
        for emptied in [*(folder / top).glob("[0-9]*"), folder / top]:
            with suppress(OSError):
                emptied.rmdir()
    _remove_scratch(folder)


def data_files(folder: Path, top: str) -> Iterator[str]:
    """The relative paths of those that Trodden wrote, as their names show."""
    for parent, _, names in os.walk(folder / top):
        prefix = Path(parent).relative_to(folder / top).as_posix()
        yield from (f"{top}/{prefix}/{n}" for n in names if _DATA_FILE.fullmatch(f"{prefix}/{n}"))


def _remove_scratch(folder: Path) -> None:
    for scratch in _scratches(folder):
        shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError):
        # Format 1 kept its draft there.
        (folder / layout.WORK / layout.DATABASE).unlink(missing_ok=True)
        (folder / layout.WORK).rmdir()


def _scratches(folder: Path) -> list[Path]:
    return [path for path in (folder / layout.WORK).glob("*") if _TOKEN.fullmatch(path.name)]


def _expected_digest(scratch: Path) -> str | None:
    """Of the listing that the killed run left behind it. Publishing takes its draft away."""
    with suppress(OSError, ValueError, IndexError):
        digests = (scratch / _JOURNAL).read_text(encoding="utf-8").split()
        return digests[0 if (scratch / layout.DATABASE).exists() else -1]
    return None


def _digest(listed: set[str]) -> str:
    return hashlib.sha256("\n".join(sorted(listed)).encode()).hexdigest()
