"""Finds the missing links that could save clicks, and estimates how many visitors each has.

The largest of many small counts tends to be lucky. So a count that is not significant is shrunk
towards what other evidence predicts for it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.choosing.null_model import (
    NOWHERE,
    Estimates,
    exceeds_chance,
    expected_arrivals,
)
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import Indexes
from pipeline.advice.navigation.subpaths import PairCounts, Subpaths, count_pairs, detour_bounds
from pipeline.settings.advice import AdviceSettings
from pipeline.site.page_pairs import Counts, counts_of, id_pairs, split_keys

SHORTLIST_FACTOR = 12  # score this many times `max_links`, and `max_links_per_page` from a page
HALF_WEIGHT_VISITORS = 20  # with this many, a count and the prediction for it weigh the same
MIN_PASSING_SHARE = 0.2  # if fewer pass straight through, the pages on the way are worth reading


@dataclass(frozen=True, eq=False)
class Candidate:
    """A missing link that would replace a detour, with the evidence for it."""

    source: int
    target: int
    subpaths: Subpaths
    visitors: int  # who passed straight through
    weight: float  # the visitors that it is credited with: shrunk if it is not significant
    shrinkage: float  # the weight of predictions: near 1 for few visitors, near 0 for many
    is_significant: bool  # whether it is far more frequent than for random walkers


def min_passing(settings: AdviceSettings) -> int:
    """How many of a link's visitors must have passed straight through."""
    return max(1, settings.min_visitors // 2)


def find_candidates(navigation: Navigation, settings: AdviceSettings) -> list[Candidate]:
    """The most promising detours that enough visitors made, roughly best first."""
    routes = navigation.routes
    detours = count_pairs(routes, navigation.detours, navigation.addable, min_passing(settings))
    at_any_pace = _at_any_pace(navigation, detours, settings.min_visitors)
    is_detour = at_any_pace >= settings.min_visitors
    is_detour &= detours.visitors >= MIN_PASSING_SHARE * at_any_pace
    rough_score = np.where(is_detour, detours.visitors + detours.skipped, 0)
    best = shortlist(split_keys(detours.keys)[0], rough_score, settings)
    if not len(best):
        return []
    keys, visitors = detours.keys[best], detours.visitors[best]
    next_pages = np.where(navigation.goes_on, np.roll(routes.pages, -1), np.int32(NOWHERE))
    skippable, lookahead = navigation.skippable, navigation.lookahead
    expected = expected_arrivals(routes, keys, next_pages, skippable, lookahead)
    is_significant = exceeds_chance(visitors, expected.passing, detours.pairs_seen)
    is_significant &= visitors >= settings.min_visitors
    shrinkage = 1 / (1 + (visitors / HALF_WEIGHT_VISITORS) ** 2)
    predicted = _predicted(visitors, expected.at_any_pace, at_any_pace[best], ~is_significant)
    estimates = np.where(is_significant, visitors, visitors + shrinkage * (predicted - visitors))
    columns = (column.tolist() for column in (visitors, estimates, shrinkage, is_significant))
    return [
        Candidate(source, target, navigation.detours_of(source, target), *figures)
        for (source, target), *figures in zip(id_pairs(keys), *columns, strict=True)
    ]


def shortlist(sources: NDArray[np.int64], score: Counts, settings: AdviceSettings) -> Indexes:
    """Indexes of the pairs of highest score, best first, with no one source filling the list."""
    by_source = np.lexsort((-score, sources))
    in_order = sources[by_source]
    place = np.arange(len(sources)) - np.searchsorted(in_order, in_order)
    has_room = place < SHORTLIST_FACTOR * settings.max_links_per_page
    kept = by_source[has_room & (score[by_source] > 0)]
    room = SHORTLIST_FACTOR * max(settings.max_links, AdviceSettings.max_links)
    return kept[np.argsort(-score[kept], kind="stable")[:room]]


def _at_any_pace(navigation: Navigation, detours: PairCounts, minimum: int) -> Counts:
    """Each pair's visitors, including those who read on the way. May be 0 if below `minimum`."""
    bounds = detour_bounds(navigation.goes_on, navigation.skippable, navigation.lookahead)
    if np.array_equal(bounds.longest, navigation.detours.longest):
        return detours.visitors
    pairs = count_pairs(navigation.routes, bounds, navigation.addable, minimum)
    return counts_of(pairs.keys, pairs.visitors, detours.keys)


def _predicted(
    visitors: Counts, walkers: Estimates, at_any_pace: Counts, ordinary: NDArray[np.bool_]
) -> Estimates:
    """Predict each pair's visitors as the mean of two steadier counts.

    These are the random walkers' arrivals and the visitors at any pace. Each is scaled so that its
    total over the `ordinary` pairs, those that are not significant, is that of `visitors`.
    """
    by_walkers, by_visitors = (of / max(of[ordinary].sum(), 1) for of in (walkers, at_any_pace))
    return (by_walkers + by_visitors) / 2 * visitors[ordinary].sum()
