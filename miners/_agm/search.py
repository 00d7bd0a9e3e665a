"""What a search is asked for, and what it has found so far."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from miners._agm.codes import Patterns, join_patterns
from miners._graphs import Int64s
from miners._limits import OnProgress, Progress, Watch
from miners._workers import Threads, Workers


class Request(NamedTuple):
    """What tasks need to know. `cap` is the number of patterns past which a search gives up.

    The minimum may rise while a task runs. A task that does not see that only works longer.
    """

    minimum: Int64s
    stop: Int64s
    budget: int | None
    cap: int | None
    connected: bool
    max_vertices: int
    count_occurrences: bool


class Harvest:
    """Patterns by size. Raises the minimum as soon as they show that the budget cannot be kept."""

    def __init__(self, minimum: int, budget: int | None) -> None:
        self.minimum, self.budget, self.count = minimum, budget, 0
        self._parts: dict[int, list[Patterns]] = defaultdict(list)

    def add(self, found: Mapping[int, Patterns], minimum: int = 0) -> None:
        """`minimum` is one that is already known to be needed."""
        self._raise_to(minimum)
        for size, patterns in found.items():
            self._parts[size].append(patterns.at_least(self.minimum))
            self.count += len(self._parts[size][-1].supports)
        if self.budget is not None and self.count > self.budget:
            parts = [part.supports for parts in self._parts.values() for part in parts]
            self._raise_to(minimum_that_fits(np.concatenate(parts), self.budget))

    def by_size(self) -> dict[int, Patterns]:
        joined = {size: join_patterns(parts) for size, parts in sorted(self._parts.items())}
        return {size: patterns for size, patterns in joined.items() if len(patterns.supports)}

    def _raise_to(self, minimum: int) -> None:
        if minimum > self.minimum:
            self.minimum = minimum
            for size, parts in self._parts.items():
                self._parts[size] = [join_patterns(parts).at_least(minimum)]
            self.count = sum(len(parts[0].supports) for parts in self._parts.values())


def minimum_that_fits(supports: Int64s, budget: int) -> int:
    """The smallest minimum that leaves at most `budget` of these supports."""
    excess = len(supports) - budget
    return int(np.partition(supports, excess - 1)[excess - 1]) + 1 if excess > 0 else 1


@dataclass
class Search:
    """The caller's side of a search. `threads` are for work that is not worth sending away."""

    request: Request
    harvest: Harvest
    watch: Watch
    workers: Workers
    threads: Threads
    progress: OnProgress | None

    def collect(self, found: Mapping[int, Patterns], minimum: int = 0) -> None:
        self.harvest.add(found, minimum)
        self.request.minimum[0] = self.harvest.minimum
        if self.request.cap is not None and self.harvest.count > self.request.cap:
            self.watch.halt("patterns")

    def report(self, done: int, total: int) -> None:
        if self.progress:
            self.progress(Progress(done, total, self.harvest.count))

    @property
    def stopped(self) -> bool:
        return self.watch.stopped_by is not None
