"""Sums a run's advice up: how much there is, or why there is none."""

from typing import NamedTuple

import numpy as np

from pipeline.advice.explanation import Recommendation
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.times import days_covered
from pipeline.sessions.model import Doubt, Sessions
from pipeline.settings.advice import AdviceSettings
from pipeline.store import vocabulary

ENOUGH_SESSIONS = 300  # of three steps or more; with fewer, finding nothing says little


class AdviceVerdict(NamedTuple):
    """A row of `advice_verdicts`. store/schema/advice.sql explains the columns."""

    verdict: str
    links: int
    clicks_saved: int
    sessions: int
    clicks: int
    days: float
    min_visitors: int
    missing_by: str
    pass_through_seconds: int


def reach_verdict(
    links: list[Recommendation], navigation: Navigation, window: Sessions, settings: AdviceSettings
) -> AdviceVerdict:
    """Sum up the run that advises `links`. `window` has all sessions, the doubtful ones too."""
    trusted, site, clicks = navigation.sessions, navigation.site, navigation.clicks
    long_enough = int(np.count_nonzero(np.diff(trusted.offsets) >= 3))
    if links:
        verdict = vocabulary.ADVICE
    elif 2 * np.count_nonzero(window.doubts == Doubt.PROXY) > len(window):
        verdict = vocabulary.VISITORS_MERGED
    elif long_enough < ENOUGH_SESSIONS:
        verdict = vocabulary.TOO_LITTLE_DATA
    else:
        verdict = vocabulary.NOTHING_MISSING
    observed = vocabulary.REFERRERS if clicks.has_referrers.any() else vocabulary.DIRECT_STEPS
    sources = {observed, *site.origins.values()}
    return AdviceVerdict(
        verdict=verdict,
        links=len(links),
        clicks_saved=sum(link.clicks_saved for link in links),
        sessions=long_enough,
        clicks=len(trusted.steps) - len(trusted),
        days=days_covered(window),
        min_visitors=settings.min_visitors,
        missing_by=min(sources, key=vocabulary.MISSING_BY_SUREST_FIRST.index),
        pass_through_seconds=site.restrictions.pass_through_seconds,
    )
