"""Finds the analysis window: the last `days` up to the newest page view with a credible date."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

from pipeline.runtime.clock import utc_now
from pipeline.runtime.progress import Notice, Reporter
from pipeline.runtime.text import counted
from pipeline.settings.sessions import SessionSettings
from pipeline.store import columns
from pipeline.store.damage import require_intact
from pipeline.store.database import parquet_source, scalar
from pipeline.store.writing import Transaction

# A log's zone may be unknown, and clocks drift.
CLOCK_SLACK = timedelta(days=2)
# A handful of views, long after a busy log ends, come from a wrong clock and not from visitors.
STRAY_GAP = timedelta(days=30)
STRAY_VIEWS = 10
STRAY_SHARE = 0.01
# A session that reaches into the window is taken whole, so the day before is read too.
LEAD_IN = timedelta(days=1)


@dataclass(frozen=True)
class AnalysisWindow:
    """The analysed time, from `start` to `end` inclusive, in UTC, and the view files to read.

    `is_cut` is true if the store has page views before `start`.
    """

    start: datetime
    end: datetime
    is_cut: bool
    files: list[Path]


def find_window(
    transaction: Transaction, settings: SessionSettings, reporter: Reporter
) -> AnalysisWindow | None:
    """The window that the settings ask for, or None if no stored page view has a credible date."""
    views_by_day = _credible_days(transaction, reporter)
    if not views_by_day:
        return None
    first_day, last_day = min(views_by_day), max(views_by_day)
    first, end = _view_time(transaction, "min", first_day), _view_time(transaction, "max", last_day)
    start = first
    if isinstance(settings.days, int) and settings.days <= (end - first).days:
        start = end - timedelta(days=settings.days)
    start = _shortened(start, views_by_day, settings.max_window_views, reporter)
    first_read = (max(start, datetime.min + LEAD_IN) - LEAD_IN).date()
    return AnalysisWindow(start, end, start > first, _files(transaction, first_read, last_day))


def files_since(transaction: Transaction, window: AnalysisWindow | None) -> list[Path]:
    """The files of the window's days, and of the days around it that have no page view.

    On such a day every request failed, or all were for something else.
    """
    first = window.start.date() if window and window.is_cut else date.min
    last = window.end + STRAY_GAP if window else datetime.max
    return _files(transaction, first, min(last, utc_now() + CLOCK_SLACK).date())


def _credible_days(transaction: Transaction, reporter: Reporter) -> dict[date, int]:
    """Page views by day, without the days that a wrong clock made."""
    query = "SELECT day, sum(views) FROM view_files GROUP BY day HAVING sum(views) > 0 ORDER BY day"
    stored: dict[date, int] = dict(transaction.db.execute(query).fetchall())
    latest = (utc_now() + CLOCK_SLACK).date()
    days = [day for day in stored if day <= latest]
    total, tail = sum(stored[day] for day in days), 0
    for position in range(len(days) - 1, 0, -1):
        tail += stored[days[position]]
        if tail > min(STRAY_VIEWS, STRAY_SHARE * total):
            break
        if days[position] - days[position - 1] > STRAY_GAP:
            del days[position:]
    credible = {day: stored[day] for day in days}
    if strays := sorted(stored.keys() - credible.keys()):
        _warn_of_strays(sum(stored[day] for day in strays), strays[-1], transaction, reporter)
    return credible


def _warn_of_strays(views: int, last: date, transaction: Transaction, reporter: Reporter) -> None:
    message = (
        f"Left out {counted(views, 'page view')} dated far in the future or long after the rest "
        f"(up to {last}). The analysis window does not move for them."
    )
    # They stay in the store, and a warning that nobody can clear would hide the next one.
    if scalar(transaction.db, "SELECT count(*) FROM warnings WHERE message = ?", [message]):
        reporter.note(message)
    else:
        cure = "Check the clock of the server that wrote them, and the date format of its log."
        reporter.warn(Notice("future-date", message, cure))


def _shortened(
    start: datetime, views_by_day: dict[date, int], limit: int, reporter: Reporter
) -> datetime:
    """Drop whole days from the front until the views fit, but never the newest two."""
    days = [day for day in views_by_day if day >= start.date()]
    dropped, views = 0, sum(views_by_day[day] for day in days)
    while views > limit and dropped < len(days) - 2:
        views -= views_by_day[days[dropped]]
        dropped += 1
    if not dropped:
        return start
    reporter.warn(
        Notice(
            "window-shortened",
            f"The window holds more than {limit:,} page views, so it starts on {days[dropped]}.",
            "Lower `days`, or raise `max_window_views` if this machine has the memory.",
        )
    )
    return datetime.combine(days[dropped], time())


def _files(transaction: Transaction, first: date, last: date) -> list[Path]:
    """The view files of these days, both included. Raises if one is found to be damaged."""
    query = "SELECT path FROM view_files WHERE day BETWEEN ? AND ? ORDER BY day, path"
    listed = [path for (path,) in transaction.db.execute(query, [first, last]).fetchall()]
    require_intact(transaction.folder, transaction.db, set(listed), thorough=False)
    return [transaction.folder / path for path in listed]


def _view_time(transaction: Transaction, aggregate: str, day: date) -> datetime:
    """The time of the day's first ("min") or last ("max") page view."""
    source = parquet_source(_files(transaction, day, day), columns.VIEWS)
    query = f"SELECT {aggregate}(time) FROM {source} WHERE kind = '{columns.VIEW}'"
    found: datetime = scalar(transaction.db, query)
    return found
