"""Counts of visitors, sessions and page views: in total, over time, and by entry or exit page."""

from datetime import datetime, time, timedelta
from typing import Literal, NamedTuple

from pipeline.results import Row
from pipeline.results.queries.periods import DAY, Period, PeriodComparison, periods_to_compare
from pipeline.results.queries.scope import QueryScope

MEASURES = {"visitors": "Visitors", "sessions": "Visits", "page_views": "Page views"}
MAX_DAYS_BY_HOUR = 2

COUNTS = "count(*) AS sessions, coalesce(sum(page_views), 0) AS page_views"
TOTALS = f"SELECT count(*) FILTER (previous_start < $first) AS visitors, {COUNTS} FROM in_period"
OVER_TIME = f"""
, timed AS (SELECT *, date_trunc($unit, start) AS time FROM in_period)
SELECT time, count(*) FILTER (previous_start < time) AS visitors, {COUNTS} FROM timed GROUP BY time
"""
HISTORY = "SELECT day::TIMESTAMP AS time, * EXCLUDE (day) FROM daily_totals ORDER BY day"
ENTRIES_OR_EXITS = """
, counted AS (SELECT {end}_id AS page_id, count(*) AS sessions FROM in_period GROUP BY ALL)
SELECT page, sessions, sessions / sum(sessions) OVER () AS share
FROM counted JOIN pages USING (page_id) ORDER BY sessions DESC, page LIMIT $limit
"""


class TrafficSummary(NamedTuple):
    """The traffic of the chosen days, and how it compares with the period before.

    `changes` gives each measure's relative change: 0.1 is a rise of 10%. It comes from the stored
    daily totals, so visitors are compared as sums of daily counts.
    """

    totals: Row
    series: list[Row]  # time, the measures, and each as `earlier_...` where it is compared
    comparison: PeriodComparison | None
    changes: dict[str, float]


def traffic(scope: QueryScope) -> TrafficSummary:
    """Count the chosen days' traffic, and compare it with an earlier period if there is one."""
    [totals] = scope.query_sessions(TOTALS)
    series = fill_gaps(scope, scope.query_sessions(OVER_TIME, unit=time_unit(scope)), *MEASURES)
    history = {row["time"].date(): row for row in daily_history(scope)}
    whole = scope.whole_days
    # The history's first day may be partial, so count it only if it is among this run's whole days.
    known_from = min(whole.first, min(history, default=whole.first) + DAY)
    comparison = periods_to_compare(scope.period, Period(known_from, whole.last))
    if comparison is None:
        return TrafficSummary(totals, series, None, {})

    shift = comparison.later.first - comparison.earlier.first
    if time_unit(scope) == "day":
        earlier = {row["time"]: row for row in history.values()}
    else:
        hours = scope.during(comparison.earlier).query_sessions(OVER_TIME, unit="hour")
        earlier = {row["time"]: row for row in hours}
    for row in series:
        if earlier and comparison.later.first <= row["time"].date() <= comparison.later.last:
            earlier_row = earlier.get(row["time"] - shift, {})
            row.update({f"earlier_{name}": earlier_row.get(name, 0) for name in MEASURES})

    changes = {}
    for name in MEASURES:
        before, after = (
            sum(row[name] for day, row in history.items() if period.first <= day <= period.last)
            for period in comparison
        )
        if before:
            changes[name] = after / before - 1
    return TrafficSummary(totals, series, comparison, changes)


def daily_history(scope: QueryScope) -> list[Row]:
    """The totals of every day that the store has analysed, also outside this run's window."""
    return scope.query_store(HISTORY)


def entry_or_exit_pages(
    scope: QueryScope, end: Literal["entry", "exit"], limit: int | None = None
) -> list[Row]:
    """The pages on which the most sessions began or ended, with their share of all sessions."""
    return scope.query_sessions(ENTRIES_OR_EXITS.format(end=end), limit=limit)


def time_unit(scope: QueryScope) -> str:
    """The resolution of a time series of the chosen days."""
    return "hour" if scope.period.days <= MAX_DAYS_BY_HOUR else "day"


def fill_gaps(scope: QueryScope, counted: list[Row], *counts: str) -> list[Row]:
    """Order rows by `time`, adding rows whose `counts` are 0 for hours or days that have none.

    A day that the logs cover only in part is marked `partial`. An empty list stays empty.
    """
    if not counted:
        return []
    by_time = {row["time"]: row for row in counted}
    first, last = (datetime.combine(day, time()) for day in (scope.period.first, scope.period.last))
    step = DAY
    if time_unit(scope) == "hour":
        step = timedelta(hours=1)
        logged = scope.sessions.starts[[0, -1]].astype("datetime64[h]").tolist()
        first, last = max(first, logged[0]), min(last + DAY - step, logged[1])
    times = (first + number * step for number in range((last - first) // step + 1))
    series = [by_time.get(at, {"time": at} | dict.fromkeys(counts, 0)) for at in times]
    whole = scope.whole_days
    for row in series:
        row["partial"] = step == DAY and not whole.first <= row["time"].date() <= whole.last
    return series
