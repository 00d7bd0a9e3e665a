"""Drives the tuned search, by dividing the patterns among their rarest items, the *roots*.

Patterns of one and two vertices are counted directly. Each larger one has exactly one root, and
occurs only in the graphs that hold that root. So each root can be searched by itself, on few graphs
and by any worker, where the papers (2003, section 3.3) scan all the graphs at every level.
"""

import numpy as np

from miners._agm.encoding.codes import CodedPatterns, cell_positions, keys_of, select_vertices
from miners._agm.encoding.transactions import EncodedGraphs, Transactions
from miners._agm.pairs import count_pairs
from miners._agm.search import AgmSearch, PatternCollector, SearchOptions
from miners._agm.tuned.depth_first import CodeBuffer, search_depth_first
from miners._agm.tuned.features import FrequentPairs, list_features, list_pairs
from miners._agm.tuned.projection import FeatureDatabase, project
from miners._core.arrays import batches_by_cost
from miners._core.graphs import Int64s

# Fixed, so that a search is cut short at the same place by any number of workers.
MAX_TASKS = 128
MIN_TASK_COST = 500_000


def search_unique_labels(encoded: EncodedGraphs, search: AgmSearch) -> dict[int, CodedPatterns]:
    """Find the frequent patterns by size, in graphs that repeat no label."""
    supports = encoded.items.supports
    singles = np.arange(len(supports), dtype=np.int32)[:, None]
    search.collect({1: CodedPatterns(singles, supports, supports)})
    if search.options.max_vertices >= 2 and not search.stopped:
        pairs = _collect_pairs(encoded, search)
        if search.options.max_vertices >= 3 and not search.stopped:
            _collect_larger(encoded.db, pairs, search)
    found = search.collector.by_size()
    if search.options.connected:
        return {size: _in_item_order(patterns, size) for size, patterns in found.items()}
    return found


def _collect_pairs(encoded: EncodedGraphs, search: AgmSearch) -> FrequentPairs:
    """Collect the patterns of two vertices, and return all frequent pairs, connected or not."""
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
    """Collect the patterns of three vertices or more, giving each task a range of roots.

    The commonest roots go first: if a budget has to raise the minimum, theirs raise it soonest.
    """
    features = list_features(db, pairs, search.threads)
    database = FeatureDatabase(
        db.weights, db.graph_of, db.item_offsets, db.by_item, features, pairs
    )
    shared = database, search.options, int(np.diff(db.offsets).max(initial=0))
    partners = np.diff(pairs.offsets)
    roots = np.flatnonzero(partners >= 2)
    costs = np.diff(db.item_offsets)[roots] * partners[roots].astype(float) ** 2
    chunks = batches_by_cost(costs, max(costs.sum() / MAX_TASKS, MIN_TASK_COST))
    tasks = ((roots[first:end], search.collector.minimum) for first, end in chunks)
    for done, (found, minimum) in enumerate(search.workers.map(_search_roots, shared, tasks), 1):
        search.collect(found, minimum)
        search.report(done, len(chunks))
        if search.stopped:
            break


def _search_roots(
    shared: tuple[FeatureDatabase, SearchOptions, int], task: tuple[Int64s, int]
) -> tuple[dict[int, CodedPatterns], int]:
    """Search one task's roots. Return their patterns, and the minimum that the budget allowed."""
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
    """Sort each pattern's vertices by falling item, and then the patterns by their codes.

    A connected search needs this, since it adds vertices along edges and not in item order.
    """
    order = np.argsort(-patterns.codes[:, cell_positions(size).diagonal()], axis=1)
    codes = select_vertices(patterns.codes, size, order)
    return patterns._replace(codes=codes).take(np.argsort(keys_of(codes)))
