"""`Workers` that send each task to a Dask cluster."""

import pickle
import secrets
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any

from distributed import Client, Future

from miners._core.workers import Result, Shared, Task, submit_ahead
from pipeline.runtime.errors import TroddenError

# How long a cluster may be without any worker, as while a dead one is replaced.
NO_WORKER_SECONDS = 60.0


class DaskWorkers:
    """Implements `miners.Workers` on a Dask client.

    The data that all tasks share is passed through a file in `scratch`. If it were scattered to a
    worker instead, it would be lost when that worker died.
    """

    def __init__(self, client: Client, scratch: Path) -> None:
        self.client = client
        self.scratch = scratch
        self.count = max(1, sum(client.nthreads().values()))

    def map(
        self, function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        """Yield `function(shared, task)` for each task, in order."""
        shared_file = self.scratch / f"shared-{secrets.token_hex(8)}.pickle"
        with shared_file.open("xb") as file:
            pickle.dump((function, shared), file, pickle.HIGHEST_PROTOCOL)
        numbers, running = count(), deque[Future]()

        def start(task: Task) -> Future:
            key = (function.__name__.strip("_"), shared_file.stem, next(numbers))
            # As bytes, because Dask would take a task's tuples and lists apart.
            return self.client.submit(_run, shared_file, pickle.dumps(task), key=key)

        try:
            for future in submit_ahead(start, tasks, 3 * self.count, running):
                yield self._result(future)
        finally:
            for future in running:
                future.release()

    def _result(self, future: Future) -> Any:
        """Wait for a task, and return its result or raise its error."""
        # Dask's own time-outs do not fire in every state, so the waiting is done here.
        finished, last_seen_workers = threading.Event(), time.monotonic()
        future.add_done_callback(lambda _: finished.set())
        while not finished.wait(1):
            if self.client.nthreads():
                last_seen_workers = time.monotonic()
            elif time.monotonic() - last_seen_workers > NO_WORKER_SECONDS:
                raise TroddenError(
                    "The cluster has no workers left. The store is unchanged: "
                    "start some with `dask worker ADDRESS`, and run again."
                )
        result, error = future.result()
        if error:
            raise error
        return result


def _run(shared_file: Path, task: bytes) -> tuple[Any, Exception | None]:
    """Run one task on a worker, and return (result, None) or (None, error).

    The error is returned, not raised, because a client that cannot unpickle a raised error waits
    for ever.
    """
    try:
        function, shared = _load(shared_file)
        return function(shared, pickle.loads(task)), None
    except Exception as error:
        try:
            sendable = pickle.loads(pickle.dumps(error))
        except Exception:
            sendable = RuntimeError(repr(error))
        sendable.add_note(f"On a worker:\n{traceback.format_exc(limit=-20)}")
        return None, sendable


@lru_cache(maxsize=1)
def _load(shared_file: Path) -> Any:
    with shared_file.open("rb") as file:
        return pickle.load(file)
