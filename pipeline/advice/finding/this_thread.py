"""Runs a miner's tasks one after another, in the thread that calls it."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from miners import Threads

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")


class _ThisThread(Threads):
    """The advice's searches are small: to hand their tasks to a pool takes longer than the work."""

    def map(
        self, function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        return (function(shared, task) for task in tasks)


THIS_THREAD = _ThisThread(1)
