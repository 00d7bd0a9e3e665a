"""Turns δ-closed routes into candidates: shortcuts, wrong turns and template links."""

from collections.abc import Sequence

import numpy as np

from pipeline.advice.chance import NullModel, Trial, try_link
from pipeline.advice.finding.candidate import Candidate
from pipeline.advice.finding.routes import mine_routes, pages_labelled
from pipeline.advice.navigation.links import NewLink
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import BACK, Indexes, Routes
from pipeline.advice.navigation.subpaths import Subpaths, shortest_of_each
from pipeline.advice.parameters import CHANCE_CEILING, PRIOR_VISITORS
from pipeline.store import vocabulary


def detour_candidates(navigation: Navigation, links: list[NewLink]) -> list[Candidate]:
    """Those of the links that δ-closed routes hold, each tested along its routes."""
    routes, limit = navigation.routes, navigation.lookahead
    ways = [navigation.ways_of(link, navigation.at_any_pace, limit) for link in links]
    one_each = [shortest_of_each(routes.visitors[own.starts], own) for own in ways]
    mined = mine_routes(navigation, links, one_each, navigation.min_visitors)
    null_model, pairs = detour_model(navigation, limit), navigation.missing_pairs
    usual_saving = (pairs.skipped.sum() + 1) / (pairs.visitors.sum() + 1)  # for each visitor
    candidates = []
    for link, its_ways, shortest, its_routes in zip(links, ways, one_each, mined, strict=True):
        detours = its_ways.within(navigation.without_reading)
        if not its_routes or not len(detours.starts):
            continue
        first_steps = sorted({route.first_step for route in its_routes if route.first_step})
        first_pages = [pages_labelled(step, link) for step in first_steps]
        trial, by_chance = try_detours(navigation, null_model, link, detours, first_pages)
        # A pattern with a third page shows the way round, so it goes before the bare link.
        patterns = sorted((route.pattern for route in its_routes), key=lambda p: len(p.nodes) == 2)
        if not link.types:
            link = link._replace(kind=detour_kind(routes, detours))
        # The largest of many small counts tends to be lucky, and the prediction is steadier.
        trust = 1 / (1 + (PRIOR_VISITORS / len(shortest.starts)) ** 2)
        counted, predicted = clicks_without_habits(routes, detours), by_chance * usual_saving
        worth = trust * counted + (1 - trust) * predicted
        candidates.append(Candidate(link, patterns, detours, trial, its_ways, worth=worth))
    return candidates


def clicks_without_habits(routes: Routes, detours: Subpaths) -> int:
    """The clicks that a link saves, with no visitor counting for more than two longest detours."""
    firsts = np.flatnonzero(routes.firsts_of_visitors(detours.starts))
    by_visitor = np.add.reduceat(detours.lengths - 1, firsts)
    return int(np.minimum(by_visitor, 2 * (detours.lengths.max(initial=1) - 1)).sum())


def detour_model(navigation: Navigation, limit: int) -> NullModel:
    """The null model for ways of up to `limit` clicks, taken at any pace."""
    reach, routes = navigation.at_any_pace * navigation.skippable, navigation.routes
    return NullModel(routes, routes.pages, reach, limit)


def try_detours(
    navigation: Navigation,
    null_model: NullModel,
    link: NewLink,
    detours: Subpaths,
    first_steps: Sequence[Indexes],
) -> tuple[Trial, float]:
    """Test all who left the link's source, and those who left it for each of `first_steps`.

    Returns the most telling of these trials, with its p-value corrected for their number, and
    how many visitors the null model expects to arrive by any way.
    """
    routes, (starts, wanted) = navigation.routes, navigation.exits_of(link)
    arrived, chances = np.zeros(len(starts), dtype=bool), null_model.chances(starts, wanted)
    arrived[np.searchsorted(starts, detours.starts)] = True
    trials = [try_link(routes, starts, arrived, chances)]
    next_pages = routes.pages[starts + 1]
    if link.types:
        chances = null_model.among_others(starts, wanted, arrived, chances)
    for pages in first_steps:
        is_first_step = np.zeros(len(navigation.view_counts), dtype=bool)
        is_first_step[pages] = True
        took = np.flatnonzero(is_first_step[next_pages])
        trials.append(try_link(routes, starts[took], arrived[took], chances[took], CHANCE_CEILING))
    best = min(trials, key=lambda trial: trial.p_value)
    return best._replace(p_value=min(1.0, best.p_value * len(trials))), trials[0].expected


def detour_kind(routes: Routes, detours: Subpaths) -> str:
    """A wrong turn if half of the detours or more began with a glance and going back."""
    turned_back = (routes.left_by[detours.starts] == BACK) & routes.is_quick[detours.starts]
    is_wrong_turn = 2 * np.count_nonzero(turned_back) >= len(turned_back)
    return vocabulary.WRONG_TURN if is_wrong_turn else vocabulary.SHORTCUT
