"""The missing links that could save clicks, and how far the evidence for each can be trusted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.chance import NOWHERE, expected_spans, is_beyond_chance
from pipeline.advice.detours import Spans, Tally, detour_window, tally
from pipeline.advice.routes import reach
from pipeline.advice.traffic import Traffic
from pipeline.settings.advice import AdviceSettings
from pipeline.site.page_pairs import look_up, split_keys

# How many candidates are weighed for each place, in the list and on one page.
SHORTLIST_FACTOR = 12
# What this many visitors show counts as much as what other evidence predicts.
HALF_BELIEVED = 20
# Where fewer than this pass straight through, the way is read, and those few only skim it.
PASSING_SHARE = 0.2
# Long detours are rare, so a few visitors' long ones are drawn towards this many clicks each.
USUAL_CLICKS = 2.0


@dataclass(frozen=True, eq=False)
class Candidate:
    source: int
    target: int
    spans: Spans
    visitors: int
    likely_visitors: float  # with the luck of a small count taken out
    doubt: float  # from 1, for next to no visitors, down to 0
    beyond_chance: bool


def needed_passing(settings: AdviceSettings) -> int:
    """How many of a link's visitors must have passed straight through."""
    return max(1, settings.min_visitors // 2)


def find_candidates(traffic: Traffic, settings: AdviceSettings) -> list[Candidate]:
    routes = traffic.routes
    detours = tally(routes, traffic.detours, traffic.allowed, needed_passing(settings))
    travellers = _travellers(traffic, detours, settings.min_visitors)
    is_detour = travellers >= settings.min_visitors
    is_detour &= detours.visitors >= PASSING_SHARE * travellers
    rough_worth = np.where(is_detour, detours.visitors + detours.skipped, 0)
    best = shortlist(split_keys(detours.keys)[0], rough_worth, settings)
    if not len(best):
        return []
    keys, visitors = detours.keys[best], detours.visitors[best]
    next_pages = np.where(traffic.goes_on, np.roll(routes.pages, -1), np.int32(NOWHERE))
    expected = expected_spans(routes, keys, next_pages, traffic.skippable, traffic.lookahead)
    beyond_chance = is_beyond_chance(visitors, expected.passing, detours.pairs_seen)
    beyond_chance &= visitors >= settings.min_visitors
    doubt = 1 / (1 + (visitors / HALF_BELIEVED) ** 2)
    predicted = _predicted(visitors, expected.at_any_pace, travellers[best], ~beyond_chance)
    likely = np.where(beyond_chance, visitors, visitors + doubt * (predicted - visitors))
    pairs = np.column_stack(split_keys(keys)).tolist()
    figures = zip(*(of.tolist() for of in (visitors, likely, doubt, beyond_chance)), strict=True)
    return [
        Candidate(source, target, traffic.detours_of(source, target), *its_figures)
        for (source, target), its_figures in zip(pairs, figures, strict=True)
    ]


def shortlist(
    sources: NDArray[np.int64], worth: NDArray[np.int64], settings: AdviceSettings
) -> NDArray[np.int64]:
    """Indexes of the pairs of most worth, best first, without letting one source fill the list."""
    by_source = np.lexsort((-worth, sources))
    in_order = sources[by_source]
    place = np.arange(len(sources)) - np.searchsorted(in_order, in_order)
    kept = by_source[
        (place < SHORTLIST_FACTOR * settings.max_links_per_page) & (worth[by_source] > 0)
    ]
    room = SHORTLIST_FACTOR * max(settings.max_links, AdviceSettings.max_links)
    return kept[np.argsort(-worth[kept], kind="stable")[:room]]


def _travellers(traffic: Traffic, detours: Tally, min_visitors: int) -> NDArray[np.int64]:
    """For each pair, the visitors who went that way at any pace, if they are enough."""
    window = detour_window(reach(traffic.goes_on, traffic.skippable, traffic.lookahead))
    if np.array_equal(window.longest, traffic.detours.longest):
        return detours.visitors
    trips = tally(traffic.routes, window, traffic.allowed, min_visitors)
    return look_up(trips.keys, trips.visitors, detours.keys)


def _predicted(
    visitors: NDArray[np.int64],
    walkers: NDArray[np.float64],
    travellers: NDArray[np.int64],
    ordinary: NDArray[np.bool_],
) -> NDArray[np.float64]:
    """Each count as walkers and visitors at any pace predict it, at the ordinary pairs' total."""
    by_walkers, by_travellers = (of / max(of[ordinary].sum(), 1) for of in (walkers, travellers))
    return (by_walkers + by_travellers) / 2 * visitors[ordinary].sum()
