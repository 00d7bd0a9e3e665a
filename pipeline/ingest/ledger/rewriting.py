"""Replaces files of page views: to merge a day's small ones, or to remove or alter rows."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from miners import Workers
from pipeline.ingest.rows.parquet import ViewFile
from pipeline.store import columns, layout
from pipeline.store.damage import require_intact
from pipeline.store.database import append, connect, literal, parquet_source, scalar
from pipeline.store.sweeping import new_data_file
from pipeline.store.writing import Transaction

MAX_SMALL_FILES = 4  # of one day
_SMALL_BYTES = 1 << 20
_MERGED_BYTES = 16 << 20
_MERGED_FILES = 500


class Rewrite(NamedTuple):
    day: date
    paths: tuple[str, ...]


class Edit(NamedTuple):
    """In SQL: which rows are removed, and which are altered by putting `columns` in place."""

    removed: str = "false"
    altered: str = "false"
    columns: str = "kind AS kind"


def merge_small_files(days: Collection[date], transaction: Transaction, workers: Workers) -> None:
    while rewrites := list(_merges(days, transaction)):
        _replace(rewrites, None, transaction, workers)


def edit_files(
    edit: Edit, days: Collection[date], transaction: Transaction, workers: Workers
) -> set[date]:
    """Gives those of the days on which it changed something."""
    listed = transaction.db.execute("SELECT path, day FROM view_files").fetchall()
    return edit_paths(
        edit, {path: day for path, day in listed if day in days}, transaction, workers
    )


def edit_paths(
    edit: Edit, files: dict[str, date], transaction: Transaction, workers: Workers
) -> set[date]:
    rewrites = [Rewrite(day, (path,)) for path, day in files.items()]
    return _replace(rewrites, edit, transaction, workers)


def _merges(days: Collection[date], transaction: Transaction) -> Iterator[Rewrite]:
    small: dict[date, dict[str, int]] = defaultdict(dict)
    for day, path in transaction.db.execute("SELECT day, path FROM view_files").fetchall():
        if day in days and (size := (transaction.folder / path).stat().st_size) < _SMALL_BYTES:
            small[day][path] = size
    for day, sizes in small.items():
        paths = list(sizes)
        step = min(_MERGED_FILES, _MERGED_BYTES * len(paths) // sum(sizes.values()))
        if len(paths) > MAX_SMALL_FILES:
            yield from (
                Rewrite(day, tuple(paths[at : at + step])) for at in range(0, len(paths), step)
            )


def _replace(
    rewrites: Sequence[Rewrite], edit: Edit | None, transaction: Transaction, workers: Workers
) -> set[date]:
    # Writing a damaged file again would give it a good checksum.
    paths = {path for rewrite in rewrites for path in rewrite.paths}
    require_intact(transaction.folder, transaction.db, paths, reads_through=False)
    results = workers.map(rewrite_files, (transaction.folder, edit), rewrites)
    done = [(rewrite, file) for rewrite, file in zip(rewrites, results, strict=True) if file]
    if done:
        old = ", ".join(literal(path) for rewrite, _ in done for path in rewrite.paths)
        transaction.db.execute(f"DELETE FROM view_files WHERE path IN ({old})")
        append(transaction.db, "view_files", [file._asdict() for _, (file, rows) in done if rows])
    return {rewrite.day for rewrite, _ in done}


def rewrite_files(
    shared: tuple[Path, Edit | None], rewrite: Rewrite
) -> tuple[ViewFile, int] | None:
    """The new file and its number of rows; or None, if the edit changes nothing."""
    folder, edit = shared
    source = parquet_source([folder / path for path in rewrite.paths], columns.VIEWS)
    removed, altered, replacements = edit or Edit()
    with connect(threads=1) as db:
        if edit and not scalar(
            db, f"SELECT count(*) FROM {source} WHERE ({removed}) OR ({altered})"
        ):
            return None
        kept = f"SELECT * REPLACE ({replacements}) FROM {source} WHERE NOT ({removed})"
        path = new_data_file(folder, f"{layout.VIEWS}/{rewrite.day}")
        db.execute(f"COPY ({kept}) TO {literal(folder / path)} (FORMAT parquet, COMPRESSION zstd)")
        counting = f"SELECT count(*) FILTER (kind = '{columns.VIEW}'), count(*) FROM ({kept})"
        [(views, rows)] = db.execute(counting).fetchall()
    return ViewFile(path, rewrite.day, views), rows
