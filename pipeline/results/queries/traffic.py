"""How many came, when, and through which pages."""

from datetime import datetime, time, timedelta
from typing import Literal, NamedTuple

from pipeline.results.queries.periods import DAY, Comparison, Period, compare
from pipeline.results.queries.runs import Row
from pipeline.results.queries.scope import Scope

MEASURES = {"visitors": "Visitors", "sessions": "Visits", "page_views": "Page views"}
MOST_DAYS_BY_HOUR = 2

COUNTS = "count(*) AS sessions, coalesce(sum(page_views), 0) AS page_views"
TOTALS = f"SELECT count(*) FILTER (previous_start < $first) AS visitors, {COUNTS} FROM chosen"
OVER_TIME = f"""
, timed AS (SELECT *, date_trunc($unit, start) AS time FROM chosen)
SELECT time, count(*) FILTER (previous_start < time) AS visitors, {COUNTS} FROM timed GROUP BY time
"""
HISTORY = "SELECT day::TIMESTAMP AS time, * EXCLUDE (day) FROM daily_totals ORDER BY day"
ENDS = """
, counted AS (SELECT {end}_id AS page_id, count(*) AS sessions FROM chosen GROUP BY ALL)
SELECT page, sessions, sessions / sum(sessions) OVER () AS share
FROM counted JOIN pages USING (page_id) ORDER BY sessions DESC, page LIMIT $limit
"""


class Traffic(NamedTuple):
    """`changes` are shares, by measure. Visitors are compared day by day, as history keeps them."""

    totals: Row
    series: list[Row]  # time, the measures, and each as `earlier_...` where it is compared
    comparison: Comparison | None
    changes: dict[str, float]


def traffic(scope: Scope) -> Traffic:
    [totals] = scope.chosen(TOTALS)
    series = without_gaps(scope, scope.chosen(OVER_TIME, unit=time_unit(scope)), *MEASURES)
    history = {row["time"].date(): row for row in daily_history(scope)}
    whole = scope.whole_days
    # The first day of all is known whole only if this run saw it so.
    known_from = min(whole.first, min(history, default=whole.first) + DAY)
    comparison = compare(scope.period, Period(known_from, whole.last))
    if comparison is None:
        return Traffic(totals, series, None, {})

    shift = comparison.later.first - comparison.earlier.first
    if time_unit(scope) == "day":
        earlier = {row["time"]: row for row in history.values()}
    else:
        hours = scope.during(comparison.earlier).chosen(OVER_TIME, unit="hour")
        earlier = {row["time"]: row for row in hours}
    for row in series:
        if earlier and comparison.later.first <= row["time"].date() <= comparison.later.last:
            then = earlier.get(row["time"] - shift, {})
            row.update({f"earlier_{name}": then.get(name, 0) for name in MEASURES})

    changes = {}
    for name in MEASURES:
        before, after = (
            sum(row[name] for day, row in history.items() if period.first <= day <= period.last)
            for period in comparison
        )
        if before:
            changes[name] = after / before - 1
    return Traffic(totals, series, comparison, changes)


def daily_history(scope: Scope) -> list[Row]:
    """Every day that the store has seen, including those before the run's window."""
    return scope.stored(HISTORY)


def end_pages(scope: Scope, end: Literal["entry", "exit"], limit: int | None = None) -> list[Row]:
    """The pages on which visits began, or ended."""
    return scope.chosen(ENDS.format(end=end), limit=limit)


def time_unit(scope: Scope) -> str:
    return "hour" if scope.period.days <= MOST_DAYS_BY_HOUR else "day"


def without_gaps(scope: Scope, counted: list[Row], *counts: str) -> list[Row]:
    """Rows in order of `time`, with zeros for the hours or days in which nobody came.

    A day that the logs cover only in part is marked `partial`.
    """
    if not counted:
        return []
    by_time = {row["time"]: row for row in counted}
    first, last = (datetime.combine(day, time()) for day in (scope.period.first, scope.period.last))
    step = DAY
    if time_unit(scope) == "hour":
        step = timedelta(hours=1)
        logged = scope.visits.starts[[0, -1]].astype("datetime64[h]").tolist()
        first, last = max(first, logged[0]), min(last + DAY - step, logged[1])
    times = (first + number * step for number in range((last - first) // step + 1))
    series = [by_time.get(at, {"time": at} | dict.fromkeys(counts, 0)) for at in times]
    whole = scope.whole_days
    for row in series:
        row["partial"] = step == DAY and not whole.first <= row["time"].date() <= whole.last
    return series
