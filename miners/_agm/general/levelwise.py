"""AGM's main algorithm: Apriori's level-wise search (2000, section 2.2; 2003, sections 3.2, 3.3).

Level k is the frequent induced subgraphs of k vertices. A graph can be frequent only if all its
induced subgraphs are, so each level follows from the one before: join its patterns into candidates,
count those in the graphs, and keep the frequent ones. `_search_levels` is that loop.

The 2003 paper keeps all levels in a trie (Figure 9). The join needs only the last level and each
pattern's parent, so that is what a `Frontier` holds, in arrays that kernels can read.
"""

from collections.abc import Iterator

import numpy as np

from miners._agm.encoding.codes import CodedPatterns
from miners._agm.encoding.transactions import EncodedGraphs, Transactions
from miners._agm.general import join
from miners._agm.general.counting import CountingTask, count_supports
from miners._agm.general.join import Candidates, Frontier, JoinStates
from miners._agm.general.matching import BitMatrices, build_bit_matrices
from miners._agm.pairs import count_pairs
from miners._agm.search import AgmSearch, PatternCollector

# A test is one candidate against one graph. This bounds a task's memory, and roughly its time.
TESTS_PER_TASK = 1 << 18
MAX_CANDIDATES_PER_TASK = 256


def search_any_labels(encoded: EncodedGraphs, search: AgmSearch) -> dict[int, CodedPatterns]:
    """Find the frequent patterns by size, whether or not a graph repeats a label.

    With a budget, search at a high minimum first and lower it in steps, until the budget is
    exceeded or the requested minimum is reached. Starting low would fill the budget at every level,
    only to drop most of those patterns at the next.
    """
    requested, budget = search.collector.minimum, search.options.budget
    if budget is None:
        return _search_levels(encoded, search)
    trial = max(requested, int(encoded.items.supports.max(initial=0)) // 2)
    while True:
        search.collector = PatternCollector(trial, budget)
        found = _search_levels(encoded, search)
        if trial == requested or search.collector.minimum > trial or search.stopped:
            return found
        trial = max(requested, int(trial * _step_down(search.collector.count, budget)))


def _step_down(count: int, budget: int) -> float:
    """Choose the factor by which to lower the minimum after a search found `count` patterns.

    It aims at twice the budget, supposing that the count goes as the minimum to the power -4.
    """
    return max(0.5, (count / (2 * budget)) ** 0.25)


def _search_levels(encoded: EncodedGraphs, search: AgmSearch) -> dict[int, CodedPatterns]:
    """Search level by level, starting from the collector's minimum."""
    db, options = encoded.db, search.options
    singles = _single_vertices(encoded)
    search.collect({1: singles})
    if options.max_vertices == 1 or not len(singles.supports):
        return search.collector.by_size()
    pairs = np.concatenate([np.empty((0, 4), np.int64), *count_pairs(encoded, search)])
    graphs = build_bit_matrices(db, pairs[:, 2])
    states = JoinStates.of_pairs(pairs[:, :3], options.connected)
    frontier = Frontier.of_items(singles.at_least(search.collector.minimum).codes)
    tidsets = _item_tidsets(db, len(frontier.codes))
    while len(frontier.codes) and frontier.size < options.max_vertices and not search.stopped:
        parts = list(_join(frontier, states, search))
        if search.stopped:
            break
        candidates = join.merge_candidates(parts)
        frequent, tidsets = _count(candidates, graphs, tidsets, search)
        frontier = join.next_frontier(frontier, candidates, frequent)
        if frontier.size == 2:
            states = JoinStates.of_pairs(frontier.matrices, options.connected)
    return search.collector.by_size()


def _single_vertices(encoded: EncodedGraphs) -> CodedPatterns:
    """Give level 1: a pattern for each frequent item."""
    db, count = encoded.db, len(encoded.db.item_offsets) - 1
    occurrences = np.zeros(count, np.int64)
    np.add.at(occurrences, db.items, db.weights[db.graph_of])
    codes = np.arange(count, dtype=np.int32)[:, None]
    return CodedPatterns(codes, encoded.items.supports[:count], occurrences)


def _item_tidsets(db: Transactions, item_count: int) -> np.ndarray:
    """Give the tidset of each of the first `item_count` items: a bit for each graph that has it."""
    tidsets = np.zeros((item_count, (len(db.weights) + 63) // 64), np.uint64)
    items, graphs = db.items[db.items < item_count], db.graph_of[db.items < item_count]
    np.bitwise_or.at(tidsets, (items, graphs >> 6), np.uint64(1) << (graphs & 63).astype(np.uint64))
    return tidsets


def _join(frontier: Frontier, states: JoinStates, search: AgmSearch) -> Iterator[Candidates]:
    """Run the join on the workers, and yield each chunk's candidates until the search stops."""
    for part in search.workers.map(join.join_chunk, (frontier, states), join.plan_chunks(frontier)):
        if search.stopped:
            return
        yield part


def _count(
    candidates: Candidates, graphs: BitMatrices, tidsets: np.ndarray, search: AgmSearch
) -> tuple[np.ndarray, np.ndarray]:
    """Count the candidates, and collect the frequent ones. Return their indexes and tidsets."""
    step = max(16, min(MAX_CANDIDATES_PER_TASK, TESTS_PER_TASK // len(graphs.weights)))
    codes, subpatterns = candidates.codes, candidates.subpatterns
    chunks = [slice(start, start + step) for start in range(0, len(codes), step)]
    tasks = (CountingTask(codes[at], subpatterns[at], search.collector.minimum) for at in chunks)
    results = search.workers.map(count_supports, (graphs, tidsets, search.options), tasks)
    supports, parts = np.zeros(len(codes), np.int64), [tidsets[:0]]
    for done, counts in enumerate(results):
        supports[chunks[done]] = counts.patterns.supports
        parts.append(counts.tidsets)
        search.collect({subpatterns.shape[1]: counts.patterns})
        search.report(done + 1, len(chunks))
        if search.stopped:
            break
    counted = np.flatnonzero(supports)
    frequent = supports[counted] >= search.collector.minimum
    return counted[frequent], np.concatenate(parts)[frequent]
