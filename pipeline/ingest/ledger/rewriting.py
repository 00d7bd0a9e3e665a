"""Replaces files of page views: to merge a day's small ones, or to take one row back."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from miners._workers import Workers
from pipeline.ingest.rows.parquet import ViewFile
from pipeline.store import columns, layout
from pipeline.store.database import append, connect, literal, parquet_source, scalar
from pipeline.store.writing import Transaction, new_data_file

MAX_SMALL_FILES = 4  # of one day
_SMALL_BYTES = 1 << 20
_MERGED_BYTES = 16 << 20
_MERGED_FILES = 500


class Rewrite(NamedTuple):
    day: date
    paths: tuple[str, ...]
    without: tuple[int, int] | None = None  # the source and position of a row to leave out


def merge_small_files(days: Collection[date], transaction: Transaction, workers: Workers) -> None:
    while rewrites := list(_merges(days, transaction)):
        _replace(rewrites, transaction, workers)


def remove_row(
    day: date, source_id: int, position: int, transaction: Transaction, workers: Workers
) -> None:
    listed = transaction.db.execute(f"SELECT path FROM view_files WHERE day = '{day}'").fetchall()
    _replace(
        [Rewrite(day, (path,), (source_id, position)) for (path,) in listed], transaction, workers
    )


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


def _replace(rewrites: Sequence[Rewrite], transaction: Transaction, workers: Workers) -> None:
    results = workers.map(rewrite_files, transaction.folder, rewrites)
    done = [(rewrite, file) for rewrite, file in zip(rewrites, results, strict=True) if file]
    if done:
        old = ", ".join(literal(path) for rewrite, _ in done for path in rewrite.paths)
        transaction.db.execute(f"DELETE FROM view_files WHERE path IN ({old})")
        append(transaction.db, "view_files", [file._asdict() for _, file in done])


def rewrite_files(folder: Path, rewrite: Rewrite) -> ViewFile | None:
    """None if the row to leave out is not there."""
    source = parquet_source([folder / path for path in rewrite.paths], columns.VIEWS)
    unwanted = (
        "source_id = {} AND position = {}".format(*rewrite.without) if rewrite.without else "false"
    )
    with connect(threads=1) as db:
        if rewrite.without and not scalar(db, f"SELECT count(*) FROM {source} WHERE {unwanted}"):
            return None
        kept = f"FROM {source} WHERE NOT ({unwanted})"
        path = new_data_file(folder, f"{layout.VIEWS}/{rewrite.day}")
        db.execute(f"COPY ({kept}) TO {literal(folder / path)} (FORMAT parquet, COMPRESSION zstd)")
        views = scalar(db, f"SELECT count(*) {kept} AND kind = '{columns.VIEW}'")
    return ViewFile(path, rewrite.day, views)
