"""The search for any labelled graphs: level by level, as in the papers."""

from collections.abc import Iterator

import numpy as np

from miners._agm.encoding.codes import Patterns
from miners._agm.encoding.transactions import Database, Rows
from miners._agm.general.counting import Task, count_batch
from miners._agm.general.join import (
    Candidates,
    Frontier,
    Joints,
    advance,
    join_span,
    join_spans,
    merge_candidates,
)
from miners._agm.general.matching import Hosts, build_hosts
from miners._agm.pairs import count_pairs
from miners._agm.search import Harvest, Search

# Candidates times graphs, which bounds a task's memory and roughly its time.
TESTS_A_TASK = 1 << 18
MOST_CANDIDATES_A_TASK = 256


def search_any_labels(database: Database, search: Search) -> dict[int, Patterns]:
    """With a budget, come down to the minimum in steps, until one has to be raised again.

    Going straight there would fill the budget at every level, only to drop most of it at the next.
    """
    requested, budget = search.harvest.minimum, search.request.budget
    if budget is None:
        return _search_levels(database, search)
    trial = max(requested, int(database.items.supports.max(initial=0)) // 2)
    while True:
        search.harvest = Harvest(trial, budget)
        found = _search_levels(database, search)
        if trial == requested or search.harvest.minimum > trial or search.stopped:
            return found
        trial = max(requested, int(trial * _step_down(search.harvest.count, budget)))


def _step_down(count: int, budget: int) -> float:
    """Aim a little past the budget, as if the count fell with the minimum's fourth power."""
    return max(0.5, (count / (2 * budget)) ** 0.25)


def _search_levels(database: Database, search: Search) -> dict[int, Patterns]:
    rows, request = database.rows, search.request
    singles = _single_vertices(database)
    search.collect({1: singles})
    if request.max_vertices == 1 or not len(singles.supports):
        return search.harvest.by_size(search.threads)
    pairs = np.concatenate([np.empty((0, 4), np.int64), *count_pairs(database, search)])
    hosts, joints = build_hosts(rows, pairs[:, 2]), Joints.of_pairs(pairs[:, :3], request.connected)
    frontier = Frontier.of_items(singles.at_least(search.harvest.minimum).codes)
    holders = _item_holders(rows, len(frontier.codes))
    while len(frontier.codes) and frontier.size < request.max_vertices and not search.stopped:
        parts = list(_join(frontier, joints, search))
        if search.stopped:
            break
        candidates = merge_candidates(parts)
        frequent, holders = _count(candidates, hosts, holders, search)
        frontier = advance(frontier, candidates, frequent)
        if frontier.size == 2:
            joints = Joints.of_pairs(frontier.matrices, request.connected)
    return search.harvest.by_size(search.threads)


def _single_vertices(database: Database) -> Patterns:
    rows, count = database.rows, len(database.rows.holder_offsets) - 1
    occurrences = np.zeros(count, np.int64)
    np.add.at(occurrences, rows.items, rows.weights[rows.graphs])
    codes = np.arange(count, dtype=np.int32)[:, None]
    return Patterns(codes, database.items.supports[:count], occurrences)


def _item_holders(rows: Rows, item_count: int) -> np.ndarray:
    holders = np.zeros((item_count, (len(rows.weights) + 63) // 64), np.uint64)
    items, graphs = rows.items[rows.items < item_count], rows.graphs[rows.items < item_count]
    np.bitwise_or.at(holders, (items, graphs >> 6), np.uint64(1) << (graphs & 63).astype(np.uint64))
    return holders


def _join(frontier: Frontier, joints: Joints, search: Search) -> Iterator[Candidates]:
    for part in search.workers.map(join_span, (frontier, joints), join_spans(frontier)):
        if search.stopped:
            return
        yield part


def _count(
    candidates: Candidates, hosts: Hosts, holders: np.ndarray, search: Search
) -> tuple[np.ndarray, np.ndarray]:
    """Collect the frequent candidates. Gives their numbers, and the graphs that hold each."""
    step = max(16, min(MOST_CANDIDATES_A_TASK, TESTS_A_TASK // len(hosts.weights)))
    codes, subpatterns = candidates.codes, candidates.subpatterns
    runs = [slice(start, start + step) for start in range(0, len(codes), step)]
    tasks = (Task(codes[run], subpatterns[run], search.harvest.minimum) for run in runs)
    batches = search.workers.map(count_batch, (hosts, holders, search.request), tasks)
    supports, parts = np.zeros(len(codes), np.int64), [holders[:0]]
    for done, batch in enumerate(batches):
        supports[runs[done]] = batch.patterns.supports
        parts.append(batch.holders)
        search.collect({subpatterns.shape[1]: batch.patterns})
        search.report(done + 1, len(runs))
        if search.stopped:
            break
    counted = np.flatnonzero(supports)
    frequent = supports[counted] >= search.harvest.minimum
    return counted[frequent], np.concatenate(parts)[frequent]
