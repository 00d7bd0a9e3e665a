"""Where independent tasks run: on threads here, or wherever another `Workers` sends them."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Protocol, TypeVar

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")
Started = TypeVar("Started")

# For each thread: while one task takes long, the other threads need later ones to go on with.
TASKS_AHEAD = 16


class Workers(Protocol):
    """Runs `function(shared, task)` for each task, and yields the results in the tasks' order.

    A task may run in another process, and more than once. So `function` is a module-level
    function, its arguments and result can be pickled, and the answer never relies on one task
    seeing what another wrote to `shared`. Tasks are drawn a few at a time, as results are taken.
    """

    @property
    def count(self) -> int:
        """How many tasks run at once."""

    def map(
        self, function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[Result]: ...


class Threads:
    """`Workers` in this process; by default one thread for each core that it may use."""

    def __init__(self, count: int | None = None) -> None:
        if count is not None and count < 1:
            raise ValueError(f"the number of threads must be 1 or more, not {count}")
        self.count = count or _usable_cores()

    def map(
        self, function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        pool = ThreadPoolExecutor(self.count)

        def start(task: Task) -> Future[Result]:
            return pool.submit(function, shared, task)

        try:
            for future in started_ahead(start, tasks, TASKS_AHEAD * self.count, deque()):
                yield _result(future)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def started_ahead(
    start: Callable[[Task], Started], tasks: Iterable[Task], most: int, running: deque[Started]
) -> Iterator[Started]:
    """Each task in its turn, with later ones already `running`: `most` in all.

    `tasks` is asked again after every turn, even if it had run out: a search adds to it.
    """
    waiting = iter(tasks)
    while True:
        running.extend(map(start, islice(waiting, most - len(running))))
        if not running:
            return
        yield running.popleft()


def as_workers(workers: Workers | int | None) -> Workers:
    return Threads(workers) if workers is None or isinstance(workers, int) else workers


def local_threads(workers: Workers) -> Threads:
    """For work that is not worth sending to another process, or that cannot be."""
    return workers if isinstance(workers, Threads) else Threads()


def _result(future: Future[Result]) -> Result:
    # An endless wait cannot be interrupted on Windows.
    while not wait([future], timeout=0.2).done:
        pass
    return future.result()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
