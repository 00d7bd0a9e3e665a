"""A search tree walked in short tasks, each of which hands back the branches it did not reach.

Tasks end by counted work and are queued in a fixed order. So the patterns, their order and the
point at which a cap bites are the same for any number of workers.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import GraphSet, Int32s, Int64s
from miners._core.limits import OnProgress, Progress, Watch
from miners._core.workers import Threads, Workers, local_threads

_FIRST_TASKS = 48
# How far one task may descend. Deeper branches are handed back, so no stack ever has to grow.
_DESCENT = 40
# Large patterns count as several visits, so that a cap on visits bounds memory too.
_EDGES_PER_VISIT = 16
# A task does at least this many times the work of finding its way back to its branch.
WORTHWHILE = 8
# The cells of a task's meter.
WORK, QUOTA, VISITS = 0, 1, 2


class Branch(NamedTuple):
    """The children `first:end` of the node that `path`, a child number for each level, leads to.

    `pauses` counts the tasks that had used up their share of work when this one was queued.
    """

    path: tuple[int, ...]
    first: int
    end: int
    pauses: int = 0


class Cursor(NamedTuple):
    """For each level, the children of the current node that are yet to be walked."""

    start_level: int
    next_child: Int64s
    end_child: Int64s


class Found(NamedTuple):
    """Patterns laid end to end: `sizes` tells how many rows of `edges` each one has.

    Rows count items from the most frequent one, so that they are the same at any minimum.
    """

    supports: Int64s
    supergraph_supports: Int64s
    sizes: Int64s
    edges: Int32s


class Walked(NamedTuple):
    found: Found
    visits: int
    left: list[Branch]


class Tree(NamedTuple):
    """`walk(shared, branch)` finds closed patterns, or all frequent ones if asked to.

    Where the last roots have the most below them, they go first, or they would be walked alone.
    """

    walk: Callable[[Any, Branch], Walked]
    shared: Any
    roots: int
    last_root_first: bool = False


class Forest(Protocol):
    """One set of graphs, prepared for a search at the requested minimum or any higher one."""

    # A support that no pattern reaches.
    ceiling: int

    def tree_at(self, minimum: int) -> Tree: ...

    def tabulate(self, found: Found) -> GraphSet: ...


@dataclass(frozen=True)
class _Drain(Iterator[Branch]):
    """Unlike a generator, it goes on when a queue that had run out is added to."""

    queue: deque[Branch]

    def __next__(self) -> Branch:
        if not self.queue:
            raise StopIteration
        return self.queue.popleft()


@dataclass(frozen=True)
class Outcome:
    """`count` is the number of wanted patterns in `found`."""

    found: Found
    count: int
    finished: bool


@dataclass(frozen=True)
class Search:
    """`delta` is None when all frequent patterns are wanted."""

    delta: Fraction | None
    workers: Workers
    watch: Watch
    progress: OnProgress | None

    @property
    def threads(self) -> Threads:
        return local_threads(self.workers)

    def run(
        self, tree: Tree, *, max_patterns: float, max_visits: float, keep_unwanted: bool = False
    ) -> Outcome:
        """Walk the tree until it ends, a cap is passed or the watch says stop."""
        # Even a tree without roots gets a task, whose empty arrays have the right shape.
        queue = deque(_split(Branch((), 0, tree.roots), _FIRST_TASKS) or [Branch((), 0, 0)])
        if tree.last_root_first:
            queue.reverse()
        parts: list[Found] = []
        total, patterns, visits, pauses, finished = len(queue), 0, 0, 0, True
        for found, task_visits, left in self._walk_all(tree, queue):
            wanted = self.wanted(found)
            parts.append(found if keep_unwanted else select(found, wanted))
            halves = [half for branch in left for half in _split(branch, 2)]
            pauses += bool(halves)
            queue.extend(half._replace(pauses=pauses) for half in halves)
            total += len(halves)
            patterns += int(wanted.sum())
            visits += task_visits + len(found.edges) // _EDGES_PER_VISIT
            if self.progress:
                self.progress(Progress(len(parts), total, patterns))
            if patterns > max_patterns or visits > max_visits or self.watch.stopped_by:
                finished = False
                break
        found = Found(*(np.concatenate(column) for column in zip(*parts, strict=True)))
        return Outcome(found, patterns, finished)

    def wanted(self, found: Found) -> NDArray[np.bool_]:
        """Which patterns are δ-closed, in exact arithmetic."""
        supports, supergraph_supports = found.supports, found.supergraph_supports
        if self.delta is None:
            return np.ones(len(supports), np.bool_)
        kept, whole = (1 - self.delta).as_integer_ratio()
        exact = np.int64 if whole * int(supports.max(initial=1)) < 2**63 else object
        tolerated = supergraph_supports.astype(exact) * whole < supports.astype(exact) * kept
        return tolerated | (supergraph_supports == 0)

    def _walk_all(self, tree: Tree, queue: deque[Branch]) -> Iterator[Walked]:
        while queue:  # Other `Workers` than ours may stop when the queue first runs out.
            yield from self.workers.map(tree.walk, tree.shared, _Drain(queue))


def select(found: Found, chosen: NDArray[np.bool_]) -> Found:
    if chosen.all():
        return found
    return Found(
        found.supports[chosen],
        found.supergraph_supports[chosen],
        found.sizes[chosen],
        found.edges[np.repeat(chosen, found.sizes)],
    )


def cursor_at(branch: Branch) -> Cursor:
    """A cursor that leads down the branch's path, and then through its children."""
    next_child = np.array([*branch.path, branch.first, *[0] * _DESCENT], np.int64)
    end_child = next_child + 1
    end_child[len(branch.path)] = branch.end
    return Cursor(len(branch.path), next_child, end_child)


def branches_left(cursor: Cursor, level: int) -> list[Branch]:
    """What a walk that paused at `level` has not reached."""
    path = (cursor.next_child[:level] - 1).tolist()
    return [
        Branch(tuple(path[:above]), int(cursor.next_child[above]), int(cursor.end_child[above]))
        for above in range(cursor.start_level, level + 1)
    ]


def _split(branch: Branch, count: int) -> list[Branch]:
    length = branch.end - branch.first
    cuts = [branch.first + length * part // count for part in range(count + 1)]
    return [Branch(branch.path, first, end) for first, end in pairwise(cuts) if first < end]
