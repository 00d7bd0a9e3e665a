"""Finds the listed files that are missing or changed, and totals that do not add up."""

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

_MAX_NAMED = 10
_BLOCK_BYTES = 1 << 20

LISTED = """
SELECT path, day, views, checksum FROM view_files LEFT JOIN checksums USING (path)
UNION ALL
SELECT path, NULL, NULL, checksum FROM session_files LEFT JOIN checksums USING (path)
ORDER BY day, path
"""

# Format 1 did not note how far retention had gone.
DAYS_AMISS = """
WITH listed AS (SELECT day, sum(views) AS views FROM view_files GROUP BY day),
read AS (SELECT day, sum(lines) AS lines FROM line_counts WHERE outcome = 'view' GROUP BY day)
SELECT day, coalesce(views, 0), coalesce(lines, 0) FROM listed FULL JOIN read USING (day)
WHERE coalesce(views, 0) != coalesce(lines, 0)
  AND day >= coalesce((SELECT removed_before FROM store_state), (SELECT min(day) FROM listed))
ORDER BY day
"""

RUNS_AMISS = """
SELECT run_id FROM analyses
LEFT JOIN (SELECT run_id, sum(lines) AS left_out FROM filtered GROUP BY run_id) USING (run_id)
WHERE lines != page_views + rejected + coalesce(left_out, 0) ORDER BY run_id
"""


class Damage(NamedTuple):
    """A file of sessions has no day."""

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


def note_checksums(folder: Path, db: Connection, new: Collection[str]) -> None:
    append(db, "checksums", [{"path": p, "checksum": checksum_of(folder / p)} for p in new])
    db.execute(f"DELETE FROM checksums WHERE path NOT IN (SELECT path FROM ({LISTED}))")


def damaged_files(
    folder: Path,
    db: Connection,
    among: Collection[str] | None = None,
    *,
    reads_through: bool = True,
) -> list[Damage]:
    """Of all the listed files, or of those `among` them.

    A file without a checksum, as from format 1, need only exist unless this `reads_through` it.
    """
    damaged = []
    for path, day, views, checksum in db.execute(LISTED).fetchall():
        if among is not None and path not in among:
            continue
        file = folder / path
        if not file.exists():
            damaged.append(Damage(path, "is missing", day, views))
        elif checksum is None and not reads_through:
            continue
        elif not (_holds(file, views) if checksum is None else checksum_of(file) == checksum):
            damaged.append(Damage(path, "is cut short or changed", day, views))
    return damaged


def require_intact(
    folder: Path,
    db: Connection,
    among: Collection[str] | None = None,
    *,
    reads_through: bool = True,
) -> None:
    if damaged := damaged_files(folder, db, among, reads_through=reads_through):
        raise TroddenError(damage_report(folder, damaged))


def damage_report(folder: Path, damaged: Sequence[Damage]) -> str:
    lines = [f"The store in {folder} is damaged:"]
    for file in damaged[:_MAX_NAMED]:
        held = f"{counted(file.views or 0, 'page view')} of {file.day}" if file.day else "sessions"
        lines.append(f"  {file.path} {file.fault}. It held {held}.")
    if len(damaged) > _MAX_NAMED:
        lines.append(f"  And {counted(len(damaged) - _MAX_NAMED, 'more file')}.")
    if days := sorted({str(file.day) for file in damaged if file.day}):
        lines.append(
            f"Days affected: {', '.join(days)}. Restore the files from a backup, or give the logs "
            "to `trodden reread LOG...`. It repairs the store, and says what no log could replace."
        )
    else:
        lines.append("Sessions are made from the page views, so `trodden run` repairs this.")
    return "\n".join(lines)


def wrong_totals(db: Connection) -> list[str]:
    days = [
        f"{day} has {counted(views, 'page view')} in its files, but {lines:,} were read. "
        "Give that day's logs to `trodden reread`."
        for day, views, lines in db.execute(DAYS_AMISS).fetchall()
    ]
    runs = db.execute(RUNS_AMISS).fetchall()
    return days + [f"The lines of run {run} do not add up. Run `trodden run`." for (run,) in runs]


def _holds(file: Path, views: int | None) -> bool:
    checksum_of(file)  # A file that may not be read raises here, and is not taken for damaged.
    source = parquet_source([file])
    with connect(threads=1) as db:
        try:
            db.execute(f"SELECT max(hash(COLUMNS(*))) FROM {source}").fetchall()
            query = f"SELECT count(*) FROM {source} WHERE kind = '{columns.VIEW}'"
            return views is None or scalar(db, query) == views
        except duckdb.Error:
            return False
