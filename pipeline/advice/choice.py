"""Chooses the links as a set: each for what it adds to those before it."""

import heapq
from collections import Counter
from typing import NamedTuple

from pipeline.advice.candidates import PRIOR_VISITORS, Candidate, find_candidates, needed_passing
from pipeline.advice.related import find_related, shows_reading
from pipeline.advice.savings import Gain
from pipeline.advice.spans import Spans
from pipeline.advice.traffic import Traffic
from pipeline.settings.advice import AdviceSettings

# Every site has detours, since no page can link to all others. Ordinary ones are advised only
# where this many that stand out show that the site's links and its visitors' aims differ.
STANDING_OUT_TO_FILL = 3
# Long detours are rare, so a few visitors' long ones are drawn towards this many clicks each.
USUAL_CLICKS = 1.5


class Choice(NamedTuple):
    source: int
    target: int
    spans: Spans  # its evidence
    worth: float
    is_related: bool = False


def choose_links(traffic: Traffic, settings: AdviceSettings) -> list[tuple[Choice, Gain]]:
    """Best first, each with the clicks that it saves on top of those before it."""
    candidates = find_candidates(traffic, settings)
    chosen = _greedy(traffic, [one for one in candidates if one.stands_out], settings)
    if len(chosen) >= min(STANDING_OUT_TO_FILL, settings.max_links):
        chosen = _greedy(traffic, candidates, settings)
    if len(chosen) < settings.max_links or shows_reading(traffic.routes):
        chosen = _with_related(traffic, chosen, settings)
    return _ranked(traffic, chosen)


def _greedy(
    traffic: Traffic, candidates: list[Candidate], settings: AdviceSettings
) -> list[Choice]:
    """Lazily: a candidate's worth seldom grows, so only the best is weighed again."""
    savings = traffic.savings()

    def worth(candidate: Candidate) -> float:
        gain = savings.gain(candidate.spans)
        visitors = len(gain.clicks)
        # What is left of a detour that other links have mostly mended is no longer its evidence.
        if visitors < max(needed_passing(settings), candidate.visitors / 4):
            return 0
        # Each visitor counts once, however often they came.
        clicks = (gain.clicks / gain.sessions).sum()
        each = (clicks + PRIOR_VISITORS * USUAL_CLICKS) / (visitors + PRIOR_VISITORS)
        return float(candidate.weight * visitors * each)

    queue = sorted((-worth(candidate), index) for index, candidate in enumerate(candidates))
    on_page: Counter[int] = Counter()
    chosen: list[Choice] = []
    while queue and len(chosen) < settings.max_links:
        index = heapq.heappop(queue)[1]
        best = candidates[index]
        if on_page[best.source] >= settings.max_links_per_page or not (value := worth(best)):
            continue
        if queue and (-value, index) > queue[0]:
            heapq.heappush(queue, (-value, index))
            continue
        savings.add(best.spans)
        on_page[best.source] += 1
        chosen.append(Choice(best.source, best.target, best.spans, value))
    return chosen


def _with_related(traffic: Traffic, chosen: list[Choice], settings: AdviceSettings) -> list[Choice]:
    found = find_related(traffic, settings, chosen_links=[one[:3] for one in chosen])
    related = [Choice(*pair, is_related=True) for pair in found]
    on_page: Counter[int] = Counter()
    merged = []
    for choice in sorted(chosen + related, key=lambda choice: -choice.worth):
        on_page[choice.source] += 1
        if on_page[choice.source] <= settings.max_links_per_page:
            merged.append(choice)
    return merged[: settings.max_links]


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
