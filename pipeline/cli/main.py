"""The command's entry point: its subcommands, and how failures reach the user."""

import errno
import gc
import os
import sys
from typing import Annotated, NoReturn

import typer

from pipeline.cli import advice, exporting, running, serving, upkeep
from pipeline.cli.mine import mine
from pipeline.cli.terminal import complain
from pipeline.errors import TroddenError, UsageError
from pipeline.processes import tune_interpreter

INTERRUPTED = 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    serving.demo,
    running.run,
    serving.dashboard,
    exporting.report,
    exporting.export,
    advice.dismiss,
    upkeep.status,
    upkeep.init,
    running.check,
    running.ingest,
    mine,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"trodden {version('trodden')}")
        raise typer.Exit


@app.callback()
def trodden(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Finds the paths that visitors wear into a web site, and says which links to add."""


def program() -> None:
    """`main`, for a process that ends with it."""
    tune_interpreter()
    try:
        main()
    finally:
        gc.freeze()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # Under cron the locale may be ASCII, and page names are not.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="trodden")
    except SystemExit as ending:
        if ending.code == INTERRUPTED:
            complain("Interrupted.")
            _leave_at_once(INTERRUPTED)
        raise
    except Exception as error:
        if (message := _explained(error)) is None:
            raise
        complain(f"Error: {message}")
        sys.exit(2 if isinstance(error, UsageError) else 1)


def _explained(error: Exception) -> str | None:
    """A message for what users can mend; None for a fault in Trodden."""
    if isinstance(error, TroddenError):
        return str(error)
    name, cause = type(error).__name__, (str(error).splitlines() or [""])[0]
    if isinstance(error, MemoryError) or name == "OutOfMemoryException":
        return (
            "Ran out of memory. Nothing was published. Raise `memory_mb` if the machine has more; "
            "else shorten --days or raise --min-support."
        )
    if any(os.strerror(code) in str(error) for code in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)):
        return f"The disk is full ({cause}). Nothing is lost: free some space and run again."
    if isinstance(error, OSError) or name == "IOException":
        return f"{cause}. Nothing is lost: check the path and its permissions, and run again."
    return None


def _leave_at_once(code: int) -> NoReturn:
    # A normal exit would wait for threads that are still compiling or sorting.
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(code)
