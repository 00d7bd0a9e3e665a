"""Writes a run's sessions, how they were judged, and the daily totals to the store."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.ingest.rows.columns import DictColumn
from pipeline.runtime.clock import to_micros
from pipeline.sessions.arrays import distinct
from pipeline.sessions.model import Doubt, Sessions
from pipeline.sessions.steps.site_kinds import SiteKind
from pipeline.sessions.urls.hosts import OwnHosts
from pipeline.sessions.window import AnalysisWindow
from pipeline.store import layout
from pipeline.store.arrays import arrow_flags, arrow_lists, arrow_names, arrow_numbers, arrow_table
from pipeline.store.cleanup import new_data_file
from pipeline.store.database import append, scalar
from pipeline.store.writing import Transaction

SESSIONS_PER_GROUP = 50_000

BEGAN_IN_REMOVED_DAY = """
SELECT count(*) FROM line_counts, store_state WHERE day = ?::DATE AND day < removed_before
"""


def save_sessions(sessions: Sessions, transaction: Transaction) -> None:
    """Write the sessions to a new Parquet file, and list it in the table `session_files`."""
    path = new_data_file(transaction.folder, f"{layout.SESSIONS}/{transaction.run_id}")
    schema = _session_table(sessions, 0, 0).schema
    # Without Arrow's own schema in the file, readers see plain strings and not dictionaries.
    with pq.ParquetWriter(
        transaction.folder / path, schema, compression="zstd", store_schema=False
    ) as file:
        for first in range(0, len(sessions), SESSIONS_PER_GROUP):
            stop = min(first + SESSIONS_PER_GROUP, len(sessions))
            file.write_table(_session_table(sessions, first, stop))
    append(transaction.db, "session_files", [{"run_id": transaction.run_id, "path": path}])


def _session_table(sessions: Sessions, first: int, stop: int) -> pa.Table:
    """The sessions from `first` up to `stop`, with the columns of `columns.SESSIONS`."""
    steps = slice(sessions.offsets[first], sessions.offsets[stop])
    offsets, doubts = sessions.offsets[first : stop + 1] - steps.start, sessions.doubts[first:stop]
    pages = DictColumn(sessions.steps[steps].astype(np.intp), sessions.pages).without_unused()
    values = {
        "session_id": np.arange(first, stop),
        "start": arrow_numbers(sessions.starts[first:stop], pa.timestamp("us")),
        "visitor": sessions.visitors[first:stop],
        "page_views": sessions.page_views[first:stop],
        "pages": arrow_lists(offsets, arrow_names(pages.values, pages.codes)),
        "seconds": arrow_lists(offsets, arrow_numbers(sessions.seconds[steps])),
        "inferred": arrow_lists(offsets, arrow_flags(sessions.inferred[steps])),
        "doubt": arrow_names((doubt.reason for doubt in Doubt), doubts, is_known=doubts > 0),
    }
    return arrow_table(values)


def save_kinds_and_doubts(
    sessions: Sessions, hosts: OwnHosts, kinds: list[SiteKind], transaction: Transaction
) -> None:
    """Write the tables `site_kinds` and `doubts`."""
    run = {"run_id": transaction.run_id}
    names = hosts.separate_sites if len(kinds) > 1 else (None,)
    sites = [
        run
        | {"site": name, "kind": site.kind}
        | {"opened_share": site.opened_share, "has_headers": site.has_headers}
        for name, site in zip(names, kinds, strict=True)
    ]
    append(transaction.db, "site_kinds", sites)
    counts = np.bincount(sessions.doubts, minlength=len(Doubt)).tolist()
    doubts = [run | {"reason": d.reason, "sessions": counts[d]} for d in Doubt if d and counts[d]]
    append(transaction.db, "doubts", doubts)


def save_daily_totals(
    sessions: Sessions, window: AnalysisWindow, zone_name: str, transaction: Transaction
) -> None:
    """Replace the daily totals from the window's first day on. Sessions count by start time."""
    zone = ZoneInfo(zone_name)
    first, last = (
        moment.replace(tzinfo=UTC).astimezone(zone).date() for moment in (window.start, window.end)
    )
    db = transaction.db
    # The window holds only part of its first day, which an earlier run may have seen whole.
    is_partial = window.is_cut or scalar(db, BEGAN_IN_REMOVED_DAY, [_midnight(first, zone)])
    if is_partial and scalar(db, "SELECT count(*) FROM daily_totals WHERE day = ?", [first]):
        first += timedelta(days=1)
    days = [first + timedelta(days=number) for number in range((last - first).days + 2)]
    bounds = np.searchsorted(sessions.starts, [to_micros(_midnight(day, zone)) for day in days])
    totals = [
        {
            "day": day,
            "visitors": len(distinct(sessions.visitors[start:stop])),
            "sessions": int(stop - start),
            "page_views": int(sessions.page_views[start:stop].sum()),
        }
        for day, start, stop in zip(days, bounds, bounds[1:], strict=False)
        if stop > start
    ]
    db.execute("DELETE FROM daily_totals WHERE day >= ?", [first])
    append(db, "daily_totals", totals)


def _midnight(day: date, zone: ZoneInfo) -> datetime:
    """The start of this day in `zone`, as a naive UTC time."""
    return datetime.combine(day, time(), zone).astimezone(UTC).replace(tzinfo=None)
