"""Lets one step of reading a log run behind the step before it."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any


class Lane:
    """Makes calls in their order: on a thread of its own if some may wait there, else at once.

    A call's error is raised by a later `do`, or by `catch_up`.
    """

    def __init__(self, most_waiting: int) -> None:
        self._most_waiting = most_waiting
        self._thread = ThreadPoolExecutor(1)  # It starts with its first call.
        self._waiting: deque[Future[None]] = deque()

    def do(self, function: Callable[..., None], *arguments: Any) -> None:
        if not self._most_waiting:
            function(*arguments)
            return
        if len(self._waiting) == self._most_waiting:
            self._waiting.popleft().result()
        self._waiting.append(self._thread.submit(function, *arguments))

    def catch_up(self) -> None:
        while self._waiting:
            self._waiting.popleft().result()

    def close(self) -> None:
        """Drops the calls that have not begun, and waits for the one that has."""
        self._thread.shutdown(cancel_futures=True)
