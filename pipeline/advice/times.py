"""Times in a window of sessions."""

from datetime import datetime, timedelta
from typing import SupportsInt

import numpy as np

from pipeline.sessions.model import Sessions

SECOND = 1_000_000
DAY = 86_400 * SECOND


def moment(microseconds: SupportsInt) -> datetime:
    """UTC, without a zone, as the store keeps times."""
    return datetime(1970, 1, 1) + timedelta(microseconds=int(microseconds))


def time_of_step(sessions: Sessions, step: int) -> datetime:
    session = np.searchsorted(sessions.offsets, step, "right") - 1
    return moment(sessions.starts[session] + int(sessions.seconds[step]) * SECOND)


def days_covered(sessions: Sessions, since: datetime | None = None) -> float:
    """Days without a session, as when a log is missing, do not count. At least 1."""
    starts = sessions.starts
    if since:
        first = (since - moment(0)) // timedelta(microseconds=1)
        starts = np.concatenate([[first], starts[starts > first]])
    if not len(starts):
        return 1.0
    dates = 1 + np.count_nonzero(np.diff(starts // DAY))
    return max(1.0, min(float(starts[-1] - starts[0]) / DAY, float(dates)))
