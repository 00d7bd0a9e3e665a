"""One object that holds everything measured about the way visitors moved in some sessions."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.advice.navigation import subpaths
from pipeline.advice.navigation.routes import BACK, CLICK, Routes, StepMask, build_routes
from pipeline.advice.navigation.savings import SavingsCounter
from pipeline.advice.navigation.subpaths import AddableLinks, SubpathBounds, Subpaths
from pipeline.sessions.model import Sessions
from pipeline.site import page_pairs
from pipeline.site.clicked_links import NO_CLICK, ObservedClicks, observed_clicks
from pipeline.site.model import SiteModel
from pipeline.site.page_pairs import Link, PairKeys, id_pairs, link_keys
from pipeline.store import vocabulary


@dataclass(frozen=True, eq=False)
class Navigation:
    """How visitors moved in `sessions`, and which links the site could still get.

    Each property is worked out once, on first use, so a caller pays only for what it needs.
    """

    sessions: Sessions
    site: SiteModel
    lookahead: int
    advised_before: Collection[Link] = ()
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
        return page_pairs.count_keys(np.concatenate([self.site.declared, clicked]))[0]

    @cached_property
    def addable(self) -> AddableLinks:
        """The links that the site's restrictions allow, less the existing and the dismissed."""
        sources, targets = self.site.restrictions.may_link_from, self.site.restrictions.may_link_to
        dismissed = link_keys(self.dismissed, self.site.ids)
        excluded = np.sort(np.concatenate([self.existing, dismissed]))
        offsets = np.searchsorted(excluded, page_pairs.pair_keys(np.arange(len(sources) + 1), 0))
        return AddableLinks(sources, targets, offsets, page_pairs.split_keys(excluded)[1])

    @cached_property
    def settled(self) -> list[tuple[int, int]]:
        """The advised links that the user has added or dismissed, as pairs of page ids."""
        advised = link_keys(self.advised_before, self.site.ids)
        adopted = advised[page_pairs.contains(self.existing, advised)]
        return id_pairs(adopted) + id_pairs(link_keys(self.dismissed, self.site.ids))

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
    def detours(self) -> SubpathBounds:
        """The subpaths that a new link would replace: those with no reading on the way."""
        passed_through = self.skippable & self.routes.is_quick
        return subpaths.detour_bounds(self.goes_on, passed_through, self.lookahead)

    def detours_of(self, source: int, target: int) -> Subpaths:
        return subpaths.find_subpaths(self.routes, self.detours, source, target)

    def new_savings_counter(self) -> SavingsCounter:
        """A counter that starts with the settled links, so no other gets credit for them."""
        savings = SavingsCounter(self.routes)
        for source, target in self.settled:
            savings.add(self.detours_of(source, target))
        return savings

    def missing_by(self, source: int) -> str:
        """How we know which links the page `source` lacks, as a word of `vocabulary`."""
        has_referrers = self.clicks.has_referrers[source]
        observed = vocabulary.REFERRERS if has_referrers else vocabulary.DIRECT_STEPS
        return self.site.origins.get(source, observed)
