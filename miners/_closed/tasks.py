"""One task of the search: a branch of the enumeration tree, and the progress made through it.

A task searches its branch depth first, until its quota of work is spent, its buffer is full or it
is too deep. It then returns its patterns and the branches that it has not reached. The general and
the tuned path share this bookkeeping.
"""

from typing import NamedTuple

import numpy as np

from miners._closed.patterns import FoundPatterns, PatternBuffer, is_full, new_buffer, patterns_in
from miners._core.graphs import Int64s
from miners._core.kernels import kernel_inline

# What a kernel returns when its arrays are too small. Its caller tries again with larger ones.
NO_ROOM = -1
# How far one task may descend. Deeper branches are handed back, so no stack ever has to grow.
_MAX_DESCENT = 40
# A task's quota is at least this many times the work of descending from the root to its branch.
_MIN_WORK_RATIO = 8


class Branch(NamedTuple):
    """The children `first:end` of one node of the enumeration tree, with all that is below them.

    `path` leads from the root to that node, by one child number for each level. `pauses` is the
    number of tasks that had handed work back when this branch was queued.
    """

    path: tuple[int, ...]
    first: int
    end: int
    pauses: int = 0


class BranchResult(NamedTuple):
    """What a task returns. `remaining` lists the branches that it did not reach."""

    found: FoundPatterns
    visits: int
    remaining: list[Branch]


class BranchTask(NamedTuple):
    """The state of one task, which its kernel updates in place.

    At each level, the children `next_child[level]:end_child[level]` are still to be searched. The
    levels before `start_level` only lead down the branch's path, and report nothing. `work`,
    `quota` and `visits` are arrays of one cell.
    """

    start_level: int
    next_child: Int64s
    end_child: Int64s
    work: Int64s
    quota: Int64s
    visits: Int64s
    buffer: PatternBuffer

    @classmethod
    def start(cls, branch: Branch, quota: int, columns: int, most_edges: int = 0) -> "BranchTask":
        """Set up a task whose buffer has `columns` numbers for each edge.

        `most_edges` bounds the size of a pattern. It is needed only if a level can add many edges.
        """
        next_child = np.array([*branch.path, branch.first, *[0] * _MAX_DESCENT], np.int64)
        end_child = next_child + 1
        end_child[len(branch.path)] = branch.end
        work, quota_cell, visits = np.array([[0], [quota], [0]], np.int64)
        buffer = new_buffer(most_edges or len(next_child), columns)
        return cls(len(branch.path), next_child, end_child, work, quota_cell, visits, buffer)

    def result(self, level: int) -> BranchResult:
        """Collect the patterns and the remaining branches, after the kernel paused at `level`."""
        path = (self.next_child[:level] - 1).tolist()
        remaining = [
            Branch(tuple(path[:depth]), int(self.next_child[depth]), int(self.end_child[depth]))
            for depth in range(self.start_level, level + 1)
        ]
        return BranchResult(patterns_in(self.buffer), int(self.visits[0]), remaining)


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
    if level > task.start_level:
        task.visits[0] += visits
        task.next_child[level], task.end_child[level] = 0, children
    else:
        task.quota[0] = max(task.quota[0], _MIN_WORK_RATIO * task.work[0])
