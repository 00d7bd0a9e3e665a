"""The commands that read logs: run, ingest and check."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from pipeline.cli import options
from pipeline.errors import UsageError
from pipeline.settings.combined import Settings
from pipeline.settings.loading import load_settings


def run(
    logs: options.Logs = None,
    store: options.Store = None,
    config: options.Config = None,
    days: Annotated[
        str | None, Option(metavar="N|all", help="Analyse the newest N days.  [default: 28]")
    ] = None,
    links: Annotated[
        str | None, Option(metavar="FILE.csv", help="The site's links, as source,target.")
    ] = None,
    site_root: Annotated[
        str | None, Option(metavar="DIR", help="The site's HTML files, to learn its links from.")
    ] = None,
    host: Annotated[
        list[str] | None, Option(metavar="NAME", help="Analyse this site only. May be repeated.")
    ] = None,
    keep_bots: Annotated[
        bool | None, Option("--keep-bots/--no-keep-bots", help="Count crawlers as visitors.")
    ] = None,
    timeout: Annotated[
        int | None, Option(metavar="SECONDS", help="A longer gap ends a session.  [default: 300]")
    ] = None,
    lookahead: Annotated[
        int | None, Option(metavar="N", help="Virtual links reach N steps ahead.  [default: 5]")
    ] = None,
    min_support: Annotated[
        str | None,
        Option(metavar="N|P%", help="Sessions that a pattern needs.  [default: 0.15%, at least 5]"),
    ] = None,
    delta: Annotated[
        float | None, Option(metavar="D", help="δ, from 0 (closed) to 1 (maximal).  [default: 0.2]")
    ] = None,
    pattern_budget: Annotated[
        str | None,
        Option(metavar="N|none", help="The most patterns a miner keeps.  [default: 50000]"),
    ] = None,
    log_format: options.LogFormat = None,
    log_timezone: options.LogTimezone = None,
    keep_query: options.KeepQuery = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Read new log lines, analyse, and print the links to add.

    With no LOG, reads the `logs` of trodden.toml; without those, analyses the store again.
    """
    flags = dict(locals())
    flags["hosts"] = flags.pop("host")
    settings = load_settings(**flags)
    if not run_and_summarise(settings.general.logs, settings):
        raise typer.Exit(1)


def ingest(
    logs: options.Logs = None,
    store: options.Store = None,
    config: options.Config = None,
    log_format: options.LogFormat = None,
    log_timezone: options.LogTimezone = None,
    keep_query: options.KeepQuery = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Read new log lines into the store, without analysing."""
    settings = load_settings(**locals())
    if not run_and_summarise(_required_logs(settings), settings, analyse=False):
        raise typer.Exit(1)


def check(
    logs: options.Logs = None,
    config: options.Config = None,
    log_format: options.LogFormat = None,
    log_timezone: options.LogTimezone = None,
    keep_query: options.KeepQuery = None,
) -> None:
    """Show how a log is read. Stores nothing."""
    settings = load_settings(**locals())
    from pipeline.cli.check import show_check

    if not show_check(_required_logs(settings), settings.ingest):
        raise typer.Exit(1)


def run_and_summarise(logs: Sequence[str], settings: Settings, *, analyse: bool = True) -> bool:
    from pipeline.ingest.helpers import helped_threads

    # Before the slow imports, so that the helpers do theirs meanwhile.
    with helped_threads(logs, settings.general) or nullcontext() as readers:
        from miners import Threads
        from pipeline.cli.compiling import attended_compiling
        from pipeline.cli.progress import shown_progress
        from pipeline.cli.summary import show_ingest, show_run
        from pipeline.job import run_job
        from pipeline.store.reading import read_store

        rehearse = analyse and Threads(settings.general.threads or None).count > 1
        with shown_progress() as reporter, attended_compiling(reporter.note, rehearse=rehearse):
            all_read = run_job(logs, settings, reporter, analyse=analyse, readers=readers)
    with read_store(Path(settings.general.store)) as snapshot:
        if analyse:
            show_run(snapshot, settings.general)
        else:
            show_ingest(snapshot)
    return all_read


def _required_logs(settings: Settings) -> Sequence[str]:
    if not settings.general.logs:
        raise UsageError("Name a log to read, or set `logs` in trodden.toml.")
    return settings.general.logs
