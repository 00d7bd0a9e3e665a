"""Chooses from the earlier sessions alone, and counts what that would have saved in the later."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from pipeline.advice.choice import choose_links
from pipeline.advice.detours import detour_window, tally
from pipeline.advice.routes import END, reach
from pipeline.advice.savings import Savings
from pipeline.advice.times import moment
from pipeline.advice.traffic import Traffic, study_traffic
from pipeline.sessions.model import Sessions
from pipeline.settings.combined import Settings
from pipeline.site.model import Site
from pipeline.site.page_pairs import split_keys


def backtest(sessions: Sessions, site: Site, settings: Settings) -> dict[str, Any] | None:
    """A row of `backtests`, or None if the earlier two thirds give no advice."""
    split = len(sessions) * 2 // 3
    if not split:
        return None
    # The user's decisions came later, and are no part of the method.
    site = replace(site, settled=(), dismissed=())
    earlier = study_traffic(sessions.take(np.arange(split)), site, settings)
    links = [(choice.source, choice.target) for choice, _ in choose_links(earlier, settings.advice)]
    if not links:
        return None
    baseline = _most_frequent_virtual_links(earlier, len(links))
    del earlier
    later = study_traffic(sessions.take(np.arange(split, len(sessions))), site, settings)
    return {
        "split_time": moment(sessions.starts[split]),
        "earlier_sessions": split,
        "later_sessions": len(sessions) - split,
        "links": len(links),
        "clicks_saved": _clicks_saved(later, links),
        "baseline_clicks_saved": _clicks_saved(later, baseline),
    }


def _most_frequent_virtual_links(traffic: Traffic, count: int) -> list[tuple[int, int]]:
    """By sessions, among the links that could be advised, whatever the time on the way."""
    routes = traffic.routes._replace(visitors=np.arange(len(traffic.routes.visitors)))
    goes_on = routes.left_by != END
    window = detour_window(reach(goes_on, goes_on, traffic.lookahead))
    # A count of one is the commonest by far, and is needed only when the log is tiny.
    for min_sessions in (5, 1):
        pairs = tally(routes, window, traffic.allowed, min_sessions)
        if len(pairs.keys) >= count:
            break
    sources, targets = split_keys(pairs.keys[np.argsort(-pairs.visitors, kind="stable")[:count]])
    return list(zip(sources.tolist(), targets.tolist(), strict=True))


def _clicks_saved(traffic: Traffic, links: Iterable[tuple[int, int]]) -> int:
    savings = Savings(traffic.routes)
    return sum(savings.add(traffic.detours_of(*link)).total for link in links)
