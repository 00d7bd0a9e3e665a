"""Tests the method: chooses links from the earlier sessions, and scores them on the later ones."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from pipeline.advice.choosing.ranking import choose_links
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import END
from pipeline.advice.navigation.savings import SavingsCounter
from pipeline.advice.navigation.subpaths import count_pairs, detour_bounds
from pipeline.runtime.clock import to_datetime
from pipeline.sessions.model import Sessions
from pipeline.settings.combined import Settings
from pipeline.site.model import SiteModel
from pipeline.site.page_pairs import id_pairs


class BacktestResult(NamedTuple):
    """A row of `backtests`. store/schema/advice.sql explains the columns."""

    split_time: datetime
    earlier_sessions: int
    later_sessions: int
    links: int
    clicks_saved: int
    baseline_clicks_saved: int


def backtest(sessions: Sessions, site: SiteModel, settings: Settings) -> BacktestResult | None:
    """Choose on the first two thirds of the sessions, and count the clicks saved in the last.

    Returns None if the first two thirds give no advice. Adopted and dismissed links are ignored:
    the user's decisions are no part of the method.
    """
    split, lookahead = len(sessions) * 2 // 3, settings.mining.lookahead
    earlier = Navigation(sessions.slice(0, split), site, lookahead)
    links = [(link.source, link.target) for link, _ in choose_links(earlier, settings.advice)]
    if not links:
        return None
    baseline = _most_frequent_virtual_links(earlier, len(links))
    del earlier
    later = Navigation(sessions.slice(split, len(sessions)), site, lookahead)
    return BacktestResult(
        split_time=to_datetime(sessions.starts[split]),
        earlier_sessions=split,
        later_sessions=len(sessions) - split,
        links=len(links),
        clicks_saved=_clicks_saved(later, links),
        baseline_clicks_saved=_clicks_saved(later, baseline),
    )


def _most_frequent_virtual_links(navigation: Navigation, count: int) -> list[tuple[int, int]]:
    """The baseline: the addable links with a subpath in most sessions, whatever lies on the way."""
    # With each session as a visitor of its own, `count_pairs` counts sessions.
    routes = navigation.routes._replace(visitors=np.arange(len(navigation.sessions)))
    goes_on = routes.left_by != END
    bounds = detour_bounds(goes_on, goes_on, navigation.lookahead)
    # Most pairs are rare, and are needed only when the log is tiny.
    for min_sessions in (5, 1):
        pairs = count_pairs(routes, bounds, navigation.addable, min_sessions)
        if len(pairs.keys) >= count:
            break
    return id_pairs(pairs.keys[np.argsort(-pairs.visitors, kind="stable")[:count]])


def _clicks_saved(navigation: Navigation, links: list[tuple[int, int]]) -> int:
    savings = SavingsCounter(navigation.routes)
    return sum(savings.add(navigation.detours_of(*link)).total for link in links)
