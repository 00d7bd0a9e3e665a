"""Sums a run's advice up: how much there is, or why there is none."""

from typing import Any

import numpy as np

from pipeline.advice.forecast import Forecast
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.savings import SavingsCounter
from pipeline.advice.parameters import ENOUGH_DAYS, ENOUGH_SESSIONS
from pipeline.advice.ranking import Ranking
from pipeline.sessions.model import Doubt, Sessions
from pipeline.store import vocabulary


def reach_verdict(
    singles: Ranking,
    templates: Ranking,
    navigation: Navigation,
    window: Sessions,
    forecast: Forecast,
) -> dict[str, Any]:
    """The run's row of `advice_verdicts`. `window` has all sessions, the doubtful ones too."""
    trusted, site = navigation.sessions, navigation.site
    long_enough = int(np.count_nonzero(np.diff(trusted.offsets) >= 3))
    advised = [one for one, _ in singles + templates]
    commonest = _commonest_detour(navigation, is_frequent=bool(advised))
    is_too_rare = forecast.days > ENOUGH_DAYS and commonest < forecast.min_clicks
    if advised:
        verdict = vocabulary.ADVICE
    elif 2 * np.count_nonzero(window.doubts == Doubt.PROXY) > len(window):
        verdict = vocabulary.VISITORS_MERGED
    elif long_enough < ENOUGH_SESSIONS and not is_too_rare:
        verdict = vocabulary.TOO_LITTLE_DATA
    else:
        verdict = vocabulary.NOTHING_MISSING
    has_referrers = navigation.clicks.has_referrers.any()
    sources = {
        vocabulary.REFERRERS if has_referrers else vocabulary.DIRECT_STEPS,
        *site.origins.values(),
    }
    savings = SavingsCounter(navigation.routes)
    return {
        "verdict": verdict,
        "links": len(singles),
        "clicks_saved": sum(gain.total for _, gain in singles),
        "sessions": long_enough,
        "clicks": len(trusted.steps) - len(trusted),
        "days": forecast.days,
        "min_visitors": navigation.min_visitors,
        "missing_by": min(sources, key=vocabulary.MISSING_BY_SUREST_FIRST.index),
        "pass_through_seconds": site.restrictions.pass_through_seconds,
        "template_links": len(templates),
        "confirmed": sum(one.is_confirmed for one in advised),
        "all_clicks_saved": sum(savings.add(one.detours).total for one in advised),
        "commonest_detour": commonest,
        "carry_over": forecast.carry_over,
        "take_up": forecast.take_up,
    }


def _commonest_detour(navigation: Navigation, is_frequent: bool) -> int:
    """The most visitors who made any one detour that a link could replace."""
    pairs = navigation.missing_pairs
    if not is_frequent and not pairs.passing.any():
        pairs = navigation.count_pairs(1)
        pairs = pairs.where(navigation.may_add(pairs.sources, pairs.targets))
    return int(pairs.passing.max(initial=0))
