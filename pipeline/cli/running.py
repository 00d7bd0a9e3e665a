"""The commands that read logs: run, ingest, reread and check."""

import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import click

from pipeline.cli import options
from pipeline.cli.options import text, whole
from pipeline.cli.terminal import say
from pipeline.runtime.errors import UsageError
from pipeline.runtime.text import counted
from pipeline.settings.combined import Settings
from pipeline.settings.loading import load_settings

if TYPE_CHECKING:
    from pipeline.job import Command


@click.command()
@options.logs
@options.store
@options.config
@text("--days", "N|all", "Analyse the newest N days.  [default: 28]")
@text("--links", "FILE.csv", "The site's links, as source,target.")
@text("--site-root", "DIR", "The site's HTML files, to learn its links from.")
@text("--host", "NAME", "Analyse this site only. May be repeated.", multiple=True)
@click.option("--keep-bots/--no-keep-bots", default=None, help="Count crawlers as visitors.")
@whole("--timeout", "A longer gap ends a session.  [default: 300]", metavar="SECONDS")
@whole("--lookahead", "Virtual links reach N steps ahead.  [default: 5]")
@text("--min-support", "N|P%", "Sessions that a pattern needs.  [default: 0.15%, at least 5]")
@text("--delta", "D", "δ, from 0 (closed) to 1 (maximal).  [default: 0.2]", type=float)
@text("--pattern-budget", "N|none", "The most patterns a miner keeps.  [default: 50000]")
@options.log_format
@options.log_timezone
@options.keep_query
@options.threads
@options.scheduler
def run(host: tuple[str, ...], **flags: Any) -> None:
    """Read new log lines, analyse, and print what to fix.

    With no LOG, reads the `logs` of trodden.toml; without those, analyses the store again.
    """
    settings = load_settings(hosts=host, **flags)
    if not run_and_summarise(settings.general.logs, settings):
        sys.exit(1)


def _reading_flags(function: Callable[..., Any]) -> Callable[..., Any]:
    flags = [options.logs, options.store, options.config, options.log_format]
    flags += [options.log_timezone, options.keep_query, options.threads, options.scheduler]
    for flag in reversed(flags):
        function = flag(function)
    return function


@click.command()
@_reading_flags
def ingest(**flags: Any) -> None:
    """Read new log lines into the store, without analysing."""
    settings = load_settings(**flags)
    if not run_and_summarise(_required_logs(settings), settings, "ingest"):
        sys.exit(1)


@click.command()
@_reading_flags
def reread(**flags: Any) -> None:
    """Read logs again under today's settings, and repair the store.

    What they gave before is replaced. Link history, dismissals and the lines of other logs stay.
    """
    settings = load_settings(**flags)
    if not run_and_summarise(_required_logs(settings), settings, "reread"):
        sys.exit(1)


@click.command()
@options.logs
@options.config
@options.log_format
@options.log_timezone
@options.keep_query
def check(**flags: Any) -> None:
    """Show how a log is read. Stores nothing."""
    settings = load_settings(**flags)
    from pipeline.cli.check import show_check

    if not show_check(_required_logs(settings), settings.ingest):
        sys.exit(1)


def run_and_summarise(logs: Sequence[str], settings: Settings, command: "Command" = "run") -> bool:
    """Run the job, and print its outcome. Returns False if some log could not be read."""
    from pipeline.ingest.helpers import helped_threads

    # Before the slow imports, so that the helpers do theirs meanwhile.
    with helped_threads(logs, settings.general) or nullcontext() as readers:
        from miners import Threads
        from pipeline.cli.first_run import announce_compiling
        from pipeline.cli.progress import progress_reporter
        from pipeline.job import run_job

        warm_up = command == "run" and Threads(settings.general.threads or None).count > 1
        with progress_reporter() as reporter, announce_compiling(reporter.note, warm_up=warm_up):
            outcome = run_job(logs, settings, reporter, command, readers=readers)
    if command == "ingest" and not outcome.analysed:  # This needs no second look at the store.
        say(f"Read {counted(outcome.new_lines, 'new line')}. `trodden run` analyses them.")
    else:
        from pipeline.cli.summary import show_outcome

        show_outcome(settings.general)
    return outcome.read_all_logs


def _required_logs(settings: Settings) -> Sequence[str]:
    if not settings.general.logs:
        raise UsageError("Name a log to read, or set `logs` in trodden.toml.")
    return settings.general.logs
