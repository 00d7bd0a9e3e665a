"""Writing a store: new files and a copy of the database, which one rename publishes."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from pipeline.errors import TroddenError
from pipeline.settings.general import GeneralSettings
from pipeline.store import layout
from pipeline.store.database import Connection, connect, scalar
from pipeline.store.lock import writer_lock
from pipeline.store.reading import read_store, store_exists

KEY_BYTES = 32
LISTED_FILES = "SELECT path FROM view_files UNION ALL SELECT path FROM session_files"


@dataclass(frozen=True)
class Transaction:
    """A run's changes. Files count only once `view_files` or `session_files` lists them.

    `scratch` is emptied when the run ends, and `key` is for hashing visitors.
    """

    folder: Path
    scratch: Path
    db: Connection
    key: bytes
    run_id: int


def new_data_file(folder: Path, subfolder: str) -> str:
    """A relative path that no other task, nor another try at the same one, will use."""
    (folder / subfolder).mkdir(parents=True, exist_ok=True)
    return f"{subfolder}/{secrets.token_hex(12)}.parquet"


@contextmanager
def write_store(folder: Path, settings: GeneralSettings | None = None) -> Iterator[Transaction]:
    """Publishes when the block ends well. Otherwise the store stays as it was."""
    settings = settings or GeneralSettings()
    folder = folder.resolve()
    with _claimed(folder):
        published = _listed_files(folder)
        _sweep(folder, published)
        try:
            scratch = folder / layout.WORK
            scratch.mkdir()
            draft = scratch / layout.DATABASE
            with connect(settings.threads, settings.memory_mb, scratch / "spill") as db:
                _open_draft(db, folder, draft)
                run_id = scalar(db, "SELECT coalesce(max(run_id), 0) + 1 FROM runs")
                yield Transaction(folder, scratch, db, _visitor_key(folder, db), run_id)
                listed = {path for (path,) in db.execute(LISTED_FILES).fetchall()}
                db.execute("COMMIT; CHECKPOINT store")
            _flush([*(folder / path for path in listed - published), draft])
            # Should anything strike around the rename, the files of both versions must survive.
            published |= listed
            _publish(draft, folder)
            published = listed
        finally:
            _sweep(folder, published)


def _publish(draft: Path, folder: Path) -> None:
    """The only commit."""
    draft.replace(folder / layout.DATABASE)
    _flush([folder / layout.DATABASE])


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """Make and lock the folder. One that was made for a run that fails is removed again."""
    _refuse_unfit(folder)
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    with writer_lock(folder):
        try:
            yield
        finally:
            if is_new and not store_exists(folder):
                with suppress(OSError):
                    for name in (layout.KEY, layout.LOCK, layout.LOCK_HOLDER):
                        (folder / name).unlink(missing_ok=True)
                    folder.rmdir()


def _refuse_unfit(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise TroddenError(f"The store must be a folder, but {folder} is a file. Change --store.")
    if "?" in str(folder).encode(errors="replace").decode():
        raise TroddenError(
            f"DuckDB cannot write to {folder}: the path has a '?', or is not UTF-8. Change --store."
        )
    # Sweeping must never remove files of the user's.
    is_ours = store_exists(folder) or (folder / layout.LOCK).exists()
    for name in (layout.WORK, layout.VIEWS, layout.SESSIONS):
        if not is_ours and (folder / name).exists():
            raise TroddenError(
                f"{folder} is not a store, and already holds '{name}'. Give --store a new folder."
            )


def _listed_files(folder: Path) -> set[str]:
    if not store_exists(folder):
        # Files from a first run that was killed come with its scratch folder; these are older.
        if (folder / layout.VIEWS).exists() and not (folder / layout.WORK).exists():
            raise TroddenError(
                f"{folder} holds page views, but its {layout.DATABASE} is gone. Restore that "
                "from a backup, or remove the folder to start again."
            )
        return set()
    with read_store(folder) as snapshot:
        return {path for (path,) in snapshot.db.execute(LISTED_FILES).fetchall()}


def _open_draft(db: Connection, folder: Path, draft: Path) -> None:
    if is_copy := store_exists(folder):
        shutil.copy(folder / layout.DATABASE, draft)
    layout.attach(db, draft, read_only=False)
    db.execute("BEGIN")
    if is_copy:
        layout.migrate(db)
    else:
        layout.create_tables(db)


def _visitor_key(folder: Path, db: Connection) -> bytes:
    file = folder / layout.KEY
    if file.exists() and len(key := file.read_bytes()) == KEY_BYTES:
        return key
    if scalar(db, "SELECT count(*) FROM sources"):
        raise TroddenError(
            f"{file} is missing or damaged, so visitors and logs already read would look new. "
            f"Restore it from a backup; or write {KEY_BYTES} random bytes there, and from then on "
            "give Trodden only logs that it has not read."
        )
    file.touch(mode=0o600)
    file.write_bytes(key := secrets.token_bytes(KEY_BYTES))
    _flush([file])
    return key


def _flush(files: list[Path]) -> None:
    """Put files and their names on the disk, so that a power cut cannot publish half a run."""
    folders = {parent for file in files for parent in file.parents[:2]}
    for file in files:
        with file.open("r+b" if os.name == "nt" else "rb") as opened:
            os.fsync(opened.fileno())
    for folder in folders:
        with suppress(OSError):  # Windows and some network file systems cannot flush a folder.
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


def _sweep(folder: Path, keep: set[str]) -> None:
    """Remove what retention has let go, and what a failed or killed run left."""
    for top in (layout.VIEWS, layout.SESSIONS):
        for parent, _, names in os.walk(folder / top, topdown=False):
            prefix = Path(parent).relative_to(folder).as_posix()
            with suppress(OSError):
                for name in names:
                    if f"{prefix}/{name}" not in keep and _is_data_file(name):
                        Path(parent, name).unlink()
                Path(parent).rmdir()
    shutil.rmtree(folder / layout.WORK, ignore_errors=True)


def _is_data_file(name: str) -> bool:
    return re.fullmatch(r"[0-9a-f]{24}\.parquet", name) is not None
