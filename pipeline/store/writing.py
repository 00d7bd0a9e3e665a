"""Writing a store: new files and a copy of the database, which one rename publishes."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb

from pipeline.runtime.errors import TroddenError
from pipeline.runtime.progress import Reporter
from pipeline.settings.general import GeneralSettings
from pipeline.store import layout, sweeping
from pipeline.store.damage import note_checksums
from pipeline.store.database import Connection, connect, literal, scalar
from pipeline.store.erasures import Erasures, load_erasures, save_erasures
from pipeline.store.key import take_key
from pipeline.store.lock import writer_lock
from pipeline.store.ownership import hand_back, ownership_problem
from pipeline.store.reading import explaining_damage, read_store, store_exists

LISTED_FILES = "SELECT path FROM view_files UNION ALL SELECT path FROM session_files"
ERASED = "SELECT erasures FROM store_state"
# On Windows a file cannot be replaced while a reader has it open, which it has only for a query.
REPLACE_TRIES, REPLACE_PAUSE_SECONDS = 120, 0.25
# What a new store's folder may hold already, besides a killed first run's files.
_HARMLESS = ("lost+found", ".DS_Store", ".gitkeep", ".gitignore", "trodden.toml")


@dataclass(frozen=True)
class Transaction:
    """A run's changes. Files count only once `view_files` or `session_files` lists them.

    `scratch` is removed when the run ends, and `key` is for hashing visitors.
    """

    folder: Path
    scratch: Path
    db: Connection
    key: bytes
    run_id: int

    def erasures(self) -> Erasures:
        return load_erasures(self.folder, self.key)[0]

    def record_erasures(self, erasures: Erasures) -> None:
        """At once, and for good: if this run is killed, the next one carries them out."""
        save_erasures(erasures, draft := self.scratch / layout.ERASURES)
        _flush([draft])
        _replace(draft, self.folder / layout.ERASURES)


@contextmanager
def write_store(
    folder: Path,
    settings: GeneralSettings | None = None,
    reporter: Reporter | None = None,
    *,
    repairs: bool = False,
) -> Iterator[Transaction]:
    """Publishes when the block ends well. Otherwise the store stays as it was.

    A run that `repairs` goes on though the key or the database is lost.
    """
    settings, folder = settings or GeneralSettings(), folder.resolve()
    with _claimed(folder), explaining_damage(folder):
        published = _cleared(folder, reporter or Reporter(), repairs)
        scratch = sweeping.new_scratch(folder, published)
        draft = scratch / layout.DATABASE
        try:
            with connect(settings.threads, settings.memory_mb, scratch / "spill") as db:
                _open_draft(db, folder, draft)
                key, erased = take_key(folder, db, may_change=repairs), scalar(db, ERASED)
                run_id = scalar(db, "SELECT coalesce(max(run_id), 0) + 1 FROM runs")
                yield Transaction(folder, scratch, db, key, run_id)
                listed = {path for (path,) in db.execute(LISTED_FILES).fetchall()}
                note_checksums(folder, db, listed - published)
                has_erased = scalar(db, ERASED) != erased
                db.execute("COMMIT; CHECKPOINT store")
                if has_erased:
                    _compact(db, draft)
            _flush([*(folder / path for path in listed - published), folder / layout.KEY, draft])
            sweeping.note_listing(scratch, listed)
            # Should anything strike around the rename, the files of both versions must survive.
            published |= listed
            _publish(draft, folder)
            published = listed
        finally:
            sweeping.sweep(folder, published)


def _publish(draft: Path, folder: Path) -> None:
    """The only commit."""
    _replace(draft, folder / layout.DATABASE)


def _replace(draft: Path, file: Path) -> None:
    for tries_left in reversed(range(REPLACE_TRIES)):
        try:
            draft.replace(file)
            break
        except PermissionError as error:
            if not tries_left:
                raise TroddenError(
                    f"Cannot replace {file}: {error.strerror}. Nothing is lost: close the program "
                    "that keeps it open, and run again."
                ) from error
            time.sleep(REPLACE_PAUSE_SECONDS)
    _flush([file])


def _compact(db: Connection, draft: Path) -> None:
    """Deleted rows stay in a DuckDB file's free blocks, so the rest is copied to a new one."""
    fresh = draft.with_suffix(".fresh")
    db.execute(f"ATTACH {literal(fresh)} AS fresh ({layout.WRITING})")
    db.execute("COPY FROM DATABASE store TO fresh; CHECKPOINT fresh; USE memory")
    db.execute("DETACH fresh; DETACH store")
    shutil.copymode(draft, fresh)
    fresh.replace(draft)


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """Make and lock the folder. One that was made for a run that fails is removed again."""
    try:
        _refuse_unfit(folder)
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        with writer_lock(folder):
            try:
                yield
            finally:
                if is_new and not store_exists(folder):
                    _remove_unused(folder)
    except (OSError, duckdb.Error, TroddenError) as error:
        if "Permission denied" in str(error) and (problem := ownership_problem(folder)):
            raise TroddenError(problem) from error
        raise
    finally:
        if store_exists(folder):
            hand_back(folder)


def _remove_unused(folder: Path) -> None:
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
    if store_exists(folder) or not folder.exists():
        return
    names = {path.name for path in folder.iterdir()}.difference(_HARMLESS)
    if not names.isdisjoint((layout.LOCK, layout.KEY)):
        # It was a store, or nearly. One from format 1 may share its folder with anything.
        names = set() if any(sweeping.data_files(folder, layout.VIEWS)) else names
        names.difference_update(layout.OWN_NAMES)
    if names:
        raise TroddenError(
            f"{folder} is not a store, and already holds '{min(names)}'. Give --store a folder of "
            f"its own, such as {folder / 'trodden-store'}."
        )


def _cleared(folder: Path, reporter: Reporter, repairs: bool) -> set[str]:
    """Leaves no data file in place but those that the database lists, and gives these."""
    listed = set()
    if store_exists(folder):
        with read_store(folder) as snapshot:
            listed = {path for (path,) in snapshot.db.execute(LISTED_FILES).fetchall()}
    if strangers := sweeping.strangers(folder, listed):
        if not store_exists(folder) and not repairs:
            raise TroddenError(
                f"{folder} holds page views, but its {layout.DATABASE} is gone. Restore that from "
                "a backup. Without one, `trodden reread LOG...` builds it again from the logs."
            )
        reporter.warn(sweeping.set_aside(folder, strangers))
    sweeping.sweep(folder, listed)
    return listed


def _open_draft(db: Connection, folder: Path, draft: Path) -> None:
    if is_copy := store_exists(folder):
        shutil.copy(folder / layout.DATABASE, draft)
    layout.attach(db, draft, read_only=False)
    if is_copy:
        layout.migrate(db)
    else:
        layout.create_tables(db)
    db.execute("BEGIN")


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
