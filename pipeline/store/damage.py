"""Detects damage to a store: Parquet files that are missing or changed, and wrong totals."""

from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import duckdb
from zlib_ng import zlib_ng

from pipeline.runtime.errors import TroddenError
from pipeline.runtime.text import counted
from pipeline.store import columns
from pipeline.store.database import Connection, append, connect, parquet_source, scalar

_MAX_FILES_SHOWN = 10
_BLOCK_BYTES = 1 << 20

LISTED_FILES = """
SELECT path, day, views, checksum FROM view_files LEFT JOIN checksums USING (path)
UNION ALL
SELECT path, NULL, NULL, checksum FROM session_files LEFT JOIN checksums USING (path)
ORDER BY day, path
"""

# Days that retention removed are left out. Format 1 did not record them, so its oldest file serves.
DAYS_WITH_WRONG_TOTALS = """
WITH listed AS (SELECT day, sum(views) AS views FROM view_files GROUP BY day),
read AS (SELECT day, sum(lines) AS lines FROM line_counts WHERE outcome = 'view' GROUP BY day)
SELECT day, coalesce(views, 0), coalesce(lines, 0) FROM listed FULL JOIN read USING (day)
WHERE coalesce(views, 0) != coalesce(lines, 0)
  AND day >= coalesce((SELECT removed_before FROM store_state), (SELECT min(day) FROM listed))
ORDER BY day
"""

RUNS_WITH_WRONG_TOTALS = """
SELECT run_id FROM analyses
LEFT JOIN (SELECT run_id, sum(lines) AS left_out FROM filtered GROUP BY run_id) USING (run_id)
WHERE lines != page_views + rejected + coalesce(left_out, 0) ORDER BY run_id
"""


class DamagedFile(NamedTuple):
    """A listed file that is missing or changed. `day` and `views` are None for session files."""

    path: str
    fault: str
    day: date | None
    views: int | None


def checksum_of(file: Path) -> int:
    checksum = 0
    with file.open("rb") as opened:
        while block := opened.read(_BLOCK_BYTES):
            checksum = zlib_ng.crc32(block, checksum)
    return checksum


def record_checksums(folder: Path, db: Connection, new: Collection[str]) -> None:
    """Add the checksums of the `new` files, and delete those of files no longer listed."""
    append(db, "checksums", [{"path": p, "checksum": checksum_of(folder / p)} for p in new])
    db.execute(f"DELETE FROM checksums WHERE path NOT IN (SELECT path FROM ({LISTED_FILES}))")


def damaged_files(
    folder: Path, db: Connection, among: Collection[str] | None = None, *, thorough: bool = True
) -> list[DamagedFile]:
    """Check the files that the database lists, or only those whose paths are in `among`.

    Files written by format 1 have no checksum. With `thorough` they are read in full instead;
    without it they only have to exist.
    """
    damaged = []
    for path, day, views, checksum in db.execute(LISTED_FILES).fetchall():
        if among is not None and path not in among:
            continue
        file = folder / path
        if not file.exists():
            damaged.append(DamagedFile(path, "is missing", day, views))
        elif checksum is None and not thorough:
            continue
        elif not (_is_readable(file, views) if checksum is None else checksum_of(file) == checksum):
            damaged.append(DamagedFile(path, "is cut short or changed", day, views))
    return damaged


def require_intact(
    folder: Path, db: Connection, among: Collection[str] | None = None, *, thorough: bool = True
) -> None:
    """Raise TroddenError, with the way to repair them, if `damaged_files` finds any."""
    if damaged := damaged_files(folder, db, among, thorough=thorough):
        raise TroddenError(damage_report(folder, damaged))


def damage_report(folder: Path, damaged: Sequence[DamagedFile]) -> str:
    """The message that tells the user which files are damaged, and how to repair them."""
    lines = [f"The store in {folder} is damaged:"]
    for file in damaged[:_MAX_FILES_SHOWN]:
        held = f"{counted(file.views or 0, 'page view')} of {file.day}" if file.day else "sessions"
        lines.append(f"  {file.path} {file.fault}. It held {held}.")
    if len(damaged) > _MAX_FILES_SHOWN:
        lines.append(f"  And {counted(len(damaged) - _MAX_FILES_SHOWN, 'more file')}.")
    if days := sorted({str(file.day) for file in damaged if file.day}):
        lines.append(
            f"Days affected: {', '.join(days)}. Restore the files from a backup, or give the logs "
            "to `trodden reread LOG...`. It repairs the store, and says what no log could replace."
        )
    else:
        lines.append("Sessions are made from the page views, so `trodden run` repairs this.")
    return "\n".join(lines)


def wrong_totals(db: Connection) -> list[str]:
    """A message for each day and each run whose counts of lines and page views disagree."""
    days = [
        f"{day} has {counted(views, 'page view')} in its files, but {lines:,} were read. "
        "Give that day's logs to `trodden reread`."
        for day, views, lines in db.execute(DAYS_WITH_WRONG_TOTALS).fetchall()
    ]
    runs = db.execute(RUNS_WITH_WRONG_TOTALS).fetchall()
    return days + [f"The lines of run {run} do not add up. Run `trodden run`." for (run,) in runs]


def _is_readable(file: Path, views: int | None) -> bool:
    """Whether the whole file can be decoded, and holds `views` page views if that is given."""
    checksum_of(file)  # Raises on a permission error, which must not be reported as damage.
    source = parquet_source([file])
    with connect(threads=1) as db:
        try:
            db.execute(f"SELECT max(hash(COLUMNS(*))) FROM {source}").fetchall()
            query = f"SELECT count(*) FROM {source} WHERE kind = '{columns.VIEW}'"
            return views is None or scalar(db, query) == views
        except duckdb.Error:
            return False
