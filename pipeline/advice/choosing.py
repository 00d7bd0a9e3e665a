"""Chooses the links to advise, once without template links and once with them."""

import math
from statistics import median
from typing import NamedTuple

from pipeline.advice.finding.candidate import Candidate
from pipeline.advice.grading import Graded, graded_candidates
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.parameters import USUAL_SHARE
from pipeline.advice.ranking import Ranker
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
    graded = graded_candidates(navigation, ranker.settings)
    eligible = _eligible(graded)
    singles = ranker.choose([one for one in eligible if not one.is_template], graded.trusts_test)
    if templates := [one for one in eligible if one.is_template]:
        return Choice(singles, ranker.choose(templates + singles, graded.trusts_test))
    return Choice(singles, singles)


def _eligible(graded: Graded) -> list[Candidate]:
    """The confirmed candidates and the tentative ones that are worth showing, each link once.

    Among visitors who click at random, a common detour says nothing. It is still shown if nothing
    is confirmed, or if a confirmed template link has it. So is a template link of a kind that
    chance seldom makes, or one above chance that is of the size of the confirmed ones: several
    types that all lack one link hide each other from the test.
    """
    confirmed = [one for one in graded.candidates if one.is_confirmed]
    confirmed_pairs = {key for one in confirmed for key in one.link.keys.tolist()}
    peers = [one.worth for one in confirmed if one.is_template and one.worth]
    enough = USUAL_SHARE * median(peers) if peers else math.inf

    def is_shown(tentative: Candidate) -> bool:
        link = tentative.link
        if link.kind == vocabulary.RELATED or link.span:  # These rest on the test alone.
            return False
        if graded.has_goals or not confirmed:
            return True
        if tentative.is_template:
            arrived, expected, _ = tentative.trial
            is_promising = tentative.worth >= enough and arrived > expected + math.sqrt(expected)
            return link.kind != vocabulary.SAME_PAGE or is_promising
        return link.keys[0] in confirmed_pairs

    by_name: dict[tuple[Link, bool], Candidate] = {}
    for one in confirmed + list(filter(is_shown, graded.candidates)):
        by_name.setdefault((one.link.name, one.is_template), one)
    return list(by_name.values())
