"""Names new data files, and cleans up those that the published database does not list.

An unlisted file has one of two causes. A killed run left it, and it can be deleted. Or an older
database was restored over the one that listed it, and it must be kept. To tell which, each run
keeps a journal in its scratch folder, with a hash of the list of files that it expects to be
published.

Only files with names of Trodden's own making are ever removed.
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
    """Create `subfolder`, and return a path for a new Parquet file, relative to the store.

    The name is random, so that neither another task nor a retry of the same one can collide with
    it.
    """
    (folder / subfolder).mkdir(parents=True, exist_ok=True)
    return f"{subfolder}/{secrets.token_hex(12)}.parquet"


def new_scratch(folder: Path, published: set[str]) -> Path:
    """Create a run's scratch folder, and start its journal with the `published` files."""
    scratch = folder / layout.WORK / secrets.token_hex(12)
    scratch.mkdir(parents=True)
    try:
        journal_listing(scratch, published)
    except OSError:
        _remove_scratch(folder)
        raise
    return scratch


def journal_listing(scratch: Path, listed: set[str]) -> None:
    """Append a hash of the listed files to the run's journal.

    A run does this twice: for the database that it found, and for the one that it is about to
    publish.
    """
    with (scratch / _JOURNAL).open("a", encoding="utf-8") as journal:
        journal.write(f"{_digest(listed)}\n")


def unknown_view_files(folder: Path, listed: set[str]) -> list[str]:
    """The page view files that the database does not list, unless a killed run left them."""
    if any(_expected_digest(scratch) == _digest(listed) for scratch in _scratch_folders(folder)):
        return []
    return sorted(set(data_files(folder, layout.VIEWS)) - listed)


def set_aside(folder: Path, paths: list[str]) -> Notice:
    """Move page view files to the set-aside folder, and return the warning to show."""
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


def remove_unlisted(folder: Path, keep: set[str]) -> None:
    """Delete the data files that are not in `keep`, emptied folders, and all scratch folders."""
    for top in (layout.VIEWS, layout.SESSIONS):
        for path in set(data_files(folder, top)) - keep:
            with suppress(OSError):
                (folder / path).unlink()
        for emptied in [*(folder / top).glob("[0-9]*"), folder / top]:
            with suppress(OSError):
                emptied.rmdir()
    _remove_scratch(folder)


def data_files(folder: Path, top: str) -> Iterator[str]:
    """The paths, relative to the store, of the Parquet files that Trodden wrote under `top`."""
    for parent, _, names in os.walk(folder / top):
        prefix = Path(parent).relative_to(folder / top).as_posix()
        yield from (f"{top}/{prefix}/{n}" for n in names if _DATA_FILE.fullmatch(f"{prefix}/{n}"))


def _remove_scratch(folder: Path) -> None:
    for scratch in _scratch_folders(folder):
        shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError):
        # Format 1 kept its draft directly in the work folder.
        (folder / layout.WORK / layout.DATABASE).unlink(missing_ok=True)
        (folder / layout.WORK).rmdir()


def _scratch_folders(folder: Path) -> list[Path]:
    return [path for path in (folder / layout.WORK).glob("*") if _TOKEN.fullmatch(path.name)]


def _expected_digest(scratch: Path) -> str | None:
    """The hash of the files that were listed when this scratch folder's run was killed.

    If its draft is still there, the run did not publish, and the journal's first entry applies.
    Otherwise the last one does.
    """
    with suppress(OSError, ValueError, IndexError):
        digests = (scratch / _JOURNAL).read_text(encoding="utf-8").split()
        return digests[0 if (scratch / layout.DATABASE).exists() else -1]
    return None


def _digest(listed: set[str]) -> str:
    return hashlib.sha256("\n".join(sorted(listed)).encode()).hexdigest()
