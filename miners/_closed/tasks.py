"""One task of the search: a branch of the enumeration tree, and the progress made through it.

A task searches its branch depth first, until its quota of work is spent, its buffer is full or it
is too deep. It then returns its patterns and the part that it has not reached. The general and the
tuned path share this bookkeeping.
"""

from typing import NamedTuple

import numpy as np

from miners._closed.bounds import Bounds
from miners._closed.patterns import FoundPatterns, PatternBuffer, is_full, patterns_in
from miners._core.graphs import Int64s
from miners._core.kernels import kernel_inline

# What a kernel returns when its arrays are too small. Its caller tries again with larger ones.
NO_ROOM = -1
# How far one task may descend. Deeper branches are handed back, so no stack ever has to grow.
_MAX_DESCENT = 40
# A task's quota is at least this many times the work of descending from the root to its branch.
_MIN_WORK_RATIO = 8


class Branch(NamedTuple):
    """A part of the enumeration tree: a path from the root, and some children of its nodes.

    `path` has one child number for each level. `children[level]` are to be searched, with all that
    is below them and within the `bounds`. `pauses` is the number of tasks that had handed work back
    when this branch was queued.
    """

    path: tuple[int, ...]
    children: tuple[range, ...]
    bounds: Bounds
    pauses: int = 0

    @property
    def levels(self) -> int:
        """The number of levels that a task on this branch may use."""
        return len(self.children) + _MAX_DESCENT

    def halves(self) -> list["Branch"]:
        """Share the children at each level between two branches, and return those that get any.

        Every branch must walk its path again, so more pieces would repeat more work.
        """
        earlier, later, odd = [], [], 0
        for children in self.children:
            odd += len(children) % 2
            middle = (len(children) + odd % 2) // 2
            earlier.append(children[:middle])
            later.append(children[middle:])
        return [self._with_children(half) for half in (earlier, later) if any(half)]

    def _with_children(self, children: list[range]) -> "Branch":
        depth = max(level for level, numbers in enumerate(children) if numbers)
        return self._replace(path=self.path[:depth], children=tuple(children[: depth + 1]))


class BranchResult(NamedTuple):
    """What a task returns. `remaining` is the part of its branch that it did not reach."""

    found: FoundPatterns
    visits: int
    remaining: Branch


class BranchTask(NamedTuple):
    """The state of one task, which its kernel updates in place.

    `path` leads to the current node. At each level, the children `next_child[level]:end_child[
    level]` are still to be searched. The task first follows its branch's path down to `start_level`
    and reports nothing on the way. That, `work`, `quota` and `visits` are arrays of one cell.
    """

    path: Int64s
    next_child: Int64s
    end_child: Int64s
    start_level: Int64s
    work: Int64s
    quota: Int64s
    visits: Int64s
    bounds: Bounds
    buffer: PatternBuffer

    @classmethod
    def start(cls, branch: Branch, quota: int, buffer: PatternBuffer) -> "BranchTask":
        path, next_child, end_child = np.zeros((3, branch.levels), np.int64)
        path[: len(branch.path)] = branch.path
        for level, children in enumerate(branch.children):
            next_child[level], end_child[level] = children.start, children.stop
        start_level, work, allowed, visits = np.array([[len(branch.path)], [0], [quota], [0]])
        counters = start_level, work, allowed, visits
        return cls(path, next_child, end_child, *counters, branch.bounds, buffer)

    def result(self, level: int) -> BranchResult:
        """Collect the patterns and what remains, after the kernel paused at `level`."""
        children = map(range, self.next_child[: level + 1], self.end_child[: level + 1])
        remaining = Branch(tuple(self.path[: max(level, 0)].tolist()), tuple(children), self.bounds)
        return BranchResult(patterns_in(self.buffer), int(self.visits[0]), remaining)


@kernel_inline
def is_resuming(task: BranchTask, level: int) -> bool:
    """Whether the node at this level is on the branch's path, so an earlier task has seen to it."""
    return level <= task.start_level[0]


@kernel_inline
def has_child_left(task: BranchTask, level: int) -> bool:
    return is_resuming(task, level + 1) or task.next_child[level] < task.end_child[level]


@kernel_inline
def take_child(task: BranchTask, level: int) -> int:
    """Return the number of the child to descend to from this level."""
    if not is_resuming(task, level + 1):
        task.path[level] = task.next_child[level]
        task.next_child[level] += 1
    return task.path[level]


@kernel_inline
def ascend(task: BranchTask, level: int) -> int:
    """Leave the node at this level, and return its parent's level."""
    task.start_level[0] = min(task.start_level[0], level - 1)
    return level - 1


@kernel_inline
def must_pause(task: BranchTask, level: int) -> bool:
    """Whether the task has spent its quota, filled its buffer or reached its deepest level."""
    return task.work[0] > task.quota[0] or is_full(task.buffer) or level + 1 == len(task.next_child)


@kernel_inline
def record_visit(task: BranchTask, level: int, visits: int, children: int) -> None:
    """Count a node as `visits` visits, and line up its children to be searched next.

    A node on the path down to the branch was counted by an earlier task. The work of passing it
    again raises the quota instead, so that a deep branch still gets a useful amount done.
    """
    if is_resuming(task, level):
        task.quota[0] = max(task.quota[0], _MIN_WORK_RATIO * task.work[0])
    else:
        task.visits[0] += visits
        task.next_child[level], task.end_child[level] = 0, children
