"""Plain output. Everything passes through `printable`, since logs are written by strangers."""

import sys

from pipeline.runtime.text import printable


def say(text: str = "") -> None:
    """A result, on standard output."""
    print(_safe(text))


def complain(text: str) -> None:
    """Anything else, on standard error."""
    print(_safe(text), file=sys.stderr, flush=True)


def _safe(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
