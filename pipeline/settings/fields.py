"""How a setting is declared. Its type, default and help serve the parser, `init` and the docs."""

from collections.abc import Callable
from dataclasses import field
from typing import Any, TypeVar

Value = TypeVar("Value")
# Raises ValueError, whose text finishes the sentence "<key> must be ...".
Check = Callable[[Any], object]


def setting(default: Value, help: str, check: Check | None = None) -> Value:
    """Allowed types: bool, int, float, str, `int | str`, `tuple[str, ...]`, `dict[str, str]`."""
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
    def check(value: int | str) -> None:
        if value != word and not (isinstance(value, int) and value >= 1):
            raise ValueError(f'a whole number of 1 or more, or "{word}"')

    return check


def time_zone(value: str) -> None:
    from zoneinfo import ZoneInfo

    try:
        ZoneInfo(value)
    except (KeyError, ValueError, OSError):
        raise ValueError('a time zone such as "UTC" or "Europe/Berlin"') from None
