"""Pages that are read together more than chance explains, with no link or route between them."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.candidates import USUAL_CLICKS, shortlist
from pipeline.advice.chance import NOWHERE, expected_spans, is_beyond_chance
from pipeline.advice.detours import Spans, Window, spans_of, tally, views_of
from pipeline.advice.routes import ELSEWHERE, END, Routes, reach, shows_reading
from pipeline.advice.significance import NEED_WEIGHT
from pipeline.advice.traffic import Traffic
from pipeline.settings.advice import AdviceSettings
from pipeline.site.page_pairs import contains, pair_keys, split_keys

STEPS_APART = 20
SAMPLED_SPANS = 200
MIN_LIFT = 1.5


class RelatedPair(NamedTuple):
    source: int
    target: int
    spans: Spans
    worth: float


def find_related(
    traffic: Traffic, settings: AdviceSettings, chosen_links: dict[tuple[int, int], Spans]
) -> list[RelatedPair]:
    """Best first, and one pair for each two groups."""
    routes, guards = traffic.routes, traffic.site.guards
    has_reading = shows_reading(routes)
    is_read = ~routes.is_quick if has_reading else np.ones(len(routes.pages), dtype=bool)
    is_free = guards.may_skip[routes.pages]
    longest = np.where(is_read & is_free, reach(routes.left_by != END, is_free, STEPS_APART), 0)
    # What a shortcut can reach is a detour, and judged as one.
    window = Window(traffic.detours.longest + 1, longest, is_read & is_free, STEPS_APART)
    pairs = tally(routes, window, traffic.allowed, settings.min_visitors)
    sources, targets = split_keys(pairs.keys)
    is_linked_back = contains(traffic.existing, pair_keys(targets, sources))
    best = shortlist(sources, np.where(is_linked_back, 0, pairs.visitors), settings)
    expected = expected_spans(routes, pairs.keys[best], _next_pages(routes), is_free, STEPS_APART)
    best = best[is_beyond_chance(pairs.visitors[best], expected.at_any_pace, pairs.pairs_seen)]

    is_served = np.zeros(len(routes.session_ids), dtype=bool)
    for spans in chosen_links.values():
        is_served[routes.route_of[spans.starts]] = True
    taken = {*traffic.site.settled, *chosen_links}
    found = []
    for index in best.tolist():
        source, target = int(sources[index]), int(targets[index])
        if (source, target) in taken or lift(routes, source, target) < MIN_LIFT:
            continue
        spans = spans_of(routes, window, source, target)
        its_routes = routes.route_of[spans.starts]
        if is_served[its_routes].mean() < 0.5 and not _has_usual_stop(routes, spans, is_read):
            is_served[its_routes] = True
            worth = NEED_WEIGHT * USUAL_CLICKS * int(pairs.visitors[index]) if has_reading else 0
            found.append(RelatedPair(source, target, spans, worth))
    return found


def lift(routes: Routes, source: int, target: int) -> float:
    """How many times more sessions hold both pages than if each were viewed independently."""
    holds = np.zeros((2, len(routes.session_ids)), dtype=bool)
    for row, page in zip(holds, (source, target), strict=True):
        row[routes.route_of[views_of(routes, page)]] = True
    return float(holds.all(axis=0).mean() / holds.mean(axis=1).prod())


def _next_pages(routes: Routes) -> NDArray[np.int32]:
    """A walker who comes back from elsewhere lands where any session might start."""
    next_pages = np.where(routes.left_by == END, np.int32(NOWHERE), np.roll(routes.pages, -1))
    returns = routes.left_by == ELSEWHERE
    entries = routes.pages[routes.offsets[:-1]]
    next_pages[returns] = np.random.RandomState(0).choice(entries, np.count_nonzero(returns))
    return next_pages


def _has_usual_stop(routes: Routes, spans: Spans, is_read: NDArray[np.bool_]) -> bool:
    """Whether most read one same page on the way: then the way is what they came for."""
    stride = len(spans.starts) // SAMPLED_SPANS + 1
    starts, lengths = spans.starts[::stride], spans.lengths[::stride]
    stops: Counter[int] = Counter()
    for start, length in zip(starts.tolist(), lengths.tolist(), strict=True):
        between = slice(start + 1, start + length)
        stops.update(set(routes.pages[between][is_read[between]].tolist()))
    return 2 * max(stops.values(), default=0) >= len(starts)
