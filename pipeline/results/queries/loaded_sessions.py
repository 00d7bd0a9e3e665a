"""Loads a run's sessions into memory once, so that the queries on them are quick.

No file stays open, so a loaded run never gets in the way of a new run that replaces the store.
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
from pipeline.results import Row
from pipeline.results.queries.runs import AnalysedRun
from pipeline.store.database import Connection, connect, rows
from pipeline.store.reading import Snapshot

MAX_LOADED_RUNS = 2

TABLES = """
CREATE TABLE sessions AS
SELECT *, start::DATE AS day, route[1] AS entry_id, route[-1] AS exit_id FROM new_sessions;
CREATE TABLE pages AS
SELECT * REPLACE (regexp_replace(section, '/$', '/ (top level)') AS section) FROM new_pages;
"""

_loaded: dict[tuple[str, str], "LoadedSessions"] = {}
_loading = threading.Lock()


@dataclass(frozen=True, eq=False)
class LoadedSessions:
    """A run's sessions, both as arrays and as tables of an in-memory database.

    Session i has the page ids `steps[offsets[i]:offsets[i + 1]]`, which are indexes into `pages`.
    `db` has the tables `sessions` (where `route` is that list of page ids) and `pages`. Threads may
    share one instance.
    """

    db: Connection
    pages: list[str]
    offsets: Int64s
    steps: Int32s
    starts: np.ndarray  # of each session, in the display time zone
    cached_tables: dict[Hashable, pa.Table] = field(default_factory=dict)

    def cursor(self, **tables: pa.Table) -> Connection:
        """A new connection for the calling thread, in which `tables` can be queried by name."""
        cursor = self.db.cursor()
        for name, table in tables.items():
            cursor.register(name, table)
        return cursor

    def rows(self, sql: str, parameters: Any = None, **tables: pa.Table) -> list[Row]:
        with self.cursor(**tables) as cursor:
            return rows(cursor, sql, parameters)


def load_sessions(snapshot: Snapshot, run: AnalysedRun) -> LoadedSessions:
    """The run's sessions. Those of the most recently used runs are cached."""
    # Session files never change, and no two share a name.
    key = snapshot.sessions_source(run.run_id), run.zone
    with _loading:
        sessions = _loaded.pop(key, None) or _load(snapshot.db, *key)
        _loaded[key] = sessions
        for stale in list(_loaded)[:-MAX_LOADED_RUNS]:
            del _loaded[stale]
    return sessions


def _previous_starts(visitors: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """For each session, when its visitor's previous session began; the year 1 if there is none.

    The distinct visitors of a period are then its sessions whose previous start lies before it.
    """
    order = np.argsort(visitors, kind="stable")
    is_return = visitors[order[1:]] == visitors[order[:-1]]
    previous = np.full_like(starts, np.datetime64("0001-01-01"))
    previous[order[1:][is_return]] = starts[order[:-1][is_return]]
    return previous


def _load(store: Connection, source: str, zone: str) -> LoadedSessions:
    query = f"SELECT session_id, start, visitor, page_views, pages FROM {source}"
    stored: pa.Table = store.sql(query).to_arrow_table()
    names = pc.list_flatten(stored["pages"])
    pages = pc.unique(names)
    steps = np.array(pc.index_in(names, pages), np.int32)
    offsets = np.append(0, np.cumsum(pc.list_value_length(stored["pages"]), dtype=np.int64))
    in_utc = stored["start"].to_pandas().dt.tz_localize("UTC")
    starts = in_utc.dt.tz_convert(zone).dt.tz_localize(None).to_numpy()
    sessions = LoadedSessions(connect(), pages.to_pylist(), offsets, steps, starts)
    new_sessions = {
        **{name: stored[name] for name in ("session_id", "page_views")},
        "start": starts,
        "previous_start": _previous_starts(stored["visitor"].to_numpy(), starts),
        "route": pa.LargeListArray.from_arrays(offsets, steps),
    }
    new_pages = {
        "page_id": np.arange(len(pages), dtype=np.int32),
        "page": pages,
        "section": pa.array(sections_of(sessions.pages), pa.string()),
        "steps": np.bincount(steps, minlength=len(pages)),
    }
    with sessions.cursor(
        new_sessions=pa.table(new_sessions), new_pages=pa.table(new_pages)
    ) as cursor:
        cursor.execute(TABLES)
    return sessions
