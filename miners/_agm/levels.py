"""The numbers of candidates by size, which follow from the frequent patterns alone."""

from collections.abc import Mapping

import numpy as np

from miners._agm.encoding.codes import Patterns, find_codes, keys_of
from miners._agm.general.join import (
    Frontier,
    Joints,
    advance,
    join_span,
    join_spans,
    merge_candidates,
)
from miners._agm.search import Background
from miners._core.workers import Threads


def count_candidates(
    found: Mapping[int, Patterns], background: Background, directed: bool
) -> list[int]:
    """For the sizes from 1 on, up to the last that has a candidate."""
    counts = [background.item_count]
    if 1 in found:
        counts.append(_pair_candidates(len(found[1].supports), background, directed))
    if 2 in found:
        joints = Joints.of_pairs(found[2].codes, background.connected)
        frontier = Frontier.of_items(found[1].codes)
        while len(frontier.codes) and frontier.size < background.max_vertices:
            parts = Threads().map(join_span, (frontier, joints), join_spans(frontier))
            candidates = merge_candidates(parts)
            if frontier.size >= 2:
                counts.append(len(candidates.codes))
            if frontier.size + 1 not in found:
                break
            places = find_codes(keys_of(found[frontier.size + 1].codes), candidates.codes)
            frontier = advance(frontier, candidates, np.flatnonzero(places >= 0))
    return [count for count in counts[: background.max_vertices] if count]


def _pair_candidates(item_count: int, background: Background, directed: bool) -> int:
    """Any two frequent items, with any edges or none between them."""
    bundles = background.bundle_count
    unlike, alike = (bundles**2, bundles * (bundles + 1) // 2) if directed else (bundles, bundles)
    unlike, alike = unlike - background.connected, alike - background.connected
    return item_count * (item_count - 1) // 2 * unlike + item_count * alike
