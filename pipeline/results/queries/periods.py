"""Ranges of days, and the choice of two of them to compare."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

DAY = timedelta(days=1)
WEEK_DAYS = 7


@dataclass(frozen=True)
class Period:
    """The days from `first` to `last`, both included, in the display time zone."""

    first: date
    last: date

    @property
    def days(self) -> int:
        return max(0, (self.last - self.first).days + 1)

    def earlier_by(self, days: int) -> "Period":
        return Period(self.first - days * DAY, self.last - days * DAY)

    def last_days(self, days: int) -> "Period":
        return Period(self.last - (min(days, self.days) - 1) * DAY, self.last)

    def within(self, other: "Period") -> "Period":
        """The days that are also in `other`. If there are none, the result's `days` is 0."""
        return Period(max(self.first, other.first), min(self.last, other.last))

    @property
    def when(self) -> str:
        """The period with its preposition, as in "on 3 Mar 2025" or "in 3–9 Mar 2025"."""
        return f"{'on' if self.days == 1 else 'in'} {self}"

    def __str__(self) -> str:
        last = f"{self.last.day} {self.last:%b %Y}"
        if self.first == self.last:
            return last
        if self.first.year != self.last.year:
            return f"{self.first.day} {self.first:%b %Y} – {last}"
        if self.first.month != self.last.month:
            return f"{self.first.day} {self.first:%b} – {last}"
        return f"{self.first.day}–{last}"


class PeriodComparison(NamedTuple):
    earlier: Period
    later: Period


def periods_to_compare(chosen: Period, known: Period) -> PeriodComparison | None:
    """Pair the chosen days with the days before them, or else split them into two halves.

    Only days in `known` are used. It should hold the days that the logs cover in full, since part
    of a day would look like a slump. Returns None if there are too few days.
    """
    later = chosen.within(known)
    if later.days and (later.first - known.first).days >= chosen.days:
        return PeriodComparison(later.earlier_by(chosen.days), later)
    half = later.days // 2
    if half > WEEK_DAYS:
        half -= half % WEEK_DAYS  # whole weeks, so that both halves have the same weekdays
    if not half:
        return None
    return PeriodComparison(later.last_days(half).earlier_by(half), later.last_days(half))
