"""Opens a store for reading. Readers do not take the writer's lock, so they never wait for it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa

from pipeline.runtime.errors import TroddenError
from pipeline.store import columns, layout
from pipeline.store.damage import require_intact
from pipeline.store.database import Connection, connect, parquet_source, scalar


@dataclass(frozen=True)
class Snapshot:
    """A read-only view of the store as it was when opened. Use it from one thread only."""

    folder: Path
    db: Connection

    def latest_analysis(self) -> int | None:
        """The run_id of the newest run that has results, if any. An `ingest` has none."""
        run_id: int | None = scalar(self.db, "SELECT max(run_id) FROM analyses")
        return run_id

    def sessions_source(self, run_id: int) -> str:
        """SQL to put after FROM: a run's sessions, with the columns of `columns.SESSIONS`."""
        listed = self.db.execute(f"SELECT path FROM session_files WHERE run_id = {run_id:d}")
        if paths := [self.folder / path for (path,) in listed.fetchall()]:
            return parquet_source(paths, columns.SESSIONS)
        self.db.register("no_sessions", pa.Table.from_batches([], columns.SESSIONS))
        return "no_sessions"


def store_exists(folder: Path) -> bool:
    return (folder / layout.DATABASE).is_file()


def require_store(folder: Path) -> None:
    if not store_exists(folder):
        raise TroddenError(
            f"There is no store in {folder}. Make one with `trodden run LOG`, "
            "or name its folder with --store."
        )


@contextmanager
def read_store(folder: Path) -> Iterator[Snapshot]:
    """Open the published store. Raises TroddenError if it is missing or cannot be used."""
    require_store(folder)
    with connect() as db:
        layout.attach_published(db, folder.resolve())
        with explaining_damage(folder.resolve()):
            yield Snapshot(folder.resolve(), db)


@contextmanager
def explaining_damage(folder: Path) -> Iterator[None]:
    """If the block fails and a listed file is damaged, raise an error that names the file.

    Any other error passes through unchanged.
    """
    try:
        yield
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        is_unrelated = isinstance(error, duckdb.OutOfMemoryException | BrokenPipeError)
        if not is_unrelated and store_exists(folder):
            # Attach afresh: a run may have replaced the database and removed its old files.
            with connect() as published:
                layout.attach_published(published, folder)
                require_intact(folder, published)
        raise
