"""Formats numbers and times for people to read."""

from datetime import datetime
from typing import Any

from pipeline.runtime.text import counted


def formatted(value: Any) -> str:
    """Format a table cell of any type. None is a dash, and False is blank."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.1f}"
    if isinstance(value, datetime):
        return f"{value.day} {value:%b %Y, %H:%M}"
    return str(value)


def percent(share: float) -> str:
    """Format a share as a percentage, which is 0% or 100% only if the share is exactly that."""
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.995 <= share < 1:
        return ">99%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def rounded(estimate: float) -> str:
    """Format an estimate to one or two significant digits: 0.4, 7, 63 or 1,200."""
    if estimate < 0.95:
        return f"{estimate:.1g}"
    return f"{float(f'{estimate:.2g}'):,.0f}"


def time_ago(time: datetime, now: datetime) -> str:
    minutes = (now - time).total_seconds() / 60
    for unit, size in (("year", 525_960), ("month", 43_830), ("day", 1440), ("hour", 60)):
        if minutes >= 2 * size:
            return f"{counted(int(minutes / size), unit)} ago"
    return "just now" if minutes < 1 else f"{counted(int(minutes), 'minute')} ago"
