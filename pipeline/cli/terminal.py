"""Prints text with its control characters escaped, since it may come from a log."""

import sys

from pipeline.runtime.text import printable


def say(text: str = "") -> None:
    """Print a result or a note to standard output."""
    print(_safe(text))


def complain(text: str) -> None:
    """Print a warning, an error or progress to standard error."""
    print(_safe(text), file=sys.stderr, flush=True)


def _safe(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
