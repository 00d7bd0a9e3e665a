"""`setting`, which declares a setting, and the checks that several settings share."""

from collections.abc import Callable
from dataclasses import field
from typing import Any, TypeVar

Value = TypeVar("Value")
# A check raises ValueError for a wrong value. Its text finishes "<key> must be ...".
Check = Callable[[Any], object]


def setting(default: Value, help: str, check: Check | None = None) -> Value:
    """Declare a dataclass field as a setting. `trodden init` writes `help` as its comment.

    The field's type must be bool, int, float, str, `int | str`, `tuple[str, ...]` or `dict[str,
    str]`.
    """
    metadata = {"help": help, "check": check}
    if isinstance(default, dict):
        return field(default_factory=default.copy, metadata=metadata)  # type: ignore[return-value]
    return field(default=default, metadata=metadata)


def between(low: float, high: float | None = None) -> Check:
    def check(value: float) -> None:
        if not (low <= value and (high is None or value <= high)):
            raise ValueError(f"{low} or more" if high is None else f"from {low} to {high}")

    return check


def one_of(*choices: str) -> Check:
    def check(value: str) -> None:
        if value not in choices:
            raise ValueError(" or ".join(f'"{choice}"' for choice in choices))

    return check


def count_or(word: str) -> Check:
    """A check that allows a whole number of 1 or more, or `word`, such as "all"."""

    def check(value: int | str) -> None:
        if value != word and not (isinstance(value, int) and value >= 1):
            raise ValueError(f'a whole number of 1 or more, or "{word}"')

    return check


def time_zone(value: str) -> None:
    """Check that the value names a time zone."""
    from zoneinfo import ZoneInfo

    try:
        ZoneInfo(value)
    except (KeyError, ValueError, OSError):
        raise ValueError('a time zone such as "UTC" or "Europe/Berlin"') from None
