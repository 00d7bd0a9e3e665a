"""Everything that the choice of links looks at, for one stretch of sessions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.detours import Allowed, Spans, Window, allowed_links, detour_window, spans_of
from pipeline.advice.routes import BACK, CLICK, Routes, build_routes, pass_through_limit, reach
from pipeline.advice.savings import Savings
from pipeline.sessions.model import Sessions
from pipeline.settings.combined import Settings
from pipeline.site.clicked_links import Clicks, observed_clicks
from pipeline.site.model import Site
from pipeline.site.page_pairs import Keys, pair_keys


@dataclass(frozen=True, eq=False, kw_only=True)
class Traffic:
    site: Site
    routes: Routes
    clicks: Clicks
    existing: Keys
    allowed: Allowed
    # For each step: whether it was left by a click or the back button, and whether a link may
    # skip it. One that was left by going back may not: the link belongs on that very page.
    goes_on: NDArray[np.bool_]
    skippable: NDArray[np.bool_]
    lookahead: int
    detours: Window  # spans over pass-through views alone

    def detours_of(self, source: int, target: int) -> Spans:
        return spans_of(self.routes, self.detours, source, target)

    def savings(self) -> Savings:
        """With the adopted and dismissed links already in."""
        savings = Savings(self.routes)
        for source, target in self.site.settled:
            savings.add(self.detours_of(source, target))
        return savings


def study_traffic(sessions: Sessions, site: Site, settings: Settings) -> Traffic:
    guards, lookahead = site.guards, settings.mining.lookahead
    clicks = observed_clicks(sessions, site.is_declared)
    existing = site.existing(clicks)
    dismissed = pair_keys(*np.array(site.dismissed, dtype=np.int64).reshape(-1, 2).T)
    taken = np.sort(np.concatenate([existing, dismissed]))
    limit = pass_through_limit(sessions, settings.advice.pass_through_seconds)
    routes = build_routes(sessions, guards, limit)
    goes_on = (routes.left_by == CLICK) | (routes.left_by == BACK)
    skippable = (routes.left_by == CLICK) & guards.may_skip[routes.pages]
    return Traffic(
        site=site,
        routes=routes,
        clicks=clicks,
        existing=existing,
        allowed=allowed_links(guards.may_link_from, guards.may_link_to, taken),
        goes_on=goes_on,
        skippable=skippable,
        lookahead=lookahead,
        detours=detour_window(reach(goes_on, skippable & routes.is_quick, lookahead)),
    )
