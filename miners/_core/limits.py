"""Limits on a search, reports of its progress, and the watchdog that stops its kernels."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

StopReason = Literal["patterns", "time", "memory"]


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Limits at which a search stops early. Its result then names the limit in `stopped_by`.

    Parameters
    ----------
    patterns : int, optional
        The most patterns to return.
    seconds : float, optional
        The longest that the search may take, by the clock.
    memory_mb : int, optional
        How far the process's resident memory may grow during the search, in MiB.

    Raises
    ------
    ValueError
        If a limit is not above 0.

    Examples
    --------
    >>> import miners, networkx as nx
    >>> limits = miners.Limits(patterns=2)
    >>> result = miners.delta_closed([nx.path_graph(5)], 1, all_frequent=True, limits=limits)
    >>> len(result), result.stopped_by
    (2, 'patterns')
    """

    patterns: int | None = None
    seconds: float | None = None
    memory_mb: int | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not value > 0:
                raise ValueError(f"the limit on {name} must be above 0, not {value}")


@dataclass(frozen=True)
class Progress:
    """How far a search has come. A miner passes one to its `progress` function as it goes.

    Attributes
    ----------
    done, total : int
        How many parts of the search are finished, and how many there are. Parts differ in size,
        and `total` can change as the search goes on.
    patterns : int
        How many patterns have been found so far.

    Examples
    --------
    >>> import miners, networkx as nx
    >>> reports = []
    >>> result = miners.delta_closed([nx.path_graph(3)], 1, progress=reports.append)
    >>> reports[-1].done == reports[-1].total, reports[-1].patterns
    (True, 1)
    """

    done: int
    total: int
    patterns: int


OnProgress = Callable[[Progress], None]


class Watchdog:
    """A context manager that tells kernels to stop, by setting `stop[0]`, which they poll.

    It does so at a time or memory limit, and when its block ends. That covers Ctrl-C, which
    kernels cannot hear: the exception ends the block, and their threads then return.
    """

    def __init__(self, limits: Limits | None) -> None:
        self.limits = limits or Limits()
        self.stop = np.zeros(1, np.int64)
        self.stopped_by: StopReason | None = None
        self._exited = threading.Event()

    def __enter__(self) -> Self:
        if self.limits.seconds or self.limits.memory_mb:
            start = (time.monotonic(), _resident_mb())
            threading.Thread(target=self._poll_limits, args=start, daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._exited.set()
        self.stop[0] = 1

    def halt(self, reason: StopReason) -> None:
        """Stop the search. Only the first reason is kept."""
        self.stopped_by = self.stopped_by or reason
        self.stop[0] = 1

    def _poll_limits(self, started: float, started_mb: float) -> None:
        seconds, memory_mb = self.limits.seconds, self.limits.memory_mb
        while not self._exited.wait(0.01):
            if seconds and time.monotonic() - started > seconds:
                self.halt("time")
            if memory_mb and _resident_mb() - started_mb > memory_mb:
                self.halt("memory")


def _resident_mb() -> float:
    import psutil

    return psutil.Process().memory_info().rss / 2**20
