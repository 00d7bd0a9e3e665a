"""Puts the times of logs that name no zone into UTC."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from pipeline.ingest.scanner.batch import LINES, Batch
from pipeline.ingest.scanner.batching import QUARTER_HOUR
from pipeline.ingest.scanner.outcomes import PASSED_OVER
from pipeline.ingest.scanner.search import Numbers

EPOCH = datetime(1970, 1, 1)
MICROSECOND = timedelta(microseconds=1)


def moment(micros: int) -> datetime:
    return EPOCH + int(micros) * MICROSECOND


def utc_times(batch: Batch, zone_name: str) -> Numbers:
    """Each line's time. The hour that repeats when clocks go back is taken for the first."""
    count = batch.counts[LINES]
    times = batch.times[:count]
    if zone_name == "UTC":
        return times
    local = np.flatnonzero(batch.is_local[:count] & (batch.outcomes[:count] < PASSED_OVER))
    quarters, codes = np.unique(times[local] // QUARTER_HOUR, return_inverse=True)
    zone = ZoneInfo(zone_name)
    offsets = [zone.utcoffset(moment(start)) or timedelta() for start in quarters * QUARTER_HOUR]
    times = times.copy()
    times[local] -= np.array([offset // MICROSECOND for offset in offsets], np.int64)[codes]
    return times
