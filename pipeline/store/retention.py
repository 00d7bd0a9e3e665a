"""Applies the `keep_runs` and `keep_days` settings.

Only rows of the database are deleted here. The files that they listed are removed after the run is
published.
"""

from collections.abc import Collection
from datetime import timedelta

from pipeline.runtime.progress import Reporter
from pipeline.runtime.text import counted
from pipeline.settings.general import GeneralSettings
from pipeline.store.database import Connection, scalar

TABLES_BY_RUN = """
SELECT table_name FROM duckdb_columns() WHERE database_name = 'store' AND column_name = 'run_id'
"""


def apply_retention(
    db: Connection, settings: GeneralSettings, windows: Collection[int | str], reporter: Reporter
) -> None:
    """Drop the results of old runs, and page views that are too old to keep.

    Page views within this run's analysis window are always kept. So are those within `windows`: the
    `days` setting as trodden.toml has it, and as the usual runs have it.
    """
    if isinstance(settings.keep_runs, int):
        _drop_old_runs(db, settings.keep_runs)
    if isinstance(settings.keep_days, int) and "all" not in windows:
        _drop_old_views(db, max(settings.keep_days, *(int(days) + 1 for days in windows)), reporter)


def _drop_old_runs(db: Connection, keep: int) -> None:
    query = "SELECT run_id FROM analyses ORDER BY run_id DESC LIMIT 1 OFFSET ?"
    if (newest_to_drop := scalar(db, query, [keep])) is not None:
        for (table,) in db.execute(TABLES_BY_RUN).fetchall():
            db.execute(f'DELETE FROM "{table}" WHERE run_id <= ?', [newest_to_drop])


def _drop_old_views(db: Connection, keep_days: int, reporter: Reporter) -> None:
    query = "SELECT window_start, window_end FROM analyses ORDER BY run_id DESC LIMIT 1"
    [(start, end)] = db.execute(query).fetchall()
    if end is None:
        return
    # The day before the window holds the beginnings of its first sessions.
    days = min(max(keep_days, (end.date() - start.date()).days + 1), end.toordinal() - 1)
    first_kept = end.date() - timedelta(days=days)
    dropped = db.execute("DELETE FROM view_files WHERE day < ? RETURNING views", [first_kept])
    views = sum(count for (count,) in dropped.fetchall())
    db.execute("UPDATE store_state SET removed_before = greatest(removed_before, ?)", [first_kept])
    if views:
        reporter.note(f"Removed {counted(views, 'page view')} from before {first_kept}.")
