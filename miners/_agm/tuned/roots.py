"""The search for graphs in which no label is repeated, such as session graphs."""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import Patterns, column_starts, keys_of, select_vertices
from miners._agm.encoding.transactions import Database, Rows
from miners._agm.pairs import count_pairs
from miners._agm.search import Harvest, Request, Search
from miners._agm.tuned.depth_first import Output, descend
from miners._agm.tuned.features import PairList, list_pairs, mark_rows
from miners._agm.tuned.projection import Source, project
from miners._core.arrays import cut_by_cost
from miners._core.graphs import Int64s

# Fixed, so that a search is cut short at the same place by any number of workers.
MOST_TASKS = 128
LEAST_TASK_COST = 500_000


class _Shared(NamedTuple):
    source: Source
    request: Request
    longest_row: int


def search_unique_labels(database: Database, search: Search) -> dict[int, Patterns]:
    supports = database.items.supports
    singles = np.arange(len(supports), dtype=np.int32)[:, None]
    search.collect({1: Patterns(singles, supports, supports)})
    if search.request.max_vertices >= 2 and not search.stopped:
        pairs = _collect_pairs(database, search)
        if search.request.max_vertices >= 3 and not search.stopped:
            _collect_larger(database.rows, pairs, search)
    found = search.harvest.by_size(search.threads)
    if search.request.connected:
        return {size: _in_item_order(patterns, size) for size, patterns in found.items()}
    return found


def _collect_pairs(database: Database, search: Search) -> PairList:
    parts = [np.empty((0, 4), np.int64)]
    for part in count_pairs(database, search):
        wanted = part[part[:, 2] != 0] if search.request.connected else part
        supports = wanted[:, 3].copy()
        search.collect({2: Patterns(wanted[:, :3].astype(np.int32), supports, supports)})
        parts.append(part[part[:, 3] >= search.harvest.minimum])
    pairs = np.concatenate(parts)
    item_count = len(database.rows.holder_offsets) - 1
    return list_pairs(pairs[pairs[:, 3] >= search.harvest.minimum], item_count)


def _collect_larger(rows: Rows, pairs: PairList, search: Search) -> None:
    """The commonest roots go first: their patterns raise the minimum soonest, if it must rise."""
    marks = mark_rows(rows, pairs, search.threads)
    source = Source(rows.weights, rows.graphs, rows.holder_offsets, rows.holders, marks, pairs)
    shared = _Shared(source, search.request, int(np.diff(rows.offsets).max(initial=0)))
    partners = np.diff(pairs.offsets)
    roots = np.flatnonzero(partners >= 2)
    costs = np.diff(rows.holder_offsets)[roots] * partners[roots].astype(float) ** 2
    spans = cut_by_cost(costs, max(costs.sum() / MOST_TASKS, LEAST_TASK_COST))
    tasks = ((roots[first:end], search.harvest.minimum) for first, end in spans)
    for done, (found, minimum) in enumerate(search.workers.map(_search_roots, shared, tasks), 1):
        search.collect(found, minimum)
        search.report(done, len(spans))
        if search.stopped:
            break


def _search_roots(shared: _Shared, task: tuple[Int64s, int]) -> tuple[dict[int, Patterns], int]:
    pairs, request = shared.source.pairs, shared.request
    roots, known_minimum = task
    harvest, minimum = Harvest(known_minimum, request.budget), np.array([known_minimum], np.int64)
    output = Output.empty(shared.longest_row)
    for root in roots.tolist():
        minimum[0] = max(minimum[0], request.minimum[0])
        supports = pairs.supports[pairs.offsets[root] : pairs.offsets[root + 1]]
        if request.stop[0] or np.count_nonzero(supports >= minimum[0]) < 2:
            continue
        view = project(shared.source, root, int(minimum[0]), request.stop)
        for _ in descend(view, request, minimum, output):
            harvest.add(output.drain(), int(minimum[0]))
            minimum[0] = harvest.minimum
            if harvest.limit_passed(request.limits):
                return harvest.by_size(), harvest.minimum
    harvest.add(output.drain(), int(minimum[0]))
    return harvest.by_size(), harvest.minimum


def _in_item_order(patterns: Patterns, size: int) -> Patterns:
    """A connected pattern grows along its edges, so its vertices come in any order."""
    order = np.argsort(-patterns.codes[:, column_starts(size)], axis=1)
    codes = select_vertices(patterns.codes, size, order)
    return patterns._replace(codes=codes).take(np.argsort(keys_of(codes)))
