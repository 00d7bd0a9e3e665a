"""A run's sessions in memory, with pages as numbers: read once, then quick to ask.

It keeps no file open, so it never stands in the way of a run that replaces the store.
"""

import threading
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from miners._core.graphs import Int32s, Int64s
from pipeline.mining.site_graph import sections_of
from pipeline.results.queries.runs import Row, Run
from pipeline.store.database import Connection, connect, rows
from pipeline.store.reading import Snapshot

KEPT_RUNS = 2

TABLES = """
CREATE TABLE visits AS
SELECT *, start::DATE AS day, route[1] AS entry_id, route[-1] AS exit_id FROM new_visits;
CREATE TABLE pages AS
SELECT * REPLACE (regexp_replace(section, '/$', '/ (top level)') AS section) FROM new_pages;
"""

_loaded: dict[tuple[str, str], "Visits"] = {}
_loading = threading.Lock()


@dataclass(frozen=True, eq=False)
class Visits:
    """`db` has the tables `visits` and `pages`. Session i took steps[offsets[i]:offsets[i + 1]]."""

    db: Connection
    pages: list[str]
    offsets: Int64s
    steps: Int32s
    starts: np.ndarray  # on the display time zone's clock
    summaries: dict[Hashable, pa.Table] = field(default_factory=dict)

    def cursor(self, **tables: pa.Table) -> Connection:
        """A connection for the calling thread, which also sees `tables`."""
        cursor = self.db.cursor()
        for name, table in tables.items():
            cursor.register(name, table)
        return cursor

    def rows(self, sql: str, parameters: Any = None, **tables: pa.Table) -> list[Row]:
        with self.cursor(**tables) as cursor:
            return rows(cursor, sql, parameters)


def visits_of(snapshot: Snapshot, run: Run) -> Visits:
    # Session files never change, and no two share a name.
    key = snapshot.sessions_source(run.run_id), run.zone
    with _loading:
        visits = _loaded.pop(key, None) or _load(snapshot.db, *key)
        _loaded[key] = visits
        for stale in list(_loaded)[:-KEPT_RUNS]:
            del _loaded[stale]
    return visits


def _previous_starts(visitors: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """When each visitor last came before: with it, distinct visitors are quick to count."""
    order = np.argsort(visitors, kind="stable")
    is_return = visitors[order[1:]] == visitors[order[:-1]]
    previous = np.full_like(starts, np.datetime64("0001-01-01"))
    previous[order[1:][is_return]] = starts[order[:-1][is_return]]
    return previous


def _load(store: Connection, source: str, zone: str) -> Visits:
    query = f"SELECT session_id, start, visitor, page_views, pages FROM {source}"
    stored: pa.Table = store.sql(query).to_arrow_table()
    names = pc.list_flatten(stored["pages"])
    pages = pc.unique(names)
    steps = np.array(pc.index_in(names, pages), np.int32)
    offsets = np.append(0, np.cumsum(pc.list_value_length(stored["pages"]), dtype=np.int64))
    in_utc = stored["start"].to_pandas().dt.tz_localize("UTC")
    starts = in_utc.dt.tz_convert(zone).dt.tz_localize(None).to_numpy()
    visits = Visits(connect(), pages.to_pylist(), offsets, steps, starts)
    new_visits = {
        **{name: stored[name] for name in ("session_id", "page_views")},
        "start": starts,
        "previous_start": _previous_starts(stored["visitor"].to_numpy(), starts),
        "route": pa.LargeListArray.from_arrays(offsets, steps),
    }
    new_pages = {
        "page_id": np.arange(len(pages), dtype=np.int32),
        "page": pages,
        "section": pa.array(sections_of(visits.pages), pa.string()),
        "steps": np.bincount(steps, minlength=len(pages)),
    }
    with visits.cursor(new_visits=pa.table(new_visits), new_pages=pa.table(new_pages)) as cursor:
        cursor.execute(TABLES)
    return visits
