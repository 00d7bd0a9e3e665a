"""A first count of pairs, so that only the detours of links that could make the list are mined."""

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.navigation.links import NewLink, single_link
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import Indexes
from pipeline.advice.navigation.subpaths import PairCounts
from pipeline.advice.parameters import MIN_PASSING_SHARE, SHORTLIST_FACTOR
from pipeline.settings.advice import AdviceSettings


def min_passing(settings: AdviceSettings) -> int:
    """How many of a link's visitors must have passed straight through."""
    return max(1, settings.min_visitors // 2)


def shortlist_size(settings: AdviceSettings) -> int:
    """How many links of one kind are mined. A short list of links is chosen from no fewer."""
    return SHORTLIST_FACTOR * max(settings.max_links, AdviceSettings.max_links)


def promise(pairs: PairCounts, settings: AdviceSettings) -> NDArray[np.int64]:
    """A rough score for each pair. It is 0 if the pages on the way are usually worth reading."""
    is_detour = pairs.passing >= np.maximum(
        min_passing(settings), MIN_PASSING_SHARE * pairs.visitors
    )
    return np.where(is_detour, pairs.passing + pairs.skipped, 0)


def best_pairs(sources: Indexes, scores: Indexes, settings: AdviceSettings) -> Indexes:
    """The indexes of the top-scoring pairs, best first, with no one source filling the list."""
    kept = np.flatnonzero(scores)
    by_source = kept[np.lexsort((-scores[kept], sources[kept]))]
    place = np.arange(len(kept)) - np.searchsorted(sources[by_source], sources[by_source])
    kept = by_source[place < SHORTLIST_FACTOR * settings.max_links_per_page]
    return kept[np.argsort(-scores[kept], kind="stable")[: shortlist_size(settings)]]


def shortlist_single_links(
    navigation: Navigation, settings: AdviceSettings
) -> tuple[list[NewLink], int]:
    """The most promising links from one page to another, and how many pairs were looked at."""
    pairs = navigation.missing_pairs
    best = best_pairs(pairs.sources, promise(pairs, settings), settings)
    ends = zip(pairs.sources[best].tolist(), pairs.targets[best].tolist(), strict=True)
    return [single_link(navigation.sessions.pages, *pair) for pair in ends], pairs.seen
