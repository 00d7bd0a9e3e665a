"""The paper's main algorithm: partial reverse search (§4.3, Fig. 9).

A pattern's parent is its minimum DFS code without the last edge, which arranges all frequent
patterns in a tree (§3). The search goes through that tree depth first. It is *partial* because it
skips the subtrees that hold no closed pattern. Fig. 9's LocalSearch is divided like this:

line 11, frequent?           `list_children`, at the parent
line 12, minimum code?       `_enter_child`
line 13, left blanket        `is_left_pruned`, called by `_local_search`
line 14, δ-closed?           `best_support`, called by `_local_search`
lines 15 and 16, recursion   `_reverse_search`
line 17, right blanket       `unpruned_children`, called by `_local_search`

The recursion is a loop over an explicit stack, so that a task can pause and hand the rest of its
branch to others (see `tasks.py`). A pattern's *level* is its number of edges.
"""

from typing import NamedTuple

import numpy as np

from miners._closed.general.blanket import (
    COLUMNS,
    SUPPORT,
    CountingScratch,
    CurrentPattern,
    best_support,
    count_at_vertex,
    edge_at,
    inherit,
    list_children,
)
from miners._closed.general.dfs_code import (
    EDGES,
    END,
    START,
    VERTICES,
    DfsCode,
    Extension,
    empty_code,
    pop_edge,
    push_edge,
    trace_rightmost_path,
)
from miners._closed.general.embeddings import EmbeddingTable, embed_extension, embed_first_edge
from miners._closed.general.host import KIND, SLOT, HostGraphs, UInt32s
from miners._closed.general.minimum_code import Traversal, is_minimal, new_traversal
from miners._closed.general.pruning import MAX_DETOUR, is_left_pruned, unpruned_children
from miners._closed.patterns import PatternBuffer, add_pattern
from miners._closed.tasks import NO_ROOM, Branch, BranchResult, BranchTask, must_pause, record_visit
from miners._core.graphs import Int64s
from miners._core.kernels import as_int, kernel, kernel_helper, kernel_inline
from miners._core.kernels.intrinsics import matrix_at

# The number of cells for embeddings that a task starts with. Its other arrays are sized from it.
INITIAL_CAPACITY = 1 << 22
_BYTES_PER_CELL = 8
# Each task must embed its branch's path again, so quotas grow in a long search, up to this factor.
_MAX_QUOTA_FACTOR = 16
# The columns of `_SearchState.ends`.
_CELLS, _ROWS, _BLANKET = 0, 1, 2


class ReverseSearchInput(NamedTuple):
    """What all tasks of one search share.

    A pattern is dropped if a frequent extension has all of its support, or more than
    `support_ratio` (1 − δ) times it, unless `keep_all` is set. `prune` turns on both kinds of
    blanket pruning. `quota` is the work allowed to a task, and `stop[0]` is set to end the search.
    """

    host: HostGraphs
    item_supports: Int64s
    minimum: int
    support_ratio: float
    keep_all: bool
    prune: bool
    quota: int
    stop: Int64s


class _SearchState(NamedTuple):
    """One task's memory: a stack of the embeddings and blankets of the pattern and its ancestors.

    The first three arrays back an `EmbeddingTable` for each level. Levels lie end to end, and
    `ends[level]` tells where a level's cells, rows and blanket end.
    """

    cells: UInt32s
    masks: Int64s
    graph_ends: UInt32s
    blankets: Int64s
    ends: Int64s
    code: DfsCode
    traversal: Traversal
    scratch: CountingScratch
    queue: UInt32s


def search_branch(shared: ReverseSearchInput, branch: Branch) -> BranchResult:
    """Run one task. If its arrays prove too small, start it again with larger ones."""
    capacity, quota = INITIAL_CAPACITY, shared.quota * min(_MAX_QUOTA_FACTOR, 1 + branch.pauses)
    while True:
        task = BranchTask.start(branch, quota, columns=3)
        level = _reverse_search(shared, _new_state(shared, len(task.next_child), capacity), task)
        if level != NO_ROOM or shared.stop[0]:
            return task.result(level)
        capacity = _grow_capacity(capacity)


