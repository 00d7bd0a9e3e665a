"""Corridors: routes that visitors hurry along for more clicks than a virtual link spans."""

import numpy as np

import miners
from miners import GraphSet
from pipeline.advice.finding.candidate import Candidate, MinedPattern
from pipeline.advice.finding.detours import (
    clicks_without_habits,
    detour_kind,
    detour_model,
    try_detours,
)
from pipeline.advice.finding.single_graph import graph_of_links
from pipeline.advice.finding.this_thread import THIS_THREAD
from pipeline.advice.navigation.links import single_link
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.parameters import LONGEST_WAY, SHORTLIST_FACTOR, USUAL_SHARE
from pipeline.settings.advice import AdviceSettings
from pipeline.site.page_pairs import count_keys, counts_of

HASH_FACTOR = 1_000_003


def corridor_candidates(navigation: Navigation, settings: AdviceSettings) -> list[Candidate]:
    """A link from end to end of each of GREW's journeys that is longer than the lookahead."""
    graph = _long_detours(navigation, settings.min_visitors)
    if not len(graph.edge_labels):
        return []
    minimum, ids = max(2, settings.min_visitors), navigation.site.ids
    journeys = miners.grew(graph, minimum, max_vertices=LONGEST_WAY + 1, workers=THIS_THREAD)
    long_ones = [journey for journey in journeys if len(journey.edges) > navigation.lookahead]
    long_ones.sort(key=lambda journey: -journey.support * len(journey.edges))
    null_model, candidates = detour_model(navigation, LONGEST_WAY), []
    for journey in long_ones[: SHORTLIST_FACTOR * settings.max_links]:
        pages = [ids[str(page)] for page in journey.nodes]
        following = {start: end for start, end, _ in journey.edges}
        [first], [last] = (
            following.keys() - following.values(),
            following.values() - following.keys(),
        )
        link = single_link(navigation.sessions.pages, pages[first], pages[last])
        link = link._replace(span=LONGEST_WAY)
        if not navigation.may_add(link.sources, link.targets).all():
            continue
        detours = navigation.detours_of(link)
        visitors = navigation.routes.count_visitors(detours.starts)
        # Where visitors wander at length, a few of them share a journey without its being the way.
        if settings.min_visitors <= visitors <= journey.support / USUAL_SHARE:
            first_step = np.array([pages[following[first]]])
            trial, _ = try_detours(navigation, null_model, link, detours, [first_step])
            link = link._replace(kind=detour_kind(navigation.routes, detours))
            patterns, worth = (
                [MinedPattern.of("grew", journey)],
                clicks_without_habits(navigation.routes, detours),
            )
            candidates.append(Candidate(link, patterns, detours, trial, worth=worth))
    return candidates


def _long_detours(navigation: Navigation, minimum: int) -> GraphSet:
    """One graph of the stretches of routes that could be part of a frequent corridor.

    Those are the detours of one click more than the lookahead that occur `minimum` times or more.
    """
    pages, clicks = navigation.routes.pages, np.arange(navigation.lookahead + 2)
    starts = np.flatnonzero(navigation.without_reading > navigation.lookahead)
    hashes = np.zeros(len(starts), dtype=np.int64)
    for click in clicks:  # A collision only keeps a stretch that GREW will find to be rare.
        hashes = hashes * HASH_FACTOR + pages[starts + click]
    # Counting in a table first leaves few to sort.
    slots = hashes % (8 * len(hashes) + 1)
    is_likely = np.bincount(slots)[slots] >= minimum
    starts, hashes = starts[is_likely], hashes[is_likely]
    starts = starts[counts_of(*count_keys(hashes), hashes) >= minimum]
    left = np.unique(starts[:, None] + clicks[:-1])
    steps = np.union1d(left, left + 1)
    sources = np.searchsorted(steps, left).astype(np.int32)
    return graph_of_links(pages[steps], navigation.sessions.pages, sources, sources + 1)
