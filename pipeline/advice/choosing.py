"""Gathers the candidates of every kind, grades them, and chooses the links to advise."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeline.advice import parameters as P
from pipeline.advice.chance import discoveries
from pipeline.advice.finding.candidate import Candidate
from pipeline.advice.finding.corridors import corridor_candidates
from pipeline.advice.finding.detours import detour_candidates
from pipeline.advice.finding.odd_ones import odd_candidates
from pipeline.advice.finding.related import related_candidates
from pipeline.advice.finding.shortlist import shortlist_single_links
from pipeline.advice.finding.templates import shortlist_template_links
from pipeline.advice.goals import is_goal_directed
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.subpaths import Subpaths
from pipeline.advice.ranking import Ranker, Ranking
from pipeline.settings.advice import AdviceSettings
from pipeline.site.page_pairs import Link
from pipeline.store import vocabulary


class Choice(NamedTuple):
    """The links to advise."""

    singles: Ranking  # the best links between two pages, for a site that changes no template
    templates: Ranking
    edits: list[Candidate]  # the best of both together


def choose_links(
    navigation: Navigation,
    settings: AdviceSettings,
    min_clicks: float,
    settled: Sequence[Subpaths] = (),
) -> Choice:
    """Choose links that are each worth `min_clicks` or more, on top of the detours `settled`."""
    if not len(navigation.sessions):
        return Choice([], [], [])
    candidates, hypotheses = find_candidates(navigation, settings)
    _grade(candidates, hypotheses)
    confirmed = [one.detours.starts for one in candidates if one.is_confirmed]
    has_goals = is_goal_directed(navigation.routes, apart_from=confirmed)
    # Visitors with goals beat chance on any popular route, even one whose pages they want to read.
    # If the times cannot tell reading from passing through, only the savings are left to go by.
    trusts_test = navigation.routes.shows_reading() or not has_goals
    if trusts_test:
        candidates += related_candidates(navigation, settings)
        _grade(candidates, hypotheses)
    # Among visitors who click at random, a common detour says nothing. It is still shown if there
    # is nothing better, or if it is of a kind that chance seldom makes.
    is_padded = has_goals or not any(one.is_confirmed for one in candidates)
    by_name: dict[Link, Candidate] = {}
    for one in sorted(candidates, key=lambda one: not one.is_confirmed):
        if one.is_confirmed or _may_be_tentative(one, is_padded):
            by_name.setdefault(one.link.name, one)

    ranker = Ranker(navigation.routes, settings, min_clicks, settled, trusts_test)
    singles = ranker.choose([one for one in by_name.values() if not one.is_template])
    templates = [one for one in by_name.values() if one.is_template]
    edits = ranker.choose(templates + singles) if templates else singles
    return Choice(
        ranker.rank(singles), ranker.rank([one for one in edits if one.is_template]), edits
    )


def find_candidates(
    navigation: Navigation, settings: AdviceSettings
) -> tuple[list[Candidate], int]:
    """The candidates but for related pages, and the number of pairs that they were picked from."""
    singles, page_pairs = shortlist_single_links(navigation, settings)
    templates, type_pairs = shortlist_template_links(navigation, settings)
    candidates = [
        *odd_candidates(navigation),
        *corridor_candidates(navigation, settings),
        *detour_candidates(navigation, singles + templates, settings.min_visitors),
    ]
    return [one for one in candidates if not _is_outdated(navigation, one)], page_pairs + type_pairs


def _grade(candidates: list[Candidate], hypotheses: int) -> None:
    passed = discoveries([one.trial.p_value for one in candidates], hypotheses)
    for one, is_confirmed in zip(candidates, passed, strict=True):
        one.is_confirmed = is_confirmed


def _may_be_tentative(candidate: Candidate, is_padded: bool) -> bool:
    if candidate.link.kind == vocabulary.RELATED or candidate.link.span:
        return False
    return is_padded or (candidate.is_template and candidate.link.kind != vocabulary.SAME_PAGE)


def _is_outdated(navigation: Navigation, candidate: Candidate) -> bool:
    """Whether the link leads to a page that was sought only while it was the latest."""
    target = navigation.site.ids.get(candidate.link.name[1])
    for editions in navigation.site.editions.values():
        if target in editions.pages[:-1].tolist():
            was_latest = editions.latest_at(navigation.times_of(candidate.detours.starts)) == target
            return bool(np.mean(~was_latest) < P.USUAL_SHARE)
    return False
