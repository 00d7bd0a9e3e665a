"""`QueryScope`, the first argument of every query: one run of a store, and some of its days."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from datetime import datetime, time
from typing import Any, Concatenate, ParamSpec, TypeVar

import pyarrow as pa

from pipeline.results import Row
from pipeline.results.queries.loaded_sessions import LoadedSessions, load_sessions
from pipeline.results.queries.periods import DAY, Period
from pipeline.results.queries.runs import AnalysedRun
from pipeline.store.database import rows
from pipeline.store.reading import Snapshot, read_store

P = ParamSpec("P")
Result = TypeVar("Result")

# A day is whole if the logs cover it between these times: quiet sites see nobody near midnight.
LATEST_START, EARLIEST_END = time(3), time(21)

MAX_CACHED_TABLES = 12
IN_PERIOD = "WITH in_period AS NOT MATERIALIZED (FROM sessions WHERE day BETWEEN $first AND $last)"


@dataclass(frozen=True)
class QueryScope:
    """A run and the days chosen from it, with the means to query them. For one thread only.

    `window` is all of the run's days, and `period` is the chosen ones.
    """

    snapshot: Snapshot
    run: AnalysedRun
    sessions: LoadedSessions
    window: Period
    period: Period

    def during(self, period: Period) -> "QueryScope":
        return replace(self, period=period)

    def deferred(
        self,
        query: Callable[Concatenate["QueryScope", P], Result],
        *args: P.args,
        **kwargs: P.kwargs,
    ) -> Callable[[], Result]:
        """Wrap `query(scope, *args, **kwargs)` to run later, on any thread, as a download needs.

        This scope's snapshot will be closed by then, so the wrapper opens the store again.
        """

        def run_query() -> Result:
            with read_store(self.snapshot.folder) as snapshot:
                return query(replace(self, snapshot=snapshot), *args, **kwargs)

        return run_query

    def with_local_times(self, rows: list[Row]) -> list[Row]:
        """Copy rows of the store, with their times converted to the display time zone."""
        return [
            {
                key: self.run.local_time(value) if isinstance(value, datetime) else value
                for key, value in row.items()
            }
            for row in rows
        ]

    @property
    def whole_days(self) -> Period:
        """The window without a first or last day that the logs cover only in part."""
        run, first, last = self.run, self.window.first, self.window.last
        if run.window_start and run.window_end:
            start, end = run.local_time(run.window_start), run.local_time(run.window_end)
            first = start.date() + DAY * (start.time() > LATEST_START)
            last = end.date() - DAY * (end.time() < EARLIEST_END)
        return Period(first, last)

    def query_store(self, sql: str, **parameters: Any) -> list[Row]:
        """Run SQL on the store's tables. `$run` stands for this run's id."""
        if "$run" in sql:
            parameters["run"] = self.run.run_id
        return rows(self.snapshot.db, sql, parameters)

    def query_sessions(
        self, sql: str, tables: dict[str, pa.Table] | None = None, **parameters: Any
    ) -> list[Row]:
        """Run SQL on the loaded sessions, and on any extra `tables`.

        `sql` is appended to a WITH clause that defines `in_period`, the sessions of the chosen
        days. So it starts with SELECT, or with a comma and more named steps. It may use `$first`
        and `$last`, the period's ends.
        """
        return self.sessions.rows(IN_PERIOD + sql, asdict(self.period) | parameters, **tables or {})

    def cached_table(self, sql: str) -> pa.Table:
        """Like `query_sessions`, but the result is an Arrow table, cached for each period."""
        cache, key = self.sessions.cached_tables, (sql, self.period)
        if (table := cache.get(key)) is None:
            with self.sessions.cursor() as cursor:
                table = cursor.sql(IN_PERIOD + sql, params=asdict(self.period)).to_arrow_table()
            if len(cache) >= MAX_CACHED_TABLES:
                cache.clear()
            cache[key] = table
        return table


def scope_of_run(snapshot: Snapshot, run: AnalysedRun) -> QueryScope:
    """A scope in which all of the run's days are chosen. Loads the run's sessions if need be."""
    sessions = load_sessions(snapshot, run)
    last = run.local_time(run.window_end or run.finished).date()
    first = sessions.starts[0].astype("datetime64[D]").item() if len(sessions.starts) else last
    window = Period(first, last)
    return QueryScope(snapshot, run, sessions, window, window)
