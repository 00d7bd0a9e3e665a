"""Which sessions hold which patterns. The store keeps supports alone, so they are counted again.

An item is a page or an ordered pair of pages, and a pattern is a list of conditions on items. Each
pattern waits on its rarest item, and is looked at only in the sessions that have it.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_inline
from pipeline.results.queries.visits import Visits

# An item's state in a session. A pair that is ever direct is not virtual; a page seen is DIRECT.
ABSENT, VIRTUAL, DIRECT = range(3)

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
           CASE WHEN one.node = other.node OR label = 'direct' THEN {DIRECT}
                WHEN label = 'virtual' THEN {VIRTUAL} ELSE {ABSENT} END AS state
    FROM nodes one JOIN nodes other USING (number)
    LEFT JOIN edges ON (edges.number, source, target) = (one.number, one.node, other.node)
    WHERE state != {ABSENT} OR one.kind = 'agm'
), rarity AS (
    SELECT item, state, max(support) AS support FROM conditions GROUP BY ALL
)
SELECT number, item, state FROM conditions JOIN rarity USING (item, state)
ORDER BY number, state = {ABSENT}, rarity.support, item
"""


class Holdings(NamedTuple):
    counts: np.ndarray  # of sessions, by group and pattern
    holds_any: np.ndarray  # for each session


class _Conditions(NamedTuple):
    keys: Int64s  # of the items, sorted
    has_page: np.ndarray
    offsets: Int64s  # of each pattern's conditions
    items: Int64s
    states: Int64s
    waiting_offsets: Int64s  # of each item's waiting patterns
    waiting: Int64s


def holdings(visits: Visits, patterns: pa.Table, lookahead: int, groups: Int64s) -> Holdings:
    """Count `patterns` (rows of the store's table) in each group; `groups` gives a session's."""
    conditions = _conditions(visits, patterns)
    counts = np.zeros((groups.max(initial=0) + 1, len(patterns)), np.int32)
    found = Holdings(counts, np.zeros(len(groups), np.bool_))
    scratch = np.zeros((2, len(conditions.keys)), np.int64)
    _count(visits.offsets, visits.steps, lookahead, groups, conditions, scratch, found)
    return found


def _conditions(visits: Visits, patterns: pa.Table) -> _Conditions:
    pages = len(visits.pages)
    wanted = patterns.append_column("number", pa.array(np.arange(len(patterns))))
    with visits.cursor(wanted=wanted) as cursor:
        listed = cursor.execute(CONDITIONS, {"pages": pages}).fetchnumpy()
    keys, items = np.unique(listed["item"], return_inverse=True)
    has_page = np.zeros(pages, np.bool_)
    has_page[keys // max(pages, 1)] = True
    offsets = np.searchsorted(listed["number"], np.arange(len(patterns) + 1))
    rarest = items[offsets[:-1]]
    waiting = np.argsort(rarest)
    waiting_offsets = np.searchsorted(rarest[waiting], np.arange(len(keys) + 1))
    states = np.array(listed["state"], np.int64)
    return _Conditions(keys, has_page, offsets, items, states, waiting_offsets, waiting)


@kernel
def _count(
    offsets: Int64s,
    steps: Int32s,
    lookahead: int,
    groups: Int64s,
    conditions: _Conditions,
    scratch: Int64s,
    found: Holdings,
) -> None:
    keys, has_page, condition_offsets, items, wanted_states, waiting_offsets, waiting = conditions
    counts, holds_any = found
    states, present = scratch[0], scratch[1]
    for session in range(len(groups)):
        end, size = offsets[session + 1], 0
        for step in range(offsets[session], end):
            if not has_page[steps[step]]:
                continue
            for ahead in range(step, min(step + lookahead + 1, end)):
                item = _place_of(keys, np.int64(steps[step]) * len(has_page) + steps[ahead])
                if item < 0:
                    continue
                if states[item] == ABSENT:
                    present[size] = item
                    size += 1
                states[item] = max(states[item], DIRECT if ahead <= step + 1 else VIRTUAL)

        for item in present[:size]:
            for pattern in waiting[waiting_offsets[item] : waiting_offsets[item + 1]]:
                for condition in range(condition_offsets[pattern], condition_offsets[pattern + 1]):
                    if states[items[condition]] != wanted_states[condition]:
                        break
                else:
                    counts[groups[session], pattern] += 1
                    holds_any[session] = True
        for item in present[:size]:
            states[item] = ABSENT


@kernel_inline
def _place_of(keys: Int64s, key: int) -> int:
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) // 2
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low if low < len(keys) and keys[low] == key else -1
