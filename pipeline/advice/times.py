"""When a session's step happened, and how many days the sessions cover."""

from datetime import datetime

import numpy as np

from pipeline.runtime.clock import DAY, SECOND, to_datetime, to_micros
from pipeline.sessions.model import Sessions


def time_of_step(sessions: Sessions, step: int) -> datetime:
    session = np.searchsorted(sessions.offsets, step, "right") - 1
    return to_datetime(sessions.starts[session] + int(sessions.seconds[step]) * SECOND)


def days_covered(sessions: Sessions, since: datetime | None = None) -> float:
    """The days that the sessions cover, from `since` if it is given, and at least 1.

    Dates without a session, as when a log is missing, do not count.
    """
    starts = sessions.starts
    if since:
        first = to_micros(since)
        starts = np.concatenate([[first], starts[starts > first]])
    if not len(starts):
        return 1.0
    dates = 1 + np.count_nonzero(np.diff(starts // DAY))
    return max(1.0, min(float(starts[-1] - starts[0]) / DAY, float(dates)))
