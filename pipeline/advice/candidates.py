"""The missing links that could save clicks, and how far the evidence for each can be trusted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.chance import NOWHERE, expected_spans, is_beyond_chance
from pipeline.advice.pairs import contains, split_keys
from pipeline.advice.routes import reach
from pipeline.advice.spans import Spans, detour_window, tally, views_of
from pipeline.advice.traffic import Traffic
from pipeline.settings.advice import AdviceSettings

# How many candidates are weighed for each place, in the list and on one page.
SHORTLIST_FACTOR = 20
# A count of this many visitors is believed as much as what other evidence would predict.
PRIOR_VISITORS = 10
# A detour beyond chance is made on purpose, so its link is the likelier to be taken.
PURPOSE_WEIGHT = 2.0
CORRIDOR_SHARE = 0.5
BUSY_SHARE, BUSY_VISITORS = 0.02, 20


@dataclass(frozen=True, eq=False)
class Candidate:
    source: int
    target: int
    spans: Spans
    visitors: int
    weight: float  # scales its count of visitors
    stands_out: bool


def needed_passing(settings: AdviceSettings) -> int:
    """How many of a link's visitors must have passed straight through."""
    return (settings.min_visitors + 1) // 2


def find_candidates(traffic: Traffic, settings: AdviceSettings) -> list[Candidate]:
    routes, allowed = traffic.routes, traffic.allowed
    at_any_pace = detour_window(reach(traffic.goes_on, traffic.skippable, traffic.lookahead))
    trips = tally(routes, at_any_pace, allowed, settings.min_visitors)
    detours = tally(routes, traffic.detours, allowed, needed_passing(settings))
    rough_worth = np.where(
        contains(trips.keys, detours.keys), detours.visitors + detours.skipped, 0
    )
    best = shortlist(split_keys(detours.keys)[0], rough_worth, settings)
    if not len(best):
        return []
    keys, visitors = detours.keys[best], detours.visitors[best]
    expected = expected_spans(
        routes,
        keys,
        next_pages=np.where(traffic.goes_on, np.roll(routes.pages, -1), np.int32(NOWHERE)),
        skippable=traffic.skippable & routes.is_quick,
        limit=traffic.lookahead,
    )
    travellers = trips.visitors[np.searchsorted(trips.keys, keys)]
    beyond_chance = is_beyond_chance(visitors, expected, detours.pairs_seen)
    weights = _trust(visitors, expected, travellers) * np.where(beyond_chance, PURPOSE_WEIGHT, 1)
    busy = max(BUSY_SHARE * len(routes.session_ids), BUSY_VISITORS)
    candidates = []
    for index, (source, target) in enumerate(np.column_stack(split_keys(keys)).tolist()):
        spans = traffic.detours_of(source, target)
        stands_out = visitors[index] >= settings.min_visitors and (
            beyond_chance[index]
            or _is_corridor(traffic, source, spans)
            or (visitors[index] >= busy and _ends_in_reading(traffic, spans))
        )
        candidates.append(
            Candidate(source, target, spans, int(visitors[index]), weights[index], bool(stands_out))
        )
    return candidates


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


def _trust(
    visitors: NDArray[np.int64], expected: NDArray[np.float64], travellers: NDArray[np.int64]
) -> NDArray[np.float64]:
    """A small count is mostly luck. Draw it towards what the walkers and slower trips predict."""
    predictions = [other * visitors.sum() / other.sum() for other in (expected, travellers)]
    predicted = (predictions[0] + predictions[1]) / 2
    return (visitors + PRIOR_VISITORS) / (1 + PRIOR_VISITORS / predicted) / visitors


def _is_corridor(traffic: Traffic, source: int, spans: Spans) -> bool:
    """Whether most who pass through the detour's usual first page go on to the target."""
    pages = traffic.routes.pages
    first_pages, counts = np.unique(pages[np.unique(spans.starts) + 1], return_counts=True)
    views = views_of(traffic.routes, source)
    onward = views[traffic.detours.longest[views] >= 2]
    entered = np.count_nonzero(pages[onward + 1] == first_pages[counts.argmax()])
    return bool(counts.max() >= CORRIDOR_SHARE * entered)


def _ends_in_reading(traffic: Traffic, spans: Spans) -> bool:
    return bool(traffic.routes.is_quick[spans.starts + spans.lengths].mean() < 0.5)
