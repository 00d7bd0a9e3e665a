"""The current time."""

from datetime import UTC, datetime


def utc_now() -> datetime:
    """The time in UTC, without a time zone attached, which is how the store keeps times."""
    return datetime.now(UTC).replace(tzinfo=None)
