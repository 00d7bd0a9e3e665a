"""Writes to a store, all or nothing.

A run adds Parquet files and changes a copy of the database, the draft. Renaming the draft into
place publishes both. Until then, readers see the store as it was.
"""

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
from pipeline.store import cleanup, layout
from pipeline.store.damage import record_checksums
from pipeline.store.database import Connection, connect, literal, scalar
from pipeline.store.erasures import Erasures, load_erasures, save_erasures
from pipeline.store.key import load_or_create_key
from pipeline.store.lock import writer_lock
from pipeline.store.ownership import ownership_problem, return_to_owner
from pipeline.store.reading import explaining_damage, read_store, store_exists

LISTED_PATHS = "SELECT path FROM view_files UNION ALL SELECT path FROM session_files"
ERASURES_DIGEST = "SELECT erasures FROM store_state"
# Windows cannot replace a file that a reader has open. Readers close it after a query, so retry.
REPLACE_TRIES, REPLACE_PAUSE_SECONDS = 120, 0.25
# What a new store's folder may hold already, besides a killed first run's files.
_HARMLESS = ("lost+found", ".DS_Store", ".gitkeep", ".gitignore", "trodden.toml", layout.CRAWLS)


@dataclass(frozen=True)
class Transaction:
    """A run's access to the store while it writes.

    `db` is the draft database. A new Parquet file counts only once `view_files` or `session_files`
    lists it there. `scratch` is a folder that is removed when the run ends, and `key` is the secret
    for hashing visitors and logs.
    """

    folder: Path
    scratch: Path
    db: Connection
    key: bytes
    run_id: int

    def erasures(self) -> Erasures:
        return load_erasures(self.folder, self.key)[0]

    def record_erasures(self, erasures: Erasures) -> None:
        """Save the erasures at once, without waiting for the run to be published.

        If this run is killed, the next one carries them out.
        """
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
    """Lock or create the store, and yield a transaction on it.

    The changes are published if the block ends without an error, and discarded otherwise. With
    `repairs`, as for `trodden reread`, a lost key or database is replaced instead of being an
    error.
    """
    settings, folder = settings or GeneralSettings(), folder.resolve()
    with _locked_folder(folder), explaining_damage(folder):
        published = _clean_up(folder, reporter or Reporter(), repairs)
        scratch = cleanup.new_scratch(folder, published)
        draft = scratch / layout.DATABASE
        try:
            with connect(settings.threads, settings.memory_mb, scratch / "spill") as db:
                _open_draft(db, folder, draft)
                key = load_or_create_key(folder, db, may_change=repairs)
                erased = scalar(db, ERASURES_DIGEST)
                run_id = scalar(db, "SELECT coalesce(max(run_id), 0) + 1 FROM runs")
                yield Transaction(folder, scratch, db, key, run_id)
                listed = {path for (path,) in db.execute(LISTED_PATHS).fetchall()}
                record_checksums(folder, db, listed - published)
                has_erased = scalar(db, ERASURES_DIGEST) != erased
                db.execute("COMMIT; CHECKPOINT store")
                if has_erased:
                    _compact(db, draft)
            _flush([*(folder / path for path in listed - published), folder / layout.KEY, draft])
            cleanup.journal_listing(scratch, listed)
            # If the rename is interrupted, the cleanup below must keep both versions' files.
            published |= listed
            _publish(draft, folder)
            published = listed
        finally:
            cleanup.remove_unlisted(folder, published)


def _publish(draft: Path, folder: Path) -> None:
    """Rename the draft into place. This is the store's only commit."""
    _replace(draft, folder / layout.DATABASE)


def _replace(draft: Path, file: Path) -> None:
    """Rename `draft` to `file` durably, retrying while another program keeps `file` open."""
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
    """Copy the draft to a new file, because erased rows would survive in its free blocks."""
    fresh = draft.with_suffix(".fresh")
    db.execute(f"ATTACH {literal(fresh)} AS fresh ({layout.WRITABLE})")
    db.execute("COPY FROM DATABASE store TO fresh; CHECKPOINT fresh; USE memory")
    db.execute("DETACH fresh; DETACH store")
    shutil.copymode(draft, fresh)
    fresh.replace(draft)


@contextmanager
def _locked_folder(folder: Path) -> Iterator[None]:
    """Create and lock the store's folder. A new one is removed again if the run fails."""
    try:
        check_folder(folder)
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
            return_to_owner(folder)


def _remove_unused(folder: Path) -> None:
    with suppress(OSError):
        for name in (layout.KEY, layout.LOCK, layout.LOCK_HOLDER):
            (folder / name).unlink(missing_ok=True)
        folder.rmdir()


def check_folder(folder: Path) -> None:
    """Raise TroddenError if the path cannot be a store, or is a folder of other things."""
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
        # A store was begun here. Format 1 allowed other files beside a store's page views.
        names = set() if any(cleanup.data_files(folder, layout.VIEWS)) else names
        names.difference_update(layout.OWN_NAMES)
    if names:
        raise TroddenError(
            f"{folder} is not a store, and already holds '{min(names)}'. Give --store a folder of "
            f"its own, such as {folder / 'trodden-store'}."
        )


def _clean_up(folder: Path, reporter: Reporter, repairs: bool) -> set[str]:
    """Remove or set aside the data files that are not listed, and return the listed paths."""
    listed = set()
    if store_exists(folder):
        with read_store(folder) as snapshot:
            listed = {path for (path,) in snapshot.db.execute(LISTED_PATHS).fetchall()}
    if unknown := cleanup.unknown_view_files(folder, listed):
        if not store_exists(folder) and not repairs:
            raise TroddenError(
                f"{folder} holds page views, but its {layout.DATABASE} is gone. Restore that from "
                "a backup. Without one, `trodden reread LOG...` builds it again from the logs."
            )
        reporter.warn(cleanup.set_aside(folder, unknown))
    cleanup.remove_unlisted(folder, listed)
    return listed


def _open_draft(db: Connection, folder: Path, draft: Path) -> None:
    """Attach an up-to-date copy of the database, or a new one, and begin a transaction."""
    if is_copy := store_exists(folder):
        shutil.copy(folder / layout.DATABASE, draft)
    layout.attach(db, draft, read_only=False)
    if is_copy:
        layout.migrate(db)
    else:
        layout.create_tables(db)
    db.execute("BEGIN")


def _flush(files: list[Path]) -> None:
    """Sync files and their folders to disk, so that a power cut cannot publish half a run."""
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
