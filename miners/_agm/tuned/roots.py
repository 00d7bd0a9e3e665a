"""The search for graphs in which no label is repeated, such as session graphs."""

import numpy as np

from miners._agm.encoding.codes import CodedPatterns, cell_positions, keys_of, select_vertices
from miners._agm.encoding.transactions import EncodedGraphs, Transactions
from miners._agm.pairs import count_pairs
from miners._agm.search import AgmSearch, PatternCollector, SearchOptions
from miners._agm.tuned.depth_first import CodeBuffer, search_depth_first
from miners._agm.tuned.features import FrequentPairs, list_features, list_pairs
from miners._agm.tuned.projection import FeatureDatabase, project
from miners._core.arrays import cut_by_cost
from miners._core.graphs import Int64s

# Fixed, so that a search is cut short at the same place by any number of workers.
MAX_TASKS = 128
MIN_TASK_COST = 500_000


def search_unique_labels(encoded: EncodedGraphs, search: AgmSearch) -> dict[int, CodedPatterns]:
    supports = encoded.items.supports
    singles = np.arange(len(supports), dtype=np.int32)[:, None]
    search.collect({1: CodedPatterns(singles, supports, supports)})
    if search.options.max_vertices >= 2 and not search.stopped:
        pairs = _collect_pairs(encoded, search)
        if search.options.max_vertices >= 3 and not search.stopped:
            _collect_larger(encoded.db, pairs, search)
    found = search.collector.by_size(search.threads)
    if search.options.connected:
        return {size: _in_item_order(patterns, size) for size, patterns in found.items()}
    return found


def _collect_pairs(encoded: EncodedGraphs, search: AgmSearch) -> FrequentPairs:
    parts = [np.empty((0, 4), np.int64)]
    for part in count_pairs(encoded, search):
        wanted = part[part[:, 2] != 0] if search.options.connected else part
        supports = wanted[:, 3].copy()
        search.collect({2: CodedPatterns(wanted[:, :3].astype(np.int32), supports, supports)})
        parts.append(part[part[:, 3] >= search.collector.minimum])
    pairs = np.concatenate(parts)
    item_count = len(encoded.db.item_offsets) - 1
    return list_pairs(pairs[pairs[:, 3] >= search.collector.minimum], item_count)


def _collect_larger(db: Transactions, pairs: FrequentPairs, search: AgmSearch) -> None:
    """The commonest roots go first: their patterns raise the minimum soonest, if it must rise."""
    features = list_features(db, pairs, search.threads)
    database = FeatureDatabase(
        db.weights, db.graph_of, db.item_offsets, db.by_item, features, pairs
    )
    shared = database, search.options, int(np.diff(db.offsets).max(initial=0))
    partners = np.diff(pairs.offsets)
    roots = np.flatnonzero(partners >= 2)
    costs = np.diff(db.item_offsets)[roots] * partners[roots].astype(float) ** 2
    chunks = cut_by_cost(costs, max(costs.sum() / MAX_TASKS, MIN_TASK_COST))
    tasks = ((roots[first:end], search.collector.minimum) for first, end in chunks)
    for done, (found, minimum) in enumerate(search.workers.map(_search_roots, shared, tasks), 1):
        search.collect(found, minimum)
        search.report(done, len(chunks))
        if search.stopped:
            break


def _search_roots(
    shared: tuple[FeatureDatabase, SearchOptions, int], task: tuple[Int64s, int]
) -> tuple[dict[int, CodedPatterns], int]:
    database, options, largest_graph = shared
    roots, known_minimum = task
    collector = PatternCollector(known_minimum, options.budget)
    minimum = np.array([known_minimum], np.int64)
    pairs, buffer = database.pairs, CodeBuffer.empty(largest_graph)
    for root in roots.tolist():
        minimum[0] = max(minimum[0], options.minimum[0])
        supports = pairs.supports[pairs.offsets[root] : pairs.offsets[root + 1]]
        if options.stop[0] or np.count_nonzero(supports >= minimum[0]) < 2:
            continue
        projected = project(database, root, int(minimum[0]), options.stop)
        for _ in search_depth_first(projected, options, minimum, buffer):
            collector.add(buffer.drain(), int(minimum[0]))
            minimum[0] = collector.minimum
            if collector.limit_passed(options.limits):
                return collector.by_size(), collector.minimum
    collector.add(buffer.drain(), int(minimum[0]))
    return collector.by_size(), collector.minimum


def _in_item_order(patterns: CodedPatterns, size: int) -> CodedPatterns:
    """A connected pattern grows along its edges, so its vertices come in any order."""
    order = np.argsort(-patterns.codes[:, cell_positions(size).diagonal()], axis=1)
    codes = select_vertices(patterns.codes, size, order)
    return patterns._replace(codes=codes).take(np.argsort(keys_of(codes)))
