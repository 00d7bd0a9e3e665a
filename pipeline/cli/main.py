"""The command's entry point: its subcommands, and how failures reach the user."""

import errno
import os
import sys
from importlib import import_module
from typing import Any

import click

from pipeline.cli.interrupts import exit_interrupted, was_interrupted
from pipeline.cli.terminal import complain
from pipeline.runtime.errors import TroddenError, UsageError

# Each command with its module, in the order in which a new user needs them.
_COMMAND_MODULES = {
    "demo": "serving",
    "run": "running",
    "crawl": "crawling",
    "dashboard": "serving",
    "report": "exporting",
    "export": "exporting",
    "dismiss": "dismissing",
    "status": "maintenance",
    "init": "maintenance",
    "check": "running",
    "ingest": "running",
    "reread": "running",
    "verify": "maintenance",
    "forget": "forgetting",
    "mine": "mine.command",
}


class _LazyCommands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMAND_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Import just the named command. For an unknown name import all, to suggest the nearest."""
        for name in [cmd_name] if cmd_name in _COMMAND_MODULES else _COMMAND_MODULES:
            self.add_command(getattr(import_module(f"pipeline.cli.{_COMMAND_MODULES[name]}"), name))
        return super().get_command(ctx, cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:  # Click would exit with 1.
            exit_interrupted()


@click.group(
    cls=_LazyCommands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(
    package_name="trodden", message="trodden %(version)s", help="Show the version."
)
def app() -> None:
    """Finds the paths that visitors wear into a web site, and says which links to add."""


def main() -> None:
    """Run the command line. An error that the user can fix is printed without a traceback."""
    for stream in (sys.stdout, sys.stderr):
        # Under cron the locale may be ASCII, and page names are not.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        # On Windows, Click would expand globs, and `init` would write today's file names.
        app(prog_name="trodden", windows_expand_args=False)
    except Exception as error:
        if was_interrupted():  # A library that is being imported may wrap the interruption.
            exit_interrupted()
        if (message := _user_message(error)) is None:
            raise
        complain(f"Error: {message}")
        sys.exit(2 if isinstance(error, UsageError) else 1)


def _user_message(error: Exception) -> str | None:
    """The message for an error that the user can fix, or None for a bug in Trodden."""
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
