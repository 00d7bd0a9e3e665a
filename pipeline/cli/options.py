"""Helpers that declare flags, and the arguments and flags that several commands share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

PATH = click.Path(path_type=Path)


class _WholeNumber(click.ParamType):
    name = "whole number"

    def __init__(self, least: int | None, most: int | None) -> None:
        self._bounds = click.IntRange(least, most)

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> int | None:
        try:
            number = int(re.sub(r"\.0+$", "", str(value).strip()))  # A script may write 300.0.
        except ValueError:
            self.fail(f"{value!r} is not a whole number.", param, ctx)
        return self._bounds.convert(number, param, ctx)


def text(flag: str, metavar: str, meaning: str, **more: Any) -> Decorator:
    """Declare a flag that takes a value. `more` goes to `click.option`."""
    return click.option(flag, metavar=metavar, help=meaning, show_default=True, **more)


def whole(
    flag: str, meaning: str, least: int | None = None, most: int | None = None, metavar: str = "N"
) -> Decorator:
    """Declare a flag that takes a whole number, from `least` to `most` if they are given."""
    return text(flag, metavar, meaning, type=_WholeNumber(least, most))


def switch(flag: str, meaning: str) -> Decorator:
    """Declare a flag that takes no value."""
    return click.option(flag, is_flag=True, help=meaning)


logs = click.argument(
    "logs", metavar="[LOG]...", nargs=-1, help="Files, folders, globs, or - for standard input."
)
store = text("--store", "DIR", "The store's folder.  [default: $TRODDEN_STORE or trodden-store]")
config = text(
    "--config", "FILE", "The settings file.  [default: $TRODDEN_CONFIG or trodden.toml]", type=PATH
)
log_format = text(
    "--log-format", "FORMAT", "Your Apache LogFormat or nginx log_format, if not detected."
)
log_timezone = text("--log-timezone", "ZONE", "The time zone of log times that state none.")
keep_query = text(
    "--keep-query", "NAME", "A query parameter that names the page. May be repeated.", multiple=True
)
threads = whole("--threads", "Threads to use.  [default: every core]")
scheduler = text("--scheduler", "local|ADDRESS", "Run on a Dask cluster, or start one here.")
port = whole("--port", "The port.  [default: 8501 or above]", 1, 65535)
no_browser = switch("--no-browser", "Do not open a browser.")
