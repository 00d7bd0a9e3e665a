"""Shows a run as it goes: a progress bar on a terminal, and its notes and warnings anywhere."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from pipeline.cli.terminal import complain, say
from pipeline.runtime.progress import Notice, Reporter


class PlainReporter(Reporter):
    def note(self, message: str) -> None:
        """With the results, so that a healthy night leaves standard error empty."""
        say(message)

    def warn(self, notice: Notice) -> None:
        super().warn(notice)
        complain(f"Warning: {notice.message} {notice.cure}")


class BarReporter(PlainReporter):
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
def shown_progress() -> Iterator[Reporter]:
    with ExitStack() as stack:
        reporter = BarReporter() if sys.stderr.isatty() else PlainReporter()
        if isinstance(reporter, BarReporter):
            stack.enter_context(reporter.bar)
        yield reporter
