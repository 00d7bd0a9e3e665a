"""Tests the method: chooses links from the earlier sessions, and scores them on the later ones."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

import numpy as np

from pipeline.advice.choosing import choose_links
from pipeline.advice.forecast import Forecast, estimate_share
from pipeline.advice.navigation.links import NewLink, single_link
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.savings import SavingsCounter
from pipeline.advice.parameters import USUAL_CARRY_OVER, USUAL_TAKE_UP
from pipeline.advice.ranking import Ranker
from pipeline.advice.times import days_covered
from pipeline.runtime.clock import to_datetime
from pipeline.sessions.model import Sessions
from pipeline.settings.combined import Settings
from pipeline.site.model import SiteModel


class BacktestResult(NamedTuple):
    """A row of `backtests`. The files in store/schema/ explain the columns."""

    split_time: datetime
    earlier_sessions: int
    later_sessions: int
    links: int
    clicks_saved: int
    baseline_clicks_saved: int
    forecast_clicks_saved: int
    edits: int
    template_links: int
    edits_clicks_saved: int

    @property
    def carry_over(self) -> float:
        return estimate_share(self.edits_clicks_saved, self.forecast_clicks_saved, USUAL_CARRY_OVER)


def backtest(sessions: Sessions, site: SiteModel, settings: Settings) -> BacktestResult | None:
    """Choose on the first two thirds of the sessions, and count the clicks saved in the last.

    Returns None if the first two thirds give no advice. Adopted and dismissed links are ignored:
    the user's decisions are no part of the method.
    """
    split, lookahead = len(sessions) * 2 // 3, settings.mining.lookahead
    minimum = settings.advice.min_visitors
    earlier = Navigation(sessions.slice(0, split), site, lookahead, minimum)
    usual = Forecast(days_covered(earlier.sessions), USUAL_CARRY_OVER, USUAL_TAKE_UP)
    choice = choose_links(earlier, Ranker(earlier.routes, settings.advice, usual.min_clicks))
    if not choice.edits:
        return None
    singles, edits = [one.link for one in choice.singles], [one.link for one in choice.edits]
    savings = SavingsCounter(earlier.routes)
    saved_earlier = sum(savings.add(one.detours).total for one in choice.edits)
    baseline = _most_frequent_detours(earlier, len(singles))
    del earlier, savings
    later = Navigation(sessions.slice(split, len(sessions)), site, lookahead, minimum)
    return BacktestResult(
        split_time=to_datetime(sessions.starts[split]),
        earlier_sessions=split,
        later_sessions=len(later.sessions),
        links=len(singles),
        clicks_saved=_clicks_saved(later, singles),
        baseline_clicks_saved=_clicks_saved(later, baseline),
        forecast_clicks_saved=round(saved_earlier * len(later.sessions) / split),
        edits=len(edits),
        template_links=len(choice.templates),
        edits_clicks_saved=_clicks_saved(later, edits),
    )


def _most_frequent_detours(navigation: Navigation, count: int) -> list[NewLink]:
    """The baseline: the links that could be added whose detours most visitors made.

    Its detours are those that are scored: none skips reading, a form or a login.
    """
    pairs = navigation.missing_pairs
    best = np.argsort(-pairs.passing, kind="stable")[:count]
    ends = zip(pairs.sources[best].tolist(), pairs.targets[best].tolist(), strict=True)
    return [single_link(navigation.sessions.pages, *pair) for pair in ends]


def _clicks_saved(navigation: Navigation, links: Iterable[NewLink]) -> int:
    savings = SavingsCounter(navigation.routes)
    return sum(savings.add(navigation.detours_of(link)).total for link in links)
