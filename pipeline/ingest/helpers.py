"""Helper processes for large logs: naming pages and visitors holds the GIL, which stalls threads.

This module imports little, so that the helpers load their libraries while the run loads its own.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from queue import PriorityQueue
from typing import Any, Self

from miners import Threads
from miners._core.workers import Result, Shared, Task
from pipeline.ingest.files.finding import files_on_disk
from pipeline.runtime.processes import Process, running_module, tune_interpreter
from pipeline.settings.general import GeneralSettings

BYTES_PER_HELPER = 256 << 20
HELPER_MB = 256
_ARCHIVE_SUFFIXES, _ARCHIVE_EXPANSION = (".gz", ".zst"), 10


class HelpedThreads(Threads):
    """A thread pool in which some threads pass their tasks on to a helper process.

    If a helper fails, its thread does the work itself. The processes start at once, and stop when
    a `with` block is first left.
    """

    def __init__(self, count: int, processes: int) -> None:
        super().__init__(count)
        self._ending = ExitStack()
        helpers = [self._ending.enter_context(running_module(__name__)) for _ in range(processes)]
        # The lowest place is taken first, so a lone task stays in this process.
        self._idle = PriorityQueue[tuple[int, Process | None]]()
        for place in enumerate([None, *helpers, *[None] * (count - 1 - processes)]):
            self._idle.put(place)

    def map(
        self, function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        def run(shared: Shared, task: Task) -> Result:
            place, helper = self._idle.get()
            try:
                if helper:
                    with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
                        return _call_in(helper, function, shared, task)
                    helper = None  # If the task itself was at fault, it now fails here.
                return function(shared, task)
            finally:
                self._idle.put((place, helper))

        return super().map(run, shared, tasks)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._ending.close()


def helped_threads(logs: Sequence[str], settings: GeneralSettings) -> HelpedThreads | None:
    """Start helpers for these logs. None if the logs are small, or a cluster does the work."""
    threads = Threads(settings.threads or None).count
    most = 0 if settings.scheduler else min(threads - 1, settings.memory_mb // HELPER_MB)
    count = most and min(most, _likely_bytes(logs, settings.store) // BYTES_PER_HELPER)
    return HelpedThreads(threads, count) if count else None


def _likely_bytes(logs: Sequence[str], store: str) -> int:
    """Guess how much text is to be read. An archive older than the last run counts as small."""
    try:
        last_run = Path(store).stat().st_mtime
    except OSError:
        last_run = 0
    total = 0
    for path, status in files_on_disk(logs):
        is_new_archive = path.suffix in _ARCHIVE_SUFFIXES and status.st_mtime > last_run
        total += status.st_size * (_ARCHIVE_EXPANSION if is_new_archive else 1)
    return total


def _call_in(helper: Process, *call: Any) -> Any:
    assert helper.stdin and helper.stdout
    helper.stdin.write(pickle.dumps(call))
    helper.stdin.flush()
    return pickle.load(helper.stdout)


def _serve() -> None:
    """A helper's main loop. It reads its input even during a task, to end at once with its run."""
    try:
        import_module("pipeline.ingest.ranges")
        while True:
            threading.Thread(target=_run_task, args=pickle.load(sys.stdin.buffer)).start()
    finally:
        os._exit(1)


def _run_task(function: Callable[..., Any], *arguments: Any) -> None:
    try:
        sys.stdout.buffer.write(pickle.dumps(function(*arguments)))
        sys.stdout.buffer.flush()
    except BaseException:
        os._exit(1)


if __name__ == "__main__":
    tune_interpreter()
    _serve()
