"""Merges the links of every kind into one ranked list."""

import heapq
from collections import Counter

from pipeline.advice.choosing.kinds import ChosenLink
from pipeline.advice.choosing.kinds.detours import choose_detour_links
from pipeline.advice.choosing.kinds.related import choose_related_links
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.savings import LinkGain
from pipeline.settings.advice import AdviceSettings
from pipeline.store import vocabulary

Ranking = list[tuple[ChosenLink, LinkGain]]


def choose_links(navigation: Navigation, settings: AdviceSettings) -> Ranking:
    """Choose the links to advise: best first, each with what it saves on top of those before it."""
    if not len(navigation.sessions):
        return []
    chosen = choose_detour_links(navigation, settings)
    # Where times show no reading, related pages score 0, and can only fill places that are left.
    if len(chosen) < settings.max_links or navigation.routes.shows_reading():
        related = choose_related_links(navigation, settings, chosen)
        chosen = _best_within_limits(chosen + related, settings)
    return _ranked_by_clicks(navigation, chosen)


def _best_within_limits(links: list[ChosenLink], settings: AdviceSettings) -> list[ChosenLink]:
    """The links of highest score that fit `max_links_per_page` and `max_links`."""
    on_page: Counter[int] = Counter()
    best = []
    for link in sorted(links, key=lambda link: -link.score):
        on_page[link.source] += 1
        if on_page[link.source] <= settings.max_links_per_page:
            best.append(link)
    return best[: settings.max_links]


def _ranked_by_clicks(navigation: Navigation, chosen: list[ChosenLink]) -> Ranking:
    """Order the links greedily by the plain count of clicks saved, the figure that users see.

    A link that adds no click is dropped, unless it joins related pages.
    """
    savings = navigation.new_savings_counter()
    detours = [navigation.detours_of(link.source, link.target) for link in chosen]
    queue = sorted((-savings.gain(paths).total, index) for index, paths in enumerate(detours))
    ranked = []
    while queue:
        index = heapq.heappop(queue)[1]
        clicks = savings.gain(detours[index]).total
        if queue and (-clicks, index) > queue[0]:
            heapq.heappush(queue, (-clicks, index))
        elif clicks or chosen[index].kind == vocabulary.RELATED:
            ranked.append((chosen[index], savings.add(detours[index])))
    return ranked