def _new_state(shared: ReverseSearchInput, levels: int, capacity: int) -> _SearchState:
    return _SearchState(
        cells=np.empty(capacity, np.uint32),
        masks=np.empty(capacity // 4, np.int64),
        graph_ends=np.empty(capacity // 4, np.uint32),
        blankets=np.empty((capacity // 256, COLUMNS), np.int64),
        ends=np.zeros((levels, 3), np.int64),
        code=empty_code(shared.host.kinds, levels),
        traversal=new_traversal(levels),
        scratch=CountingScratch(
            np.full(shared.host.kinds[:, SLOT].max(initial=0) + 1, -1, np.int64),
            np.zeros(len(shared.host.graph_of), np.int64),
        ),
        queue=np.empty(MAX_DETOUR, np.uint32),
    )


def _grow_capacity(capacity: int) -> int:
    """Return four times the capacity, or raise MemoryError if too little memory is free."""
    import psutil

    if 4 * capacity * _BYTES_PER_CELL > psutil.virtual_memory().available // 2:
        raise MemoryError(
            "a pattern has more embeddings than fit in memory, as happens where many neighbours "
            "share a label: raise the minimum support, use finer labels, or set a limit"
        )
    return 4 * capacity


@kernel
def _reverse_search(shared: ReverseSearchInput, state: _SearchState, task: BranchTask) -> int:
    """Search a branch depth first. Return the level at which it ended or paused, or NO_ROOM."""
    code, level = state.code, as_int(0)
    while True:
        while task.next_child[level] == task.end_child[level]:
            if level == task.start_level:
                return level
            pop_edge(code)
            level -= 1
        if must_pause(task, level):
            return level
        child = task.next_child[level]
        task.next_child[level] += 1
        support = _enter_child(shared, state, level, child, task.work)
        level += 1
        children = 0
        if support > 0:
            children = _local_search(shared, state, support, task)
        if support == NO_ROOM or children == NO_ROOM:
            return NO_ROOM
        record_visit(task, level, as_int(support > 0), children)


@kernel_helper
def _enter_child(
    shared: ReverseSearchInput, state: _SearchState, level: int, child: int, work: Int64s
) -> int:
    """Add a child's edge to the code, and find the child's embeddings.

    Return its support, or 0 if its code is not the minimum one, or NO_ROOM.
    """
    code, ends = state.code, state.ends
    if level == 0:
        support = shared.item_supports[child]
        push_edge(code, Extension(level, level + 1, 2 * child))
        rows = embed_first_edge(shared.host, 2 * child, _free_rows(state, level))
        work[0] += len(shared.host.arcs) // 8
    else:
        entry = ends[level - 1, _BLANKET] + child
        support, edge = state.blankets[entry, SUPPORT], edge_at(state.blankets, entry)
        table = _embeddings(state)
        push_edge(code, edge)
        work[0] += level
        if not is_minimal(code, state.traversal, shared.stop):
            return 0
        rows = embed_extension(shared.host, table, edge, _free_rows(state, level), shared.stop)
        work[0] += len(table.rows)
    ends[level + 1, _ROWS] = ends[level, _ROWS] + rows
    ends[level + 1, _CELLS] = ends[level, _CELLS] + rows * code.size[VERTICES]
    work[0] += 3 * rows
    return support if rows > 0 else NO_ROOM


@kernel_helper
def _local_search(
    shared: ReverseSearchInput, state: _SearchState, support: int, task: BranchTask
) -> int:
    """Build the current pattern's blanket, prune, and report the pattern if it may be δ-closed.

    Return the number of children to search, or NO_ROOM. They are the blanket's first rows.
    """
    code, level = state.code, state.code.size[EDGES]
    pattern = CurrentPattern(shared.host, code, _embeddings(state), support, state.queue)
    first = end = state.ends[level - 1, _BLANKET]
    parents = state.blankets[state.ends[max(level - 2, 0), _BLANKET] : first]
    if first + len(parents) > len(state.blankets):
        return NO_ROOM
    # Inherited extensions cost no counting, so left-blanket pruning is tried on them first.
    end += inherit(code, parents, shared.minimum, state.blankets[first:])
    trace_rightmost_path(code)
    if shared.prune and is_left_pruned(pattern, state.blankets[first:end]):
        return 0
    inherited, newest = end, code.arcs[2 * level - 2, END]
    if newest > code.arcs[2 * level - 2, START]:
        for vertex in range(newest if level > 1 else 0, newest + 1):
            count = count_at_vertex(pattern, vertex, state.scratch, state.blankets[end:])
            if count == NO_ROOM:
                return NO_ROOM
            end += count
    state.ends[level, _BLANKET], blanket = end, state.blankets[first:end]
    if shared.prune and is_left_pruned(pattern, state.blankets[inherited:end]):
        return 0

    children = list_children(pattern, blanket, shared.minimum)
    enough = max(shared.minimum, min(support, int(shared.support_ratio * support) + 1))
    best = best_support(pattern, blanket, shared.minimum, enough)
    if level > task.start_level and (best < enough or shared.keep_all):
        _report(code, task.buffer, support, best)
    return unpruned_children(pattern, blanket[:children]) if shared.prune else children


@kernel_helper
def _report(code: DfsCode, buffer: PatternBuffer, support: int, supergraph_support: int) -> None:
    """Write the code to the buffer, with its kinds numbered from the most frequent one down."""
    first = add_pattern(buffer, support, supergraph_support, code.size[EDGES])
    for step in range(code.size[EDGES]):
        buffer.edges[first + step, START] = code.arcs[2 * step, START]
        buffer.edges[first + step, END] = code.arcs[2 * step, END]
        buffer.edges[first + step, KIND] = len(code.kinds) - 1 - code.arcs[2 * step, KIND]


@kernel_inline
def _embeddings(state: _SearchState) -> EmbeddingTable:
    """Return the embeddings of the current pattern."""
    level = state.code.size[EDGES]
    return _view(state, level - 1, state.ends[level, _ROWS] - state.ends[level - 1, _ROWS])


@kernel_inline
def _free_rows(state: _SearchState, level: int) -> EmbeddingTable:
    """Return the unused space after a level, as a table as wide as the current pattern."""
    by_cells = (len(state.cells) - state.ends[level, _CELLS]) // state.code.size[VERTICES]
    return _view(state, level, min(by_cells, len(state.masks) - state.ends[level, _ROWS]))


@kernel_inline
def _view(state: _SearchState, after_level: int, rows: int) -> EmbeddingTable:
    cell, row = state.ends[after_level, _CELLS], state.ends[after_level, _ROWS]
    width = state.code.size[VERTICES]
    cells = matrix_at(state.cells, cell, rows, width)
    return EmbeddingTable(cells, state.masks[row:], state.graph_ends[row:])
