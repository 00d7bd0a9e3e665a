"""Related pages: read together more than chance explains, with no link or usual route between."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.choosing.candidates import shortlist
from pipeline.advice.choosing.kinds import ChosenLink
from pipeline.advice.choosing.kinds.detours import PRIOR_CLICKS
from pipeline.advice.choosing.null_model import NOWHERE, exceeds_chance, expected_arrivals
from pipeline.advice.choosing.significance import SIGNIFICANT_WEIGHT
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import ELSEWHERE, END, Routes, StepMask
from pipeline.advice.navigation.subpaths import Subpaths, count_pairs, detour_bounds, find_subpaths
from pipeline.settings.advice import AdviceSettings
from pipeline.site.page_pairs import contains, id_pairs, pair_keys, split_keys
from pipeline.store import vocabulary

MAX_DISTANCE = 20  # clicks between the two pages
SAMPLED_SUBPATHS = 200
MIN_LIFT = 1.5


def choose_related_links(
    navigation: Navigation, settings: AdviceSettings, chosen: list[ChosenLink]
) -> list[ChosenLink]:
    """Choose links between related pages, those with most visitors first.

    A pair is passed over if half of its subpaths lie in sessions that an earlier link serves,
    whether that is in `chosen` or was found here. So two groups of related pages get only one link.
    """
    routes = navigation.routes
    has_reading = routes.shows_reading()
    is_read = ~routes.is_quick if has_reading else np.ones(len(routes.pages), dtype=bool)
    may_skip = navigation.site.restrictions.may_skip[routes.pages]
    bounds = detour_bounds(routes.left_by != END, may_skip, MAX_DISTANCE)
    # Both ends must be read. What a shortcut could replace is a detour, and does not count here.
    shortest, is_end = navigation.detours.longest + 1, is_read & may_skip
    bounds = bounds._replace(shortest=shortest, longest=bounds.longest * is_end, may_end=is_end)
    pairs = count_pairs(routes, bounds, navigation.addable, settings.min_visitors)
    sources, targets = split_keys(pairs.keys)
    is_linked_back = contains(navigation.existing, pair_keys(targets, sources))
    best = shortlist(sources, np.where(is_linked_back, 0, pairs.visitors), settings)
    keys, visitors = pairs.keys[best], pairs.visitors[best]
    expected = expected_arrivals(routes, keys, _next_pages(routes), may_skip, MAX_DISTANCE)
    kept = exceeds_chance(visitors, expected.at_any_pace, pairs.pairs_seen)

    is_served = np.zeros(len(routes.session_ids), dtype=bool)
    for link in chosen:
        is_served[routes.route_of[link.subpaths.starts]] = True
    taken = {*navigation.settled, *((link.source, link.target) for link in chosen)}
    found = []
    for (source, target), count in zip(id_pairs(keys[kept]), visitors[kept].tolist(), strict=True):
        if (source, target) in taken or routes.lift(source, target) < MIN_LIFT:
            continue
        subpaths = find_subpaths(routes, bounds, source, target)
        its_routes = routes.route_of[subpaths.starts]
        if is_served[its_routes].mean() < 0.5 and not _has_common_stop(routes, subpaths, is_read):
            is_served[its_routes] = True
            score = SIGNIFICANT_WEIGHT * PRIOR_CLICKS * count if has_reading else 0
            found.append(ChosenLink(source, target, vocabulary.RELATED, subpaths, score))
    return found


def _next_pages(routes: Routes) -> NDArray[np.int32]:
    """For each step, the page that a random walker goes on to.

    After a step that was left for another site or tab, it is a random session's entry page.
    """
    next_pages = np.where(routes.left_by == END, np.int32(NOWHERE), np.roll(routes.pages, -1))
    returns = routes.left_by == ELSEWHERE
    entries = routes.pages[routes.offsets[:-1]]
    next_pages[returns] = np.random.RandomState(0).choice(entries, np.count_nonzero(returns))
    return next_pages


def _has_common_stop(routes: Routes, subpaths: Subpaths, is_read: StepMask) -> bool:
    """Whether half of the subpaths or more read the same page on the way.

    The pages between are then what visitors came for, as in a tutorial.
    """
    stride = len(subpaths.starts) // SAMPLED_SUBPATHS + 1
    starts, lengths = subpaths.starts[::stride], subpaths.lengths[::stride]
    stops: Counter[int] = Counter()
    for start, length in zip(starts.tolist(), lengths.tolist(), strict=True):
        between = slice(start + 1, start + length)
        stops.update(set(routes.pages[between][is_read[between]].tolist()))
    return 2 * max(stops.values(), default=0) >= len(starts)
