"""Shows a run as it goes: a progress bar on a terminal, and its notes and warnings anywhere."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from pipeline.cli.terminal import complain, say
from pipeline.runtime.progress import Notice, Reporter


class PlainReporter(Reporter):
    """Prints notes and warnings, but no progress. For cron and pipes."""

    def note(self, message: str) -> None:
        """Print to standard output, so that a healthy run leaves standard error empty."""
        say(message)

    def warn(self, notice: Notice) -> None:
        super().warn(notice)
        complain(f"Warning: {notice.message} {notice.cure}")


class BarReporter(PlainReporter):
    """Also draws a progress bar on standard error."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

        super().__init__()
        columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn()
        self.bar = Progress(
            *columns,
            TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        )

    def stage(self, name: str) -> None:
        for task in self.bar.task_ids:
            self.bar.remove_task(task)
        self.bar.add_task(name, total=None)

    def advance(self, done: int, total: int) -> None:
        for task in self.bar.task_ids:
            self.bar.update(task, completed=done, total=total)


@contextmanager
def progress_reporter() -> Iterator[Reporter]:
    """Yield a reporter that has a progress bar if standard error is a terminal."""
    reporter = BarReporter() if sys.stderr.isatty() else PlainReporter()
    with reporter.bar if isinstance(reporter, BarReporter) else nullcontext():
        yield reporter
