"""Rewrites page view files, to merge a day's small ones or to remove or alter rows.

A Parquet file is never changed in place: a new one is written, and listed instead of the old.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from miners import Workers
from pipeline.ingest.rows.parquet import ViewFile
from pipeline.store import columns, layout
from pipeline.store.cleanup import new_data_file
from pipeline.store.damage import require_intact
from pipeline.store.database import append, connect, literal, parquet_source
from pipeline.store.writing import Transaction

MAX_SMALL_FILES = 4  # a day that has more small files than this gets them merged
_SMALL_BYTES = 1 << 20
_MERGED_BYTES = 16 << 20
_MERGED_FILES = 500


class FileGroup(NamedTuple):
    """Files of one day that are rewritten as one file."""

    day: date
    paths: tuple[str, ...]


class RowEdit(NamedTuple):
    """A change to page view rows, as SQL expressions.

    Rows that meet the condition `removed` are deleted. `columns` is a list for `SELECT * REPLACE`,
    which is applied to all other rows. `altered` must be true of each row that it changes, because
    a file where neither condition holds is left alone. It must not change a row's `kind`.
    """

    removed: str = "false"
    altered: str = "false"
    columns: str = "kind AS kind"


def merge_small_files(days: Collection[date], transaction: Transaction, workers: Workers) -> None:
    while groups := list(_groups_to_merge(days, transaction)):
        _replace(groups, None, transaction, workers)


def edit_files(
    edit: RowEdit, days: Collection[date], transaction: Transaction, workers: Workers
) -> set[date]:
    """Apply an edit to all the files of these days. Returns the days on which rows changed."""
    listed = transaction.db.execute("SELECT path, day FROM view_files").fetchall()
    files = {path: day for path, day in listed if day in days}
    return edit_paths(edit, files, transaction, workers)


def edit_paths(
    edit: RowEdit, files: dict[str, date], transaction: Transaction, workers: Workers
) -> set[date]:
    """Apply an edit to `files`, which maps paths to days. Returns the days that changed."""
    groups = [FileGroup(day, (path,)) for path, day in files.items()]
    return _replace(groups, edit, transaction, workers)


def _groups_to_merge(days: Collection[date], transaction: Transaction) -> Iterator[FileGroup]:
    small: dict[date, dict[str, int]] = defaultdict(dict)
    for day, path in transaction.db.execute("SELECT day, path FROM view_files").fetchall():
        if day in days and (size := (transaction.folder / path).stat().st_size) < _SMALL_BYTES:
            small[day][path] = size
    for day, sizes in small.items():
        paths = list(sizes)
        step = min(_MERGED_FILES, _MERGED_BYTES * len(paths) // sum(sizes.values()))
        if len(paths) > MAX_SMALL_FILES:
            for at in range(0, len(paths), step):
                yield FileGroup(day, tuple(paths[at : at + step]))


def _replace(
    groups: Sequence[FileGroup], edit: RowEdit | None, transaction: Transaction, workers: Workers
) -> set[date]:
    """Rewrite each group, and list the new files instead of the old. Returns the days changed."""
    # Writing a damaged file again would give it a good checksum.
    paths = {path for group in groups for path in group.paths}
    require_intact(transaction.folder, transaction.db, paths, thorough=False)
    results = workers.map(rewrite_files, (transaction.folder, edit), groups)
    done = [(group, file) for group, file in zip(groups, results, strict=True) if file]
    if done:
        old = ", ".join(literal(path) for group, _ in done for path in group.paths)
        transaction.db.execute(f"DELETE FROM view_files WHERE path IN ({old})")
        append(transaction.db, "view_files", [file._asdict() for _, (file, rows) in done if rows])
    return {group.day for group, _ in done}


def rewrite_files(
    shared: tuple[Path, RowEdit | None], group: FileGroup
) -> tuple[ViewFile, int] | None:
    """Write a group's rows to one new file, applying the edit if there is one.

    Returns the file and its number of rows, or None if the edit would change nothing.
    """
    folder, edit = shared
    source = parquet_source([folder / path for path in group.paths], columns.VIEWS)
    removed, altered, replacements = edit or RowEdit()
    counts = f"""
        SELECT count(*) FILTER (({removed}) OR ({altered})), count(*) FILTER (NOT ({removed})),
               count(*) FILTER (NOT ({removed}) AND kind = '{columns.VIEW}')
        FROM {source}
    """
    with connect(threads=1) as db:
        [(affected, rows, views)] = db.execute(counts).fetchall()
        if edit and not affected:
            return None
        kept = f"SELECT * REPLACE ({replacements}) FROM {source} WHERE NOT ({removed})"
        path = new_data_file(folder, f"{layout.VIEWS}/{group.day}")
        db.execute(f"COPY ({kept}) TO {literal(folder / path)} (FORMAT parquet, COMPRESSION zstd)")
    return ViewFile(path, group.day, views), rows
