"""Finds which sessions contain which patterns. The store keeps only each pattern's total support.

No page occurs twice in a session graph, so matching needs no isomorphism test. An *item* is a page
or an ordered pair of pages. In a graph, each item has a *state*: absent, present (for a page), or
its edge label (for a pair). A pattern is a list of conditions, each of which names an item and the
state that it must have. Patterns are indexed by their rarest item, so a pattern is tested only
against the graphs that have that item.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_inline
from pipeline.mining.session_graphs import EDGE_LABELS, GraphBuffers, fill_graphs, graph_buffers
from pipeline.results.queries.loaded_sessions import LoadedSessions

ABSENT, PRESENT = -1, -2  # the other states are indexes into EDGE_LABELS

# A page is the pair (page, page). AGM's patterns are induced, so their missing edges count too.
CONDITIONS = f"""
WITH numbered AS (
    SELECT number, support, kind, unnest(nodes) AS page, unnest(range(len(nodes))) AS node
    FROM wanted
), nodes AS (
    SELECT * EXCLUDE (page) FROM numbered JOIN pages USING (page)
), edges AS (
    SELECT number, unnest(edges, recursive := true) FROM wanted
), conditions AS (
    SELECT one.number, one.support, one.page_id::BIGINT * $pages + other.page_id AS item,
           CASE WHEN one.node = other.node THEN {PRESENT}
                ELSE coalesce(list_position($labels, label) - 1, {ABSENT}) END AS state
    FROM nodes one JOIN nodes other USING (number)
    LEFT JOIN edges ON (edges.number, source, target) = (one.number, one.node, other.node)
    WHERE state != {ABSENT} OR one.kind = 'agm'
), rarity AS (
    SELECT item, state, max(support) AS support FROM conditions GROUP BY ALL
)
SELECT number, item, state FROM conditions JOIN rarity USING (item, state)
ORDER BY number, state = {ABSENT}, rarity.support, item
"""


class PatternMatches(NamedTuple):
    counts: np.ndarray  # matching sessions, by group and pattern
    has_match: np.ndarray  # for each session: whether it contains any of the patterns


class _ConditionIndex(NamedTuple):
    item_keys: Int64s  # sorted; source page × number of pages + target page
    is_pattern_page: np.ndarray
    fewest_pages: int  # of any pattern
    offsets: Int64s  # pattern p has the conditions offsets[p]:offsets[p + 1]
    items: Int64s  # for each condition: an index into `item_keys`
    states: Int64s  # for each condition
    rarest_offsets: Int64s  # where each item's patterns are in `by_rarest_item`
    by_rarest_item: Int64s


def match_patterns(
    sessions: LoadedSessions, patterns: pa.Table, lookahead: int, groups: Int64s
) -> PatternMatches:
    """Count, in each group of sessions, those that contain each pattern.

    `patterns` are rows of the store's `patterns` table, and `groups` gives each session's group
    number.
    """
    index = _index_conditions(sessions, patterns)
    longest = np.diff(sessions.offsets).max(initial=0, keepdims=True)
    graph = graph_buffers(longest, len(sessions.pages), lookahead)
    counts = np.zeros((groups.max(initial=0) + 1, len(patterns)), np.int32)
    found = PatternMatches(counts, np.zeros(len(groups), np.bool_))
    scratch = np.full((2, len(index.item_keys)), ABSENT, np.int64)
    _count(sessions.offsets, sessions.steps, lookahead, groups, index, graph, scratch, found)
    return found


def _index_conditions(sessions: LoadedSessions, patterns: pa.Table) -> _ConditionIndex:
    pages = len(sessions.pages)
    wanted = patterns.append_column("number", pa.array(np.arange(len(patterns))))
    with sessions.cursor(wanted=wanted) as cursor:
        listed = cursor.execute(CONDITIONS, {"pages": pages, "labels": EDGE_LABELS}).fetchnumpy()
    keys, items = np.unique(listed["item"], return_inverse=True)
    is_pattern_page = np.zeros(pages, np.bool_)
    is_pattern_page[keys // max(pages, 1)] = True
    offsets = np.searchsorted(listed["number"], np.arange(len(patterns) + 1))
    rarest = items[offsets[:-1]]
    by_rarest = np.argsort(rarest)
    rarest_offsets = np.searchsorted(rarest[by_rarest], np.arange(len(keys) + 1))
    states = np.array(listed["state"], np.int64)
    fewest = pc.min(pc.list_value_length(patterns["nodes"])).as_py() or 1
    return _ConditionIndex(
        keys, is_pattern_page, fewest, offsets, items, states, rarest_offsets, by_rarest
    )


@kernel
def _count(
    offsets: Int64s,
    steps: Int32s,
    lookahead: int,
    groups: Int64s,
    index: _ConditionIndex,
    graph: GraphBuffers,
    scratch: Int64s,
    found: PatternMatches,
) -> None:
    """Fill `found`, building one session's graph at a time. `scratch` must be all ABSENT."""
    _, _, _, condition_offsets, items, required, rarest_offsets, by_rarest_item = index
    pages, states, present = graph.vertex_labels, scratch[0], scratch[1]
    for session in range(len(groups)):
        steps_on_pattern_pages = 0
        for step in range(offsets[session], offsets[session + 1]):
            steps_on_pattern_pages += index.is_pattern_page[steps[step]]
        if steps_on_pattern_pages < index.fewest_pages:
            continue
        fill_graphs(offsets[session : session + 2], steps, lookahead, graph)
        size = 0
        for page in pages[: graph.vertex_offsets[1]]:
            item = _find_item(index, page, page)
            if item >= 0:
                states[item], present[size] = PRESENT, item
                size += 1
        for edge in range(graph.edge_offsets[1]):
            source, target = pages[graph.edge_sources[edge]], pages[graph.edge_targets[edge]]
            item = _find_item(index, source, target)
            if item >= 0:
                states[item], present[size] = graph.edge_labels[edge], item
                size += 1

        for item in present[:size]:
            for pattern in by_rarest_item[rarest_offsets[item] : rarest_offsets[item + 1]]:
                for condition in range(condition_offsets[pattern], condition_offsets[pattern + 1]):
                    if states[items[condition]] != required[condition]:
                        break
                else:
                    found.counts[groups[session], pattern] += 1
                    found.has_match[session] = True
        for item in present[:size]:
            states[item] = ABSENT


@kernel_inline
def _find_item(index: _ConditionIndex, source: int, target: int) -> int:
    """The item's index in `item_keys`, by binary search; -1 if no condition names it."""
    if not (index.is_pattern_page[source] and index.is_pattern_page[target]):
        return -1
    keys, key = index.item_keys, np.int64(source) * len(index.is_pattern_page) + target
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) // 2
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low if low < len(keys) and keys[low] == key else -1
