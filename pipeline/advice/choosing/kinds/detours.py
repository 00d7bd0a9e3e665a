"""Shortcuts and wrong turns: links that replace a detour which visitors only pass through."""

import heapq
from collections import Counter
from dataclasses import replace

from pipeline.advice.choosing import significance
from pipeline.advice.choosing.candidates import Candidate, find_candidates, min_passing
from pipeline.advice.choosing.kinds import ChosenLink
from pipeline.advice.choosing.significance import Strength
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import BACK, Routes
from pipeline.advice.navigation.savings import SavingsCounter
from pipeline.advice.navigation.subpaths import Subpaths, shortest_in_each_route
from pipeline.settings.advice import AdviceSettings
from pipeline.store import vocabulary

# A site lacks links if it has this many separate firm detours, each in this share of its sessions.
FIRM_DETOURS, FIRM_SHARE = 3, 0.0015
MIN_SHARE_LEFT = 0.25  # a link is dropped if earlier links leave it a smaller share of its visitors
# Long detours are rare, so a saving seen in few visitors is shrunk towards this many clicks each.
PRIOR_CLICKS = 2.0


def choose_detour_links(navigation: Navigation, settings: AdviceSettings) -> list[ChosenLink]:
    """Choose the links that save most clicks on detours, up to the limits in `settings`."""
    candidates = find_candidates(navigation, settings)
    candidates = significance.boost_significant(navigation.routes, candidates)
    return _choose_greedily(navigation, _eligible(navigation, candidates, settings), settings)


def _eligible(
    navigation: Navigation, candidates: list[Candidate], settings: AdviceSettings
) -> list[Candidate]:
    """All candidates if the site is seen to lack links, and otherwise only those that stand out.

    Every site has detours, since no page links to all others. So an ordinary detour is no reason
    for a link by itself.
    """
    routes = navigation.routes

    def are_enough(firm: list[Candidate]) -> bool:
        few = replace(settings, max_links=FIRM_DETOURS, max_links_per_page=FIRM_DETOURS)
        common = [one for one in firm if one.visitors >= FIRM_SHARE * len(routes.session_ids)]
        return len(_choose_greedily(navigation, common, few)) == FIRM_DETOURS

    if are_enough([one for one in candidates if one.is_significant]):
        return candidates
    frequent = [one for one in candidates if one.visitors >= settings.min_visitors]
    strengths = significance.strengths(routes, frequent)
    firm = [one for one in frequent if strengths[one] == Strength.FIRM]
    if are_enough(firm):
        return candidates
    # On a small log no one detour is sure, but all clicks together can show that people have goals.
    if any(strengths.values()) and significance.is_goal_directed(routes, apart_from=firm):
        return candidates
    return [one for one in frequent if strengths[one] >= Strength.BUSY]


def _choose_greedily(
    navigation: Navigation, candidates: list[Candidate], settings: AdviceSettings
) -> list[ChosenLink]:
    """Take the candidate that adds most to those already taken, until the list is full.

    This is lazy greedy selection: a score seldom grows as links are added, so only the candidate
    at the head of the queue is scored again.
    """
    savings = navigation.new_savings_counter()
    queue = sorted((-_score(one, savings, settings), index) for index, one in enumerate(candidates))
    on_page: Counter[int] = Counter()
    chosen: list[ChosenLink] = []
    while queue and len(chosen) < settings.max_links:
        index = heapq.heappop(queue)[1]
        best = candidates[index]
        is_full = on_page[best.source] >= settings.max_links_per_page
        if is_full or not (score := _score(best, savings, settings)):
            continue
        if queue and (-score, index) > queue[0]:
            heapq.heappush(queue, (-score, index))
            continue
        savings.add(best.subpaths)
        on_page[best.source] += 1
        kind = _kind(navigation.routes, best.subpaths)
        chosen.append(ChosenLink(best.source, best.target, kind, best.subpaths, score))
    return chosen


def _score(candidate: Candidate, savings: SavingsCounter, settings: AdviceSettings) -> float:
    """The clicks that the link can be trusted to add to `savings`, or 0 if it helps too few.

    Each visitor counts once, with their mean saving per session.
    """
    gain = savings.gain(candidate.subpaths)
    visitors = len(gain.clicks)
    if visitors < max(min_passing(settings), candidate.visitors * MIN_SHARE_LEFT):
        return 0
    clicks_each = float((gain.clicks / gain.sessions).sum()) / visitors
    clicks_each += candidate.shrinkage * (PRIOR_CLICKS - clicks_each)
    return visitors / candidate.visitors * candidate.weight * clicks_each


def _kind(routes: Routes, subpaths: Subpaths) -> str:
    """A wrong turn if half of the sessions or more glanced at the source and went back."""
    starts = shortest_in_each_route(routes, subpaths).starts
    turned_back = (routes.left_by[starts] == BACK) & routes.is_quick[starts]
    return vocabulary.WRONG_TURN if turned_back.mean() >= 0.5 else vocabulary.SHORTCUT
