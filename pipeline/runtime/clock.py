"""Times as the store keeps them: in UTC, without a zone. Arrays hold microseconds since 1970."""

from datetime import UTC, datetime, timedelta
from typing import SupportsInt

SECOND = 1_000_000
DAY = 86_400 * SECOND
MICROSECOND = timedelta(microseconds=1)
_EPOCH = datetime(1970, 1, 1)


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def to_datetime(micros: SupportsInt) -> datetime:
    return _EPOCH + int(micros) * MICROSECOND


def to_micros(moment: datetime) -> int:
    return (moment - _EPOCH) // MICROSECOND
