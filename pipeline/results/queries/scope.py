"""What a query looks at: one run of a store, and some of its days."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from datetime import datetime, time
from typing import Any, TypeVar

import pyarrow as pa

from pipeline.results.queries.periods import DAY, Period
from pipeline.results.queries.runs import Row, Run
from pipeline.results.queries.visits import Visits, visits_of
from pipeline.store.database import rows
from pipeline.store.reading import Snapshot, read_store

Answer = TypeVar("Answer")

# A quiet site sees nobody around midnight, so a day need not be covered to the minute.
DAY_BEGUN, DAY_DONE = time(3), time(21)

KEPT_SUMMARIES = 12
CHOSEN = "WITH chosen AS NOT MATERIALIZED (FROM visits WHERE day BETWEEN $first AND $last)"


@dataclass(frozen=True)
class Scope:
    """`window` holds all the run's days, and `period` the chosen ones. For one thread only."""

    snapshot: Snapshot
    run: Run
    visits: Visits
    window: Period
    period: Period

    def during(self, period: Period) -> "Scope":
        return replace(self, period=period)

    def later(self, query: Callable[["Scope"], Answer]) -> Callable[[], Answer]:
        """A query to run after this snapshot is closed, on any thread: for a download."""

        def ask() -> Answer:
            with read_store(self.snapshot.folder) as snapshot:
                return query(replace(self, snapshot=snapshot))

        return ask

    def on_local_clock(self, rows: list[Row]) -> list[Row]:
        """Rows of the store, with their times in the display time zone."""
        return [
            {
                key: self.run.local(value) if isinstance(value, datetime) else value
                for key, value in row.items()
            }
            for row in rows
        ]

    @property
    def whole_days(self) -> Period:
        """The window without a first or last day that the logs cover only in part."""
        run, first, last = self.run, self.window.first, self.window.last
        if run.window_start and run.window_end:
            start, end = run.local(run.window_start), run.local(run.window_end)
            first = start.date() + DAY * (start.time() > DAY_BEGUN)
            last = end.date() - DAY * (end.time() < DAY_DONE)
        return Period(first, last)

    def stored(self, sql: str, **parameters: Any) -> list[Row]:
        """Ask the store. The query may use $run."""
        if "$run" in sql:
            parameters["run"] = self.run.run_id
        return rows(self.snapshot.db, sql, parameters)

    def chosen(
        self, sql: str, tables: dict[str, pa.Table] | None = None, **parameters: Any
    ) -> list[Row]:
        """Ask the period's visits. The query carries on from the step named `chosen`."""
        return self.visits.rows(CHOSEN + sql, asdict(self.period) | parameters, **tables or {})

    def summary(self, sql: str) -> pa.Table:
        """Like `chosen`, but remembered: for a pass over every step that many views start from."""
        known, key = self.visits.summaries, (sql, self.period)
        if (table := known.get(key)) is None:
            with self.visits.cursor() as cursor:
                table = cursor.sql(CHOSEN + sql, params=asdict(self.period)).to_arrow_table()
            if len(known) >= KEPT_SUMMARIES:
                known.clear()
            known[key] = table
        return table


def whole_run(snapshot: Snapshot, run: Run) -> Scope:
    visits = visits_of(snapshot, run)
    last = run.local(run.window_end or run.finished).date()
    first = visits.starts[0].astype("datetime64[D]").item() if len(visits.starts) else last
    window = Period(first, last)
    return Scope(snapshot, run, visits, window, window)
