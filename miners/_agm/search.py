"""What both searches share: their options, the pattern budget, and progress reports.

None of this is in the papers, which always search to the end at one fixed minimum support.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import CodedPatterns
from miners._core.graphs import Int32s, Int64s
from miners._core.limits import Limits, OnProgress, Progress, StopReason, Watchdog
from miners._core.workers import Threads, Workers


class SearchOptions(NamedTuple):
    """The options of one call of `agm`, in the form that is sent to tasks.

    `minimum` (the minimum support) and `stop` (a flag to give up) are arrays of one number, so that
    running kernels see them change. A budget may raise the minimum while a task runs. A task in
    another process does not see that, and only works longer.
    """

    minimum: Int64s
    stop: Int64s
    budget: int | None
    limits: Limits
    connected: bool
    max_vertices: int
    count_occurrences: bool


class PatternCollector:
    """Gathers frequent patterns by size, and raises `minimum` whenever they exceed the budget.

    `count` is the number of patterns so far that reach the current minimum.
    """

    def __init__(self, minimum: int, budget: int | None) -> None:
        self.minimum, self.budget, self.count = minimum, budget, 0
        self._parts: dict[int, list[CodedPatterns]] = defaultdict(list)
        self._supports = np.empty(0, np.int64)
        self._stored = self._result_bytes = 0

    def add(self, found: Mapping[int, CodedPatterns], minimum: int = 0) -> None:
        """Take in patterns. `minimum` is one that another collector has already had to raise to."""
        self.minimum = max(self.minimum, minimum)
        if self.budget is not None:
            self._fit([patterns.supports for patterns in found.values()], self.budget)
        for size, patterns in found.items():
            frequent = patterns.at_least(self.minimum)
            self._parts[size].append(frequent)
            self._stored += len(frequent.supports)
            self._result_bytes += _result_bytes(frequent)
        self.count = self._stored if self.budget is None else len(self._supports)
        # Dropping patterns below a raised minimum copies the rest, so wait until they are many.
        if self._stored > 4 * self.count:
            kept = {size: [patterns] for size, patterns in self.by_size().items()}
            self._parts, self._stored = defaultdict(list, kept), self.count

    def limit_passed(self, limits: Limits) -> StopReason | None:
        """Name the limit on patterns or memory that the collected patterns exceed, if any.

        With a budget there is none: a later rise of the minimum may yet shrink the result.
        """
        if self.budget is None:
            if limits.patterns and self.count > limits.patterns:
                return "patterns"
            if limits.memory_mb and self._result_bytes > limits.memory_mb * 2**20:
                return "memory"
        return None

    def by_size(self) -> dict[int, CodedPatterns]:
        """Give the patterns that reach the current minimum, by their number of vertices."""
        joined = {}
        for size, parts in sorted(self._parts.items()):
            columns = zip(*(part.at_least(self.minimum) for part in parts), strict=True)
            joined[size] = CodedPatterns._make(map(np.concatenate, columns))
        return {size: patterns for size, patterns in joined.items() if len(patterns.supports)}

    def _fit(self, new_supports: list[Int64s], budget: int) -> None:
        """Raise the minimum just enough that at most `budget` of the supports so far reach it."""
        supports = np.concatenate([self._supports, *new_supports])
        if len(supports) > budget:
            best_left_out = np.partition(supports, -budget - 1)[-budget - 1]
            self.minimum = max(self.minimum, int(best_left_out) + 1)
        self._supports = supports[supports >= self.minimum]


def _result_bytes(patterns: CodedPatterns) -> int:
    """Estimate the patterns' memory at its peak, when they are copied and decoded into edges."""
    return 3 * sum(part.nbytes for part in patterns) + 12 * int(np.count_nonzero(patterns.codes))


@dataclass
class AgmSearch:
    """The state of a running search that stays in the calling process.

    `workers` run the search's tasks, perhaps elsewhere. `threads` are always local, for work that
    is not worth sending away.
    """

    options: SearchOptions
    collector: PatternCollector
    watch: Watchdog
    workers: Workers
    threads: Threads
    progress: OnProgress | None

    def collect(self, found: Mapping[int, CodedPatterns], minimum: int = 0) -> None:
        """Store patterns, pass any rise of the minimum on to the tasks, and stop at a limit."""
        self.collector.add(found, minimum)
        self.options.minimum[0] = self.collector.minimum
        if reason := self.collector.limit_passed(self.options.limits):
            self.watch.halt(reason)

    def report(self, done: int, total: int) -> None:
        if self.progress:
            self.progress(Progress(done, total, self.collector.count))

    @property
    def stopped(self) -> bool:
        return self.watch.stopped_by is not None


class SearchFacts(NamedTuple):
    """What `levels` and `association_rules` need to know of a search besides its patterns.

    `item_labels` gives each item's vertex label. `item_count` counts the items that occur, frequent
    or not, and `edge_set_count` includes the empty set.
    """

    total_weight: int
    unique_labels: bool
    connected: bool
    max_vertices: int
    item_labels: Int32s
    item_count: int
    edge_set_count: int
