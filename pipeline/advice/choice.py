"""Chooses the links as a set: each for what it adds to those before it."""

import heapq
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from pipeline.advice.candidates import USUAL_CLICKS, Candidate, find_candidates, needed_passing
from pipeline.advice.detours import Spans
from pipeline.advice.related import find_related
from pipeline.advice.routes import shows_reading
from pipeline.advice.savings import Gain, Savings
from pipeline.advice.significance import (
    MIN_MEMORY,
    Sign,
    memory,
    signs_of_purpose,
    with_needs_favoured,
)
from pipeline.advice.traffic import Traffic
from pipeline.settings.advice import AdviceSettings

# With fewer separate firm detours than this, only those that stand out are advised.
FIRM_DETOURS = 3
FIRM_SHARE = 0.0015  # of all sessions, for each: a big log has a few rare oddities anyway
# What is left of a detour that other links have mostly mended is no longer evidence for its own.
LEAST_SHARE_LEFT = 0.25


class Choice(NamedTuple):
    source: int
    target: int
    spans: Spans  # its evidence
    worth: float
    is_related: bool = False


def choose_links(traffic: Traffic, settings: AdviceSettings) -> list[tuple[Choice, Gain]]:
    """Best first, each with the clicks that it saves on top of those before it."""
    candidates = with_needs_favoured(traffic.routes, find_candidates(traffic, settings))
    chosen = _greedy(traffic, _worth_advising(traffic, candidates, settings), settings)
    if len(chosen) < settings.max_links or shows_reading(traffic.routes):
        found = find_related(
            traffic, settings, {(one.source, one.target): one.spans for one in chosen}
        )
        chosen = _best_of(chosen + [Choice(*pair, is_related=True) for pair in found], settings)
    return _ranked(traffic, chosen)


def _worth_advising(
    traffic: Traffic, candidates: list[Candidate], settings: AdviceSettings
) -> list[Candidate]:
    """Every site has detours, since no page links to all others.

    Ordinary ones are advised only where visitors are seen to lack links.
    """

    def are_enough(some: list[Candidate]) -> bool:
        few = replace(settings, max_links=FIRM_DETOURS, max_links_per_page=FIRM_DETOURS)
        least = FIRM_SHARE * len(traffic.routes.session_ids)
        common = [one for one in some if one.visitors >= least]
        return len(_greedy(traffic, common, few)) == FIRM_DETOURS

    if are_enough([one for one in candidates if one.beyond_chance]):
        return candidates
    frequent = [one for one in candidates if one.visitors >= settings.min_visitors]
    signs = signs_of_purpose(traffic.routes, frequent)
    firm = [one for one in frequent if signs[one] == Sign.FIRM]
    if are_enough(firm):
        return candidates
    # On a small log no one detour is sure, but all clicks together can show that visitors aim.
    if any(signs.values()) and memory(traffic.routes, apart_from=firm) >= MIN_MEMORY:
        return candidates
    return [one for one in frequent if signs[one] >= Sign.BUSY]


def _greedy(
    traffic: Traffic, candidates: list[Candidate], settings: AdviceSettings
) -> list[Choice]:
    """Lazily: a candidate's worth seldom grows, so only the best is weighed again."""
    savings = traffic.savings()
    queue = sorted((-_worth(one, savings, settings), index) for index, one in enumerate(candidates))
    on_page: Counter[int] = Counter()
    chosen: list[Choice] = []
    while queue and len(chosen) < settings.max_links:
        index = heapq.heappop(queue)[1]
        best = candidates[index]
        is_full = on_page[best.source] >= settings.max_links_per_page
        if is_full or not (worth := _worth(best, savings, settings)):
            continue
        if queue and (-worth, index) > queue[0]:
            heapq.heappush(queue, (-worth, index))
            continue
        savings.add(best.spans)
        on_page[best.source] += 1
        chosen.append(Choice(best.source, best.target, best.spans, worth))
    return chosen


def _worth(candidate: Candidate, savings: Savings, settings: AdviceSettings) -> float:
    """The clicks that it can be trusted to add, with each visitor counted once."""
    gain = savings.gain(candidate.spans)
    visitors = len(gain.clicks)
    if visitors < max(needed_passing(settings), candidate.visitors * LEAST_SHARE_LEFT):
        return 0
    each = float((gain.clicks / gain.sessions).sum()) / visitors
    each += candidate.doubt * (USUAL_CLICKS - each)
    return visitors / candidate.visitors * candidate.likely_visitors * each


def _best_of(choices: list[Choice], settings: AdviceSettings) -> list[Choice]:
    on_page: Counter[int] = Counter()
    best = []
    for choice in sorted(choices, key=lambda one: -one.worth):
        on_page[choice.source] += 1
        if on_page[choice.source] <= settings.max_links_per_page:
            best.append(choice)
    return best[: settings.max_links]


def _ranked(traffic: Traffic, chosen: list[Choice]) -> list[tuple[Choice, Gain]]:
    """By the plain count of clicks, which is the figure that users see."""
    savings = traffic.savings()
    detours = [traffic.detours_of(choice.source, choice.target) for choice in chosen]
    queue = sorted((-savings.gain(spans).total, index) for index, spans in enumerate(detours))
    ranked = []
    while queue:
        index = heapq.heappop(queue)[1]
        clicks = savings.gain(detours[index]).total
        if queue and (-clicks, index) > queue[0]:
            heapq.heappush(queue, (-clicks, index))
        elif clicks or chosen[index].is_related:
            ranked.append((chosen[index], savings.add(detours[index])))
    return ranked
