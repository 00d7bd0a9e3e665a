"""Gathers the candidates of every kind, grades them, and chooses the links to advise."""

from typing import NamedTuple

import numpy as np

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
from pipeline.advice.parameters import CONTENDERS, USUAL_SHARE
from pipeline.advice.ranking import Ranker
from pipeline.settings.advice import AdviceSettings
from pipeline.site.page_pairs import Link
from pipeline.store import vocabulary


class Choice(NamedTuple):
    """The links to advise."""

    singles: list[Candidate]  # the best links between two pages, if no template is changed
    edits: list[Candidate]  # the best of those and of the template links together

    @property
    def templates(self) -> list[Candidate]:
        return [one for one in self.edits if one.is_template]


def choose_links(navigation: Navigation, ranker: Ranker) -> Choice:
    """Find the links that could be advised, and let `ranker` pick among them."""
    if not len(navigation.sessions):
        return Choice([], [])
    candidates, has_goals, trusts_test = _graded_candidates(navigation, ranker.settings)
    # Among visitors who click at random, a common detour says nothing. It is still shown if there
    # is nothing better, if a confirmed template link has it, or if chance seldom makes its kind.
    is_padded = has_goals or not any(one.is_confirmed for one in candidates)
    in_templates = {
        key
        for one in candidates
        if one.is_template and one.is_confirmed
        for key in one.link.keys.tolist()
    }
    by_name: dict[tuple[Link, bool], Candidate] = {}
    for one in sorted(candidates, key=lambda one: not one.is_confirmed):
        is_supported = not one.is_template and one.link.keys[0] in in_templates
        if one.is_confirmed or _may_be_tentative(one, is_padded or is_supported):
            by_name.setdefault((one.link.name, one.is_template), one)

    singles = ranker.choose([one for one in by_name.values() if not one.is_template], trusts_test)
    templates = [one for one in by_name.values() if one.is_template]
    return Choice(
        singles, ranker.choose(templates + singles, trusts_test) if templates else singles
    )


def _graded_candidates(
    navigation: Navigation, settings: AdviceSettings
) -> tuple[list[Candidate], bool, bool]:
    """The candidates of every kind, whether visitors have goals, and whether to trust the test.

    Visitors with goals beat chance on any popular route, even one whose pages they want to read. If
    the log's times cannot tell reading from passing through, only the savings are left to go by.
    Links that save little are then not worth mining.
    """
    singles, page_pairs = shortlist_single_links(navigation, settings)
    templates, type_pairs = shortlist_template_links(navigation, settings)
    candidates: list[Candidate] = []

    def add(*found: Candidate) -> bool:
        """Grade all candidates anew, and say whether the other visitors have goals."""
        candidates.extend(one for one in found if not _is_outdated(navigation, one))
        passed = discoveries([one.trial.p_value for one in candidates], page_pairs + type_pairs)
        for one, is_confirmed in zip(candidates, passed, strict=True):
            one.is_confirmed = is_confirmed
        confirmed = [one.detours.starts for one in candidates if one.is_confirmed]
        return is_goal_directed(navigation.routes, apart_from=confirmed)

    shows_reading = navigation.routes.shows_reading()
    first = len(singles) if shows_reading else CONTENDERS * settings.max_links
    has_goals = add(
        *odd_candidates(navigation),
        *corridor_candidates(navigation, settings),
        *detour_candidates(navigation, singles[:first] + templates),
        *(related_candidates(navigation, settings) if shows_reading else ()),
    )
    if not shows_reading and not has_goals:
        add(
            *detour_candidates(navigation, singles[first:]),
            *related_candidates(navigation, settings),
        )
    elif not shows_reading:
        candidates = [one for one in candidates if not _is_slide_show(navigation, one)]
    return candidates, has_goals, shows_reading or not has_goals


def _is_slide_show(navigation: Navigation, candidate: Candidate) -> bool:
    """Whether it is a corridor at whose end few visitors stop, so that it may be their goal."""
    ends = candidate.detours.starts + candidate.detours.lengths
    return bool(candidate.link.span and 1 - navigation.routes.is_quick[ends].mean() < USUAL_SHARE)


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
            return bool(np.mean(~was_latest) < USUAL_SHARE)
    return False
