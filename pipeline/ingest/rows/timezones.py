"""Puts the times of logs that name no zone into UTC."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np

from pipeline.ingest.scanner.batch import LINES, LineBatch
from pipeline.ingest.scanner.buffers import Int64s
from pipeline.ingest.scanner.outcomes import SKIPPED
from pipeline.ingest.scanner.times import QUARTER_HOUR
from pipeline.runtime.clock import MICROSECOND, to_datetime


def utc_times(batch: LineBatch, zone_name: str) -> Int64s:
    """Each line's time in UTC microseconds. A time without a zone is taken to be in `zone_name`.

    A time in the hour that repeats when clocks go back is read as the earlier of the two.
    """
    count = batch.counts[LINES]
    times = batch.times[:count]
    if zone_name == "UTC":
        return times
    local = np.flatnonzero(batch.is_local[:count] & (batch.outcomes[:count] < SKIPPED))
    quarters, codes = np.unique(times[local] // QUARTER_HOUR, return_inverse=True)
    zone = ZoneInfo(zone_name)
    offsets = [
        zone.utcoffset(to_datetime(start)) or timedelta() for start in quarters * QUARTER_HOUR
    ]
    times = times.copy()
    times[local] -= np.array([offset // MICROSECOND for offset in offsets], np.int64)[codes]
    return times
