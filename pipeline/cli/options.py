"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Logs = Annotated[
    list[str] | None,
    Argument(metavar="LOG", help="Files, folders, globs, or - for standard input."),
]
Store = Annotated[
    str | None,
    Option(metavar="DIR", help="The store's folder.  [default: $TRODDEN_STORE or trodden-store]"),
]
Config = Annotated[
    Path | None,
    Option(metavar="FILE", help="The settings file.  [default: $TRODDEN_CONFIG or trodden.toml]"),
]
LogFormat = Annotated[
    str | None,
    Option(metavar="FORMAT", help="Your Apache LogFormat or nginx log_format, if not detected."),
]
LogTimezone = Annotated[
    str | None, Option(metavar="ZONE", help="The time zone of logs that name none.")
]
KeepQuery = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="A query parameter that names the page. May be repeated."),
]
Threads = Annotated[int | None, Option(metavar="N", help="Threads to use.  [default: every core]")]
Scheduler = Annotated[
    str | None, Option(metavar="local|ADDRESS", help="Run on a Dask cluster, or start one here.")
]
Port = Annotated[
    int | None, Option(metavar="N", min=1, max=65535, help="The port.  [default: 8501 or above]")
]
NoBrowser = Annotated[bool, Option("--no-browser", help="Do not open a browser.")]
