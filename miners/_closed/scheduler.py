"""Runs the search of an enumeration tree (§3) as many short tasks, and collects their patterns.

The paper searches by one recursion. Here each task hands back the part that it did not reach,
and that is halved and queued, which keeps all workers busy. A task ends after a counted amount of
work, and the queue has a fixed order. So the patterns, their order and the point at which a cap is
passed are the same for any number of workers.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from miners._closed.bounds import Bounds, Leaders
from miners._closed.ordering import Decoder
from miners._closed.patterns import FoundPatterns, concatenate, select
from miners._closed.tasks import Branch, BranchResult
from miners._core.graph_lookup import ListGraphs
from miners._core.graphs import Int64s
from miners._core.limits import OnProgress, Progress, Watchdog
from miners._core.workers import Threads, Workers, local_threads

_INITIAL_TASKS = 48
# Every this many edges written count as one more visit, so that a cap on visits bounds memory too.
_EDGES_PER_VISIT = 16


class EnumerationTree(NamedTuple):
    """The tree of patterns at one minimum support, whose `roots` are the frequent items.

    `search_branch(shared, branch)` runs one task. It returns candidates for the δ test, or every
    frequent pattern if those were asked for. Set `last_root_first` if the last roots have the
    largest subtrees: started last, they would leave the other workers idle.
    """

    search_branch: Callable[[Any, Branch], BranchResult]
    shared: Any
    roots: int
    last_root_first: bool = False


class SearchSpace(Protocol):
    """A set of graphs, prepared for a search at the requested minimum support or any higher one.

    The general and the tuned path each implement it. `ceiling` is a support that no pattern has.
    """

    ceiling: int

    @property
    def decoder(self) -> Decoder: ...

    def tree_at(self, minimum: int) -> EnumerationTree: ...

    def graph_lists(self, found: FoundPatterns, order: Int64s) -> ListGraphs | None:
        """Return a reader of the patterns' graphs, if the search has kept them."""


@dataclass(frozen=True)
class _QueueIterator(Iterator[Branch]):
    """Takes branches from a queue. Unlike a generator, it resumes if the queue is refilled."""

    queue: deque[Branch]

    def __next__(self) -> Branch:
        if not self.queue:
            raise StopIteration
        return self.queue.popleft()


@dataclass(frozen=True)
class SearchOutcome:
    """The patterns of one run. `count` of them belong in the result.

    `finished` is false if a cap or a limit ended the run early.
    """

    found: FoundPatterns
    count: int
    finished: bool


@dataclass(frozen=True)
class TreeSearch:
    """Searches enumeration trees with the settings of one call to `delta_closed`.

    `delta` is None when all frequent patterns are wanted.
    """

    delta: Fraction | None
    bounds: Bounds
    workers: Workers
    watch: Watchdog
    progress: OnProgress | None

    @property
    def threads(self) -> Threads:
        return local_threads(self.workers)

    def run(
        self,
        tree: EnumerationTree,
        max_patterns: float = math.inf,
        max_visits: float = math.inf,
        *,
        keep_all: bool = False,
        floor: int = 0,
        leaders: Leaders | None = None,
    ) -> SearchOutcome:
        """Search the tree until it is exhausted, a cap is passed or a limit is reached.

        With `keep_all`, the outcome also holds the candidates that fail the δ test. Patterns with
        a support below `floor` are skipped, and those that rank below the `leaders` may be.
        """
        bounds = self.bounds._replace(last_support=floor)
        queue = deque(Branch((), (roots,), bounds) for roots in _root_ranges(tree))
        parts: list[FoundPatterns] = []
        total, patterns, visits, pauses, finished = len(queue), 0, 0, 0, True
        for found, task_visits, remaining in self._run_tasks(tree, queue):
            accepted = self.accepted(found)
            parts.append(found if keep_all else select(found, accepted))
            if leaders:
                bounds = leaders.tighten(bounds, found.supports[accepted], found.sizes[accepted])
            halves = remaining.halves()
            pauses += bool(halves)
            queue.extend(half._replace(bounds=bounds, pauses=pauses) for half in halves)
            total += len(halves)
            patterns += int(accepted.sum())
            visits += task_visits + int(found.sizes.sum()) // _EDGES_PER_VISIT
            if self.progress:
                self.progress(Progress(len(parts), total, patterns))
            if patterns > max_patterns or visits > max_visits or self.watch.stopped_by:
                finished = False
                break
        return SearchOutcome(concatenate(parts), patterns, finished)

    def accepted(self, found: FoundPatterns) -> NDArray[np.bool_]:
        """Flag the patterns that belong in the result: the δ-closed ones (Proposition 3), or all.

        The test is done in integers, because in floating point (1 − 0.7) · 10 is above 3.
        """
        supports, supergraph_supports = found.supports, found.supergraph_supports
        if self.delta is None:
            return np.ones(len(supports), np.bool_)
        numerator, denominator = (1 - self.delta).as_integer_ratio()
        exact = np.int64 if denominator * int(supports.max(initial=1)) < 2**63 else object
        below = supergraph_supports.astype(exact) * denominator < supports.astype(exact) * numerator
        return below | (supergraph_supports == 0)

    def _run_tasks(self, tree: EnumerationTree, queue: deque[Branch]) -> Iterator[BranchResult]:
        while queue:  # A caller's own `Workers` may stop when the queue first runs empty.
            yield from self.workers.map(tree.search_branch, tree.shared, _QueueIterator(queue))


def _root_ranges(tree: EnumerationTree) -> list[range]:
    """Share the roots evenly between the first tasks, in the order in which those should start."""
    cuts = [tree.roots * part // _INITIAL_TASKS for part in range(_INITIAL_TASKS + 1)]
    # An empty tree still gets a task, so that the result has arrays of the right shape.
    ranges = [range(first, end) for first, end in pairwise(cuts) if first < end] or [range(0)]
    return ranges[::-1] if tree.last_root_first else ranges
