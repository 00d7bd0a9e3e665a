"""The paper's main algorithm: partial reverse search (§4.3, Fig. 9).

A pattern's parent is its minimum DFS code without the last edge, which arranges all frequent
patterns in a tree (§3). The search goes through that tree depth first. It is *partial* because it
skips the subtrees that hold no closed pattern. Fig. 9's LocalSearch is divided like this:

line 11, frequent?           `build_blanket`, at the parent
line 12, minimum code?       `is_minimal`
lines 13 and 17, pruning     `unpruned_children`, called by `_local_search`
line 14, δ-closed?           `best_support`, called by `_local_search`
lines 15 and 16, recursion   `_reverse_search`

The recursion is a loop over an explicit stack, so that a task can pause and hand the rest of its
branch to others (see `tasks.py`). A pattern's *level* is its number of edges.
"""

from typing import NamedTuple

from miners._closed.bounds import is_in_reach
from miners._closed.general.blanket import (
    SUPPORT,
    best_support,
    edge_at,
    list_children,
)
from miners._closed.general.descending import build_blanket, embed_child, embed_root
from miners._closed.general.dfs_code import (
    EDGES,
    END,
    KIND,
    START,
    DfsCode,
    pop_edge,
    push_edge,
    trace_rightmost_path,
)
from miners._closed.general.graph_lists import most_list_bytes, write_list
from miners._closed.general.host import HostGraphs
from miners._closed.general.minimum_code import is_minimal
from miners._closed.general.pruning import unpruned_children
from miners._closed.general.stack import SearchStack, first_block, larger_block, new_stack, node_at
from miners._closed.patterns import Bytes, add_pattern, new_buffer
from miners._closed.tasks import (
    NO_ROOM,
    Branch,
    BranchResult,
    BranchTask,
    ascend,
    has_child_left,
    is_resuming,
    must_pause,
    record_visit,
    take_child,
)
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import as_int, kernel, kernel_inline

# Each task must embed its branch's path again, so quotas grow in a long search, up to this factor.
_MAX_QUOTA_FACTOR = 8
# Work is counted in embeddings. What a pattern costs besides them is worth about this many.
_WORK_PER_PATTERN = 100
_NO_LIST = -1


class ReverseSearchInput(NamedTuple):
    """What all tasks of one search share.

    A pattern is dropped if a frequent extension has all of its support, or more than
    `support_ratio` (1 − δ) times it, unless `keep_all` is set. `prune` turns on both kinds of
    blanket pruning. `quota` is the work allowed to a task, and `stop[0]` is set to end the search.
    """

    host: HostGraphs
    minimum: int
    support_ratio: float
    keep_all: bool
    prune: bool
    quota: int
    stop: Int64s


class ReverseSearch(NamedTuple):
    """A search's input, and the memory of finished tasks: fresh pages take time to clear."""

    shared: ReverseSearchInput
    spare_blocks: list[Bytes]


def search_branch(search: ReverseSearch, branch: Branch) -> BranchResult:
    """Run one task. If its stack proves too small, start it again with a larger one."""
    shared, host = search.shared, search.shared.host
    quota = shared.quota * min(_MAX_QUOTA_FACTOR, 1 + branch.pauses)
    try:
        block = search.spare_blocks.pop()
    except IndexError:
        block = first_block(host)
    while True:
        buffer = new_buffer(branch.levels, 3, most_list_bytes(len(host.weights)))
        task = BranchTask.start(branch, quota, buffer)
        level = _reverse_search(shared, new_stack(host, branch.levels, block), task)
        if level != NO_ROOM or shared.stop[0]:
            search.spare_blocks.append(block)
            return task.result(level)
        block = larger_block(block)


@kernel
def _reverse_search(shared: ReverseSearchInput, stack: SearchStack, task: BranchTask) -> int:
    """Search a branch depth first. Return the level at which it ended or paused, or NO_ROOM."""
    host, code, level = shared.host, stack.code, as_int(0)
    while True:
        while not has_child_left(task, level):
            if level == 0:
                return level
            pop_edge(code)
            level = ascend(task, level)
        if must_pause(task, level):
            return level
        child = take_child(task, level)
        if level == 0:
            kind = 2 * child
            if embed_root(host, stack, kind) == NO_ROOM:
                return NO_ROOM
            if build_blanket(host, stack, kind, shared.minimum, shared.stop) == NO_ROOM:
                return NO_ROOM
            child = 0
            while stack.entries[child, KIND] != kind:
                child += 1
        parents = node_at(stack, level).blanket
        support = parents[child, SUPPORT]
        push_edge(code, edge_at(parents, child))
        level += 1
        task.work[0] += level
        is_wanted = is_resuming(task, level) or is_in_reach(task.bounds, support, level)
        if not is_wanted or not is_minimal(code, stack.traversal, shared.stop):
            record_visit(task, level, as_int(0), as_int(0))
            continue
        rows = embed_child(host, stack, child, shared.stop)
        if rows == NO_ROOM or shared.stop[0]:  # A stop may have cut `is_minimal` short.
            return NO_ROOM
        graphs = build_blanket(host, stack, as_int(0), shared.minimum, shared.stop)
        if graphs == NO_ROOM:
            return NO_ROOM
        task.work[0] += _WORK_PER_PATTERN + rows
        stack.list_starts[level] = _NO_LIST
        if level > 1 and support == stack.supports[level - 1]:
            stack.list_starts[level] = stack.list_starts[level - 1]
        stack.supports[level] = support
        record_visit(task, level, as_int(1), _local_search(shared, stack, graphs, task))


@kernel_inline
def _local_search(
    shared: ReverseSearchInput, stack: SearchStack, graphs: int, task: BranchTask
) -> int:
    """Prune, and report the current pattern, which is in so many `graphs`, if it may be δ-closed.

    Return the number of children to search. They are the blanket's first entries.
    """
    code, level = stack.code, stack.code.size[EDGES]
    node, support = node_at(stack, level), stack.supports[level]
    trace_rightmost_path(code)
    children, best = list_children(code, node.blanket), best_support(node.blanket)
    if is_resuming(task, level):
        return children
    if shared.prune and best == support:
        children = unpruned_children(shared.host, code, node, support, children, stack.queue)
    is_absorbed = best >= min(support, int(shared.support_ratio * support) + 1)
    if level >= task.bounds.min_edges and (shared.keep_all or not is_absorbed):
        if stack.list_starts[level] == _NO_LIST:
            stack.list_starts[level] = write_list(task.buffer, stack.survey.graphs[:graphs])
        _draft_code(code, task.buffer.draft)
        add_pattern(task.buffer, support, best, level, stack.list_starts[level])
    return children


@kernel_inline
def _draft_code(code: DfsCode, draft: Int32s) -> None:
    """Write out the code, with its kinds numbered from the most frequent one down."""
    for step in range(code.size[EDGES]):
        draft[step, START], draft[step, END] = code.arcs[2 * step, START], code.arcs[2 * step, END]
        draft[step, KIND] = len(code.kinds) - 1 - code.arcs[2 * step, KIND]
