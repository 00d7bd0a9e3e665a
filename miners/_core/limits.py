"""Limits on a search, and the watch that stops its kernels."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

StopReason = Literal["patterns", "time", "memory"]


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Where a search gives up. Its result then names the limit in `stopped_by`.

    `memory_mb` is how much the process may grow during the search.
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
    """`done` of `total` parts of the search are finished, and have given `patterns` patterns."""

    done: int
    total: int
    patterns: int


OnProgress = Callable[[Progress], None]


class Watch:
    """Sets `stop[0]`, which kernels poll, at a time or memory limit and when the block is left.

    Leaving covers Ctrl-C: the exception ends the block, and the kernels' threads follow.
    """

    def __init__(self, limits: Limits | None) -> None:
        self.limits = limits or Limits()
        self.stop = np.zeros(1, np.int64)
        self.stopped_by: StopReason | None = None
        self._left = threading.Event()

    def __enter__(self) -> Self:
        if self.limits.seconds or self.limits.memory_mb:
            start = (time.monotonic(), _resident_mb())
            threading.Thread(target=self._patrol, args=start, daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._left.set()
        self.stop[0] = 1

    def halt(self, reason: StopReason) -> None:
        self.stopped_by = self.stopped_by or reason
        self.stop[0] = 1

    def _patrol(self, started: float, started_mb: float) -> None:
        seconds, memory_mb = self.limits.seconds, self.limits.memory_mb
        while not self._left.wait(0.01):
            if seconds and time.monotonic() - started > seconds:
                self.halt("time")
            if memory_mb and _resident_mb() - started_mb > memory_mb:
                self.halt("memory")


def _resident_mb() -> float:
    import psutil

    return psutil.Process().memory_info().rss / 2**20
