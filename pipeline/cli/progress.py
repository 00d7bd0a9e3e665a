"""Shows a run as it goes: a progress bar on a terminal, and only notes and warnings elsewhere."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from numba.core import event

from miners._kernel_cache import cache_root
from pipeline.cli.terminal import complain
from pipeline.reporting import Notice, Reporter


class PlainReporter(Reporter):
    def note(self, message: str) -> None:
        complain(message)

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
            *columns, TimeElapsedColumn(), console=Console(stderr=True), transient=True
        )

    def stage(self, name: str) -> None:
        for task in self.bar.task_ids:
            self.bar.remove_task(task)
        self.bar.add_task(name, total=None)

    def advance(self, done: int, total: int) -> None:
        for task in self.bar.task_ids:
            self.bar.update(task, completed=done, total=total)


class _FirstCompile(event.Listener):
    def __init__(self, announce: Callable[[str], None]) -> None:
        self.announce = announce
        self.unsaid = threading.Semaphore()

    def on_start(self, compile_event: object) -> None:
        if self.unsaid.acquire(blocking=False):
            later = "This is needed once for each kind of work."
            if cache_root() is None:
                later = "To do this only once, set NUMBA_CACHE_DIR to a writable folder."
            self.announce(f"Compiling for this machine, which takes up to a minute. {later}")

    def on_end(self, compile_event: object) -> None:
        pass


@contextmanager
def shown_progress() -> Iterator[Reporter]:
    with ExitStack() as stack:
        reporter = BarReporter() if sys.stderr.isatty() else PlainReporter()
        if isinstance(reporter, BarReporter):
            stack.enter_context(reporter.bar)
        stack.enter_context(event.install_listener("numba:compile", _FirstCompile(reporter.note)))
        yield reporter
