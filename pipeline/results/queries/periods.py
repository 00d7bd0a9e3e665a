"""Stretches of days, and which two of them make a fair comparison."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

DAY = timedelta(days=1)
WEEK_DAYS = 7


@dataclass(frozen=True)
class Period:
    """From `first` to `last`, both included, in the display time zone."""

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
        return Period(max(self.first, other.first), min(self.last, other.last))

    @property
    def when(self) -> str:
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


class Comparison(NamedTuple):
    earlier: Period
    later: Period


def compare(chosen: Period, known: Period) -> Comparison | None:
    """The chosen days against those before; failing that, its second half against its first.

    `known` holds the days that the data covers whole: part of a day would look like a slump.
    """
    later = chosen.within(known)
    if later.days and (later.first - known.first).days >= chosen.days:
        return Comparison(later.earlier_by(chosen.days), later)
    half = later.days // 2
    if half > WEEK_DAYS:
        half -= half % WEEK_DAYS  # so that weekends meet weekends
    if not half:
        return None
    return Comparison(later.last_days(half).earlier_by(half), later.last_days(half))
