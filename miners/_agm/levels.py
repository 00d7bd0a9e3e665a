"""Counts the candidates of each size, as in Table 1 of the 2000 paper.

The tuned search never lists candidates, so they are not counted during a search. They follow from
the frequent patterns alone: this file repeats the join on those, without reading the graphs.
"""

from collections.abc import Mapping

import numpy as np

from miners._agm.encoding.codes import CodedPatterns, find_codes, keys_of
from miners._agm.general import join
from miners._agm.general.join import Frontier, JoinStates
from miners._agm.search import SearchFacts
from miners._core.workers import Threads


def count_candidates(
    found: Mapping[int, CodedPatterns], facts: SearchFacts, directed: bool
) -> list[int]:
    """Count the candidates of 1, 2, ... vertices, up to the last size that has any."""
    counts = [facts.item_count]
    if 1 in found:
        counts.append(_pair_candidates(len(found[1].supports), facts, directed))
    if 2 in found:
        states = JoinStates.of_pairs(found[2].codes, facts.connected)
        frontier = Frontier.of_items(found[1].codes)
        while len(frontier.codes) and frontier.size < facts.max_vertices:
            parts = Threads().map(join.join_chunk, (frontier, states), join.plan_chunks(frontier))
            candidates = join.merge_candidates(parts)
            if frontier.size >= 2:
                counts.append(len(candidates.codes))
            if frontier.size + 1 not in found:
                break
            places = find_codes(keys_of(found[frontier.size + 1].codes), candidates.codes)
            frontier = join.next_frontier(frontier, candidates, np.flatnonzero(places >= 0))
    return [count for count in counts[: facts.max_vertices] if count]


def _pair_candidates(item_count: int, facts: SearchFacts, directed: bool) -> int:
    """Count the graphs made of two frequent items with any edge set, or none, between them.

    `unlike` counts the states between two different items. `alike` counts those between two equal
    items, where a state and its reverse give one graph. A connected search leaves out "no edge".
    """
    sets = facts.edge_set_count
    unlike, alike = (sets**2, sets * (sets + 1) // 2) if directed else (sets, sets)
    unlike, alike = unlike - facts.connected, alike - facts.connected
    return item_count * (item_count - 1) // 2 * unlike + item_count * alike
