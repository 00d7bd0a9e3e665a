"""Converts the sessions' times, and measures how many days they cover."""

from datetime import datetime, timedelta

import numpy as np

from pipeline.sessions.model import Sessions

SECOND = 1_000_000
DAY = 86_400 * SECOND


def utc_time(microseconds: int | np.int64) -> datetime:
    """Microseconds since 1970 as a UTC time without a zone, which is how the store keeps times."""
    return datetime(1970, 1, 1) + timedelta(microseconds=int(microseconds))


def time_of_step(sessions: Sessions, step: int) -> datetime:
    session = np.searchsorted(sessions.offsets, step, "right") - 1
    return utc_time(sessions.starts[session] + int(sessions.seconds[step]) * SECOND)


def days_covered(sessions: Sessions, since: datetime | None = None) -> float:
    """The days that the sessions cover, from `since` if it is given, and at least 1.

    Dates without a session, as when a log is missing, do not count.
    """
    starts = sessions.starts
    if since:
        first = (since - utc_time(0)) // timedelta(microseconds=1)
        starts = np.concatenate([[first], starts[starts > first]])
    if not len(starts):
        return 1.0
    dates = 1 + np.count_nonzero(np.diff(starts // DAY))
    return max(1.0, min(float(starts[-1] - starts[0]) / DAY, float(dates)))
