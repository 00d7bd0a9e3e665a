"""Picks the candidates that save most together, and puts them in order."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.advice.finding.candidate import Candidate
from pipeline.advice.finding.shortlist import min_passing
from pipeline.advice.navigation.routes import Routes
from pipeline.advice.navigation.savings import LinkGain, SavingsCounter
from pipeline.advice.navigation.subpaths import Subpaths
from pipeline.advice.parameters import USUAL_SHARE
from pipeline.settings.advice import AdviceSettings
from pipeline.site.page_pairs import Link

Ranking = list[tuple[Candidate, LinkGain]]  # best first, each with what it adds to those before it


@dataclass(frozen=True)
class Ranker:
    """Weighs candidates by what they save in `routes`, within the limits in `settings`."""

    routes: Routes
    settings: AdviceSettings
    min_clicks: float  # that a link must save, or else be clicked, to be worth adding
    settled: Sequence[Subpaths] = ()  # the detours of adopted and dismissed links

    def choose(self, candidates: list[Candidate], confirmed_first: bool) -> list[Candidate]:
        """Take the candidate that adds most to those already taken, until the list is full."""
        savings, is_served = self.new_counter(), np.zeros(len(self.routes.session_ids), dtype=bool)
        on_page: Counter[str] = Counter()
        chosen: list[Candidate] = []

        def score(one: Candidate) -> float:
            if on_page[one.link.name[0]] >= self.settings.max_links_per_page:
                return 0
            # Two groups of related pages get one link, since the same sessions read them all.
            uses = one.uses if one.uses >= self.min_clicks else 0
            if uses and one.ways and is_served[self.routes.route_of[one.ways.starts]].mean() >= 0.5:
                uses = 0
            return max(uses, self._worth(one, savings.gain(one.steady_ways)))

        confirmed = [one for one in candidates if one.is_confirmed and confirmed_first]
        for group in (confirmed, [one for one in candidates if one not in confirmed]):
            for best in _greedily(group, score, lambda one: max(one.worth, one.uses)):
                savings.add(best.steady_ways)
                is_served[self.routes.route_of[best.evidence.starts]] = True
                on_page[best.link.name[0]] += 1
                chosen.append(best)
                if len(chosen) == self.settings.max_links:
                    return chosen
        return chosen

    def rank(self, *groups: list[Candidate]) -> Ranking:
        """Order each group in turn by its plain count of clicks saved, which users see."""
        savings = self.new_counter()

        def clicks(one: Candidate) -> float:
            gain = savings.gain(one.detours)
            # A link that meets an interest keeps its place, though it may save no click.
            return max(gain.total * (gain.without_habits >= self.min_clicks), 0.5 * bool(one.uses))

        return [
            (one, savings.add(one.detours))
            for group in groups
            for one in _greedily(group, clicks, lambda one: one.detours.lengths.sum() + 1)
        ]

    def new_counter(self) -> SavingsCounter:
        savings = SavingsCounter(self.routes)
        for detours in self.settled:
            savings.add(detours)
        return savings

    def _worth(self, candidate: Candidate, gain: LinkGain) -> float:
        """The clicks that a link can be trusted to add, or 0 if other links leave it too few."""
        visitors = self.routes.count_visitors(candidate.steady_ways.starts)
        fewest = max(min_passing(self.settings), USUAL_SHARE * visitors)
        if len(gain.clicks) < fewest or gain.total < self.min_clicks:
            return 0
        return candidate.worth * gain.total / int((candidate.steady_ways.lengths - 1).sum())


def _greedily(
    candidates: list[Candidate],
    score: Callable[[Candidate], float],
    bound: Callable[[Candidate], float],
) -> Iterator[Candidate]:
    """Yield the candidate of highest score again and again, as long as one scores above 0.

    This is lazy greedy selection: a score never passes its `bound`, and seldom grows as others are
    taken, so only the candidate at the head of the queue is scored. Ties go to the earlier one.
    """
    queue = sorted((-bound(one), index) for index, one in enumerate(candidates))
    while queue:
        index = heapq.heappop(queue)[1]
        if not (present := score(candidates[index])):
            continue
        if queue and (-present, index) > queue[0]:
            heapq.heappush(queue, (-present, index))
        else:
            yield candidates[index]


def replacements(routes: Routes, singles: Ranking, templates: Ranking) -> dict[Link, int]:
    """For each single link that a template link makes needless, the rank of that template link.

    That is one of its pairs, or a link that the template links leave less than a usual share of its
    savings. A tentative template link replaces no confirmed link.
    """
    if not templates:
        return {}
    savings, replaced = SavingsCounter(routes), dict[Link, int]()
    alone = [savings.gain(single.detours).total for single, _ in singles]
    is_served = np.zeros(len(routes.session_ids), dtype=bool)
    for rank, (template, _) in enumerate(templates, 1):
        savings.add(template.detours)
        is_served[routes.route_of[template.detours.starts]] = True
        keys = set(template.link.keys.tolist())
        for (single, _), clicks in zip(singles, alone, strict=True):
            if single.link.name in replaced or single.is_confirmed > template.is_confirmed:
                continue
            served = is_served[routes.route_of[single.detours.starts]]
            overlaps = 2 * np.count_nonzero(served) > len(served)
            is_needless = overlaps and savings.gain(single.detours).total < USUAL_SHARE * clicks
            if is_needless or single.link.keys[0] in keys:
                replaced[single.link.name] = rank
    return replaced
