"""Gathers the candidates of every kind, and grades them as confirmed or tentative."""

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
from pipeline.settings.advice import AdviceSettings


class Graded(NamedTuple):
    """The candidates, and what the visitors are like."""

    candidates: list[Candidate]
    has_goals: bool  # whether those who made no confirmed detour do more than click at random
    trusts_test: bool  # whether a confirmed link is surely better than a tentative one


def graded_candidates(navigation: Navigation, settings: AdviceSettings) -> Graded:
    """Run the miners, and test what they find.

    Visitors with goals beat chance on any popular route, even one whose pages they want to read. If
    the log's times cannot tell reading from passing through, only the savings are left to go by.
    Links that save little are then not worth mining.
    """
    singles, page_pairs = shortlist_single_links(navigation, settings)
    templates, type_pairs = shortlist_template_links(navigation, settings)
    hypotheses = page_pairs + type_pairs
    candidates = odd_candidates(navigation) + corridor_candidates(navigation, settings)
    if not navigation.routes.shows_reading():
        first = CONTENDERS * settings.max_links
        candidates += detour_candidates(navigation, singles[:first] + templates)
        if (graded := _graded(navigation, candidates, hypotheses)).has_goals:
            kept = [one for one in graded.candidates if not _is_slide_show(navigation, one)]
            return Graded(kept, has_goals=True, trusts_test=False)
        singles, templates = singles[first:], []
    candidates += detour_candidates(navigation, singles + templates)
    return _graded(navigation, candidates + related_candidates(navigation, settings), hypotheses)


def _graded(navigation: Navigation, found: list[Candidate], hypotheses: int) -> Graded:
    """Grade candidates that were picked from `hypotheses` pairs."""
    candidates = [one for one in found if not _is_outdated(navigation, one)]
    passed = discoveries([one.trial.p_value for one in candidates], hypotheses)
    for one, is_confirmed in zip(candidates, passed, strict=True):
        one.is_confirmed = is_confirmed
    confirmed = [one.detours.starts for one in candidates if one.is_confirmed]
    return Graded(candidates, is_goal_directed(navigation.routes, confirmed), trusts_test=True)


def _is_slide_show(navigation: Navigation, candidate: Candidate) -> bool:
    """Whether it is a corridor at whose end few visitors stop, so that it may be their goal."""
    ends = candidate.detours.starts + candidate.detours.lengths
    return bool(candidate.link.span and 1 - navigation.routes.is_quick[ends].mean() < USUAL_SHARE)


def _is_outdated(navigation: Navigation, candidate: Candidate) -> bool:
    """Whether the link leads to a page that was sought only while it was the latest."""
    target = navigation.site.ids.get(candidate.link.name[1])
    for editions in navigation.site.editions.values():
        if target in editions.pages[:-1].tolist():
            was_latest = editions.latest_at(navigation.times_of(candidate.detours.starts)) == target
            return bool(np.count_nonzero(~was_latest) < USUAL_SHARE * len(was_latest))
    return False
