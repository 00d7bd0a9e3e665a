"""Runs a search's independent tasks: on this process's threads, or on any other `Workers`."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import islice
from typing import Protocol, TypeVar

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

# Tasks queued for each thread, so that the others stay busy while one task takes long.
TASKS_AHEAD = 16


class Workers(Protocol):
    """The protocol for running a miner's tasks. Implement it to run them on other machines.

    A task may run in another process, and more than once. So the miners pass only module-level
    functions, whose arguments and results can be pickled, and no answer relies on one task seeing
    what another wrote to `shared`.

    Attributes
    ----------
    count : int
        How many tasks run at once.

    Examples
    --------
    >>> import miners, networkx as nx
    >>> class OneByOne:
    ...     count = 1
    ...     def map(self, function, shared, tasks):
    ...         return (function(shared, task) for task in tasks)
    >>> len(miners.delta_closed([nx.path_graph(3)], 1, workers=OneByOne()))
    1
    """

    @property
    def count(self) -> int:
        """How many tasks run at once."""

    def map(
        self, function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        """Run `function(shared, task)` for each task.

        Parameters
        ----------
        function : callable
            The work to do. An exception that it raises must reach the caller.
        shared : object
            The data that every task needs. It may be large, so send it to each machine only once.
        tasks : iterable
            Draw from it a few at a time, and again after yielding each result, even if it had run
            out: a search adds tasks as it sees results.

        Returns
        -------
        iterator
            The results, in the order of the tasks.
        """


class Threads:
    """`Workers` that run tasks on threads of this process. The miners use them by default.

    Parameters
    ----------
    count : int, optional
        The number of threads. The default is one for each core that the process may use.

    Raises
    ------
    ValueError
        If `count` is below 1.

    Examples
    --------
    >>> import miners
    >>> list(miners.Threads(2).map(pow, 10, [1, 2, 3]))
    [10, 100, 1000]
    """

    def __init__(self, count: int | None = None) -> None:
        if count is not None and count < 1:
            raise ValueError(f"the number of threads must be 1 or more, not {count}")
        self.count = count or _usable_cores()

    def map(
        self, function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        """Run `function(shared, task)` for each task, on the threads.

        Parameters
        ----------
        function, shared, tasks
            As for `Workers.map`, but nothing is pickled or copied.

        Yields
        ------
        object
            The results, in the order of the tasks. A task's exception is raised in its turn, and
            tasks that have not started are then cancelled.
        """
        pool, most = ThreadPoolExecutor(self.count), TASKS_AHEAD * self.count
        futures = submit_ahead(lambda t: pool.submit(function, shared, t), tasks, most, deque())
        try:
            for future in futures:
                # An endless wait cannot be interrupted on Windows.
                while not wait([future], timeout=0.2).done:
                    pass
                yield future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def submit_ahead(
    start: Callable[[Task], Result], tasks: Iterable[Task], most: int, running: deque[Result]
) -> Iterator[Result]:
    """Start up to `most` tasks at a time, and yield what `start` returned for each, in order.

    Those started but not yet yielded are kept in `running`, where the caller can cancel them.
    `tasks` is asked again after every yield, even if it had run out: a search adds to it.
    """
    waiting = iter(tasks)
    while True:
        running.extend(map(start, islice(waiting, most - len(running))))
        if not running:
            return
        yield running.popleft()


def as_workers(workers: Workers | int | None) -> Workers:
    """Turn a miner's `workers` option, which may be a number of threads, into `Workers`."""
    return Threads(workers) if workers is None or isinstance(workers, int) else workers


def local_threads(workers: Workers) -> Threads:
    """Threads for work that cannot be sent to another process, or is not worth sending."""
    return workers if isinstance(workers, Threads) else Threads()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
