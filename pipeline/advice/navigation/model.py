"""One object that holds everything measured about the way visitors moved in some sessions."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.navigation import subpaths
from pipeline.advice.navigation.links import NewLink
from pipeline.advice.navigation.routes import BACK, CLICK, Indexes, Routes, StepMask, build_routes
from pipeline.advice.navigation.subpaths import ANY_PAGE, NO_PAGE, PairCounts, Reach, Subpaths
from pipeline.sessions.model import Sessions
from pipeline.site.clicked_links import NO_CLICK, ObservedClicks, observed_clicks
from pipeline.site.model import SiteModel
from pipeline.site.page_pairs import Link, PairKeys, contains, link_keys, pair_keys
from pipeline.store import vocabulary


@dataclass(frozen=True, eq=False)
class Navigation:
    """How visitors moved in `sessions`, and which links the site could still get.

    Each property is worked out once, on first use, so a caller pays only for what it needs.
    """

    sessions: Sessions
    site: SiteModel
    lookahead: int
    min_visitors: int
    dismissed: Collection[Link] = ()

    @cached_property
    def routes(self) -> Routes:
        return build_routes(self.sessions, self.site.restrictions)

    @cached_property
    def clicks(self) -> ObservedClicks:
        return observed_clicks(self.sessions, self.site.is_declared)

    @cached_property
    def existing(self) -> PairKeys:
        """The links that are declared or were clicked, sorted."""
        clicked = self.clicks.keys[self.clicks.keys != NO_CLICK]
        keys = np.sort(np.concatenate([self.site.declared, clicked]))
        return keys[np.diff(keys, prepend=NO_CLICK) > 0]

    @cached_property
    def view_counts(self) -> NDArray[np.int64]:
        return np.diff(self.routes.view_offsets)

    @cached_property
    def goes_on(self) -> StepMask:
        """The steps that were left by a click or by the back button."""
        return (self.routes.left_by == CLICK) | (self.routes.left_by == BACK)

    @cached_property
    def skippable(self) -> StepMask:
        """The steps that a link may skip, however long they took.

        A step that was left by going back is not one: the link belongs on that very page.
        """
        return (self.routes.left_by == CLICK) & self.site.restrictions.may_skip[self.routes.pages]

    @cached_property
    def at_any_pace(self) -> Reach:
        return subpaths.reach_of(self.goes_on, self.skippable)

    @cached_property
    def without_reading(self) -> Reach:
        """The reach of detours: the subpaths that a new link would replace."""
        return subpaths.reach_of(self.goes_on, self.skippable & self.routes.is_quick)

    @cached_property
    def missing_pairs(self) -> PairCounts:
        """The links that may be added and that `min_visitors` would have had use for."""
        pairs = self.count_pairs(self.min_visitors)
        return pairs.where(self.may_add(pairs.sources, pairs.targets))

    def may_add(self, sources: Indexes, targets: Indexes) -> NDArray[np.bool_]:
        """Whether each link is allowed by the site's restrictions, missing, and not dismissed."""
        allowed, keys = self.site.restrictions, pair_keys(sources, targets)
        is_allowed = allowed.may_link_from[sources] & allowed.may_link_to[targets]
        is_dismissed = contains(np.sort(link_keys(self.dismissed, self.site.ids)), keys)
        return is_allowed & (sources != targets) & ~contains(self.existing, keys) & ~is_dismissed

    def times_of(self, steps: Indexes) -> NDArray[np.int64]:
        """When the sessions of these steps started."""
        return self.sessions.starts[self.routes.session_ids[self.routes.route_of[steps]]]

    def exits_of(self, link: NewLink) -> tuple[Indexes, Indexes]:
        """The steps that went on from the link's pages, in order, and where it led at the time."""
        routes = self.routes
        if len(link.sources) == 1:
            steps = routes.views_of(link.sources[0]).astype(np.int64)
        else:
            steps = np.flatnonzero((self._target_of(link) != NO_PAGE).take(routes.pages))
        steps = steps[self.goes_on[steps]]
        if link.editions:
            return steps, link.editions.latest_at(self.times_of(steps))
        return steps, self._target_of(link)[routes.pages[steps]]

    def ways_of(self, link: NewLink, reach: Reach, limit: int, shortest: int = 2) -> Subpaths:
        """The subpaths from the link's pages to where it led at the time."""
        routes = self.routes
        if link.editions:
            ends = routes.views_of_all(link.editions.pages)
            ends = ends[routes.pages[ends] == link.editions.latest_at(self.times_of(ends))]
        else:
            ends = routes.views_of_all(
                link.targets[:1] if link.kind == vocabulary.SAME_PAGE else link.targets
            )
        return subpaths.find_subpaths(routes, ends, self._target_of(link), reach, (shortest, limit))

    def detours_of(self, link: NewLink) -> Subpaths:
        """The detours that the link would replace."""
        return self.ways_of(link, self.without_reading, link.span or self.lookahead)

    def _target_of(self, link: NewLink) -> Indexes:
        target_of = np.full(len(self.view_counts), NO_PAGE)
        target_of[link.sources] = ANY_PAGE if link.editions else link.targets
        return target_of

    def count_pairs(
        self,
        minimum: int,
        sources: tuple[Indexes, Indexes] | None = None,
        targets: Indexes | None = None,
        keys: Indexes | None = None,
    ) -> PairCounts:
        """`subpaths.count_pairs` within the lookahead. By default, both ends are pages."""
        routes = self.routes
        ends = (
            routes.pages if targets is None else targets,
            np.zeros_like(routes.pages) if keys is None else keys,
        )
        sources = sources or (routes.view_offsets, routes.views)
        reaches = (self.at_any_pace, self.without_reading)
        return subpaths.count_pairs(routes, sources, ends, reaches, self.lookahead, minimum)

    def missing_by(self, source: int) -> str:
        """How we know which links the page `source` lacks, as a word of `vocabulary`."""
        has_referrers = self.clicks.has_referrers[source]
        observed = vocabulary.REFERRERS if has_referrers else vocabulary.DIRECT_STEPS
        return self.site.origins.get(source, observed)
