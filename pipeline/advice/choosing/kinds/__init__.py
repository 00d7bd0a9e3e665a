"""The kinds of advice: detours.py finds shortcuts and wrong turns, and related.py related pages.

To add a kind, write a module here whose function takes a `Navigation` and returns `ChosenLink`s,
and call it from `choose_links` in ../ranking.py. Name the kind in pipeline/store/vocabulary.py, and
give it its sentences in pipeline/results/wording/advice.py.
"""

from typing import NamedTuple

from pipeline.advice.navigation.subpaths import Subpaths


class ChosenLink(NamedTuple):
    """A link to advise, between two page ids."""

    source: int
    target: int
    kind: str  # a word of `vocabulary`
    subpaths: Subpaths  # the evidence for it
    score: float  # in weighted clicks; decides between kinds when there is no room for all
