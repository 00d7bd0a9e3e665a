"""All that the finders of fixes look at: the traffic, the failures in the log, and the crawl."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pipeline.runtime.clock import SECOND, to_micros
from pipeline.sessions.arrays import distinct
from pipeline.sessions.model import Failure, FailureKind, Sessions, SiteEvidence
from pipeline.site.crawled_site import CrawledSite, Destination
from pipeline.site.link_html import likely_address
from pipeline.site.mentions import MentionFinder
from pipeline.site.model import SiteModel
from pipeline.site.page_pairs import count_keys, id_pairs, pair_keys, split_keys

# Scripts make the links if this many that people follow, and this share, are not in the HTML.
MIN_UNSEEN_LINKS, UNSEEN_SHARE = 10, 0.5


@dataclass(frozen=True, eq=False)
class SiteFacts:
    """Each property is worked out on first use, so a site without faults costs next to nothing."""

    sessions: Sessions
    site: SiteModel
    evidence: SiteEvidence
    min_visitors: int

    @property
    def crawled(self) -> CrawledSite | None:
        return self.site.crawled

    @cached_property
    def mentions(self) -> MentionFinder | None:
        return MentionFinder(self.crawled) if self.crawled else None

    @cached_property
    def failures(self) -> dict[FailureKind, dict[str, Failure]]:
        """By kind, and then by target."""
        found: dict[FailureKind, dict[str, Failure]] = {kind: {} for kind in FailureKind}
        for failure in self.evidence.failures:
            found[failure.kind][failure.target] = failure
        return found

    @cached_property
    def session_of_step(self) -> NDArray[np.int64]:
        return np.repeat(np.arange(len(self.sessions)), np.diff(self.sessions.offsets))

    @cached_property
    def visitor_counts(self) -> NDArray[np.int64]:
        """By page id."""
        seen = pair_keys(self.sessions.steps, self.sessions.visitors[self.session_of_step])
        return np.bincount(split_keys(distinct(seen))[0], minlength=len(self.sessions.pages))

    def visitors_of(self, page: str | None) -> int:
        return int(self.visitor_counts[self.site.ids[page]]) if page in self.site.ids else 0

    def view_times(self, page: str) -> NDArray[np.int64]:
        """When the page was viewed."""
        order, bounds = self._steps_by_page
        number = self.site.ids.get(page)
        steps = order[:0] if number is None else order[bounds[number] : bounds[number + 1]]
        starts = self.sessions.starts[self.session_of_step[steps]]
        return starts + SECOND * self.sessions.seconds[steps].astype(np.int64)

    def is_viewed_since(self, page: str, moment: datetime) -> bool:
        return bool(self.view_times(page).max(initial=0) > to_micros(moment))

    @cached_property
    def _steps_by_page(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        order = np.argsort(self.sessions.steps, kind="stable")
        pages = np.arange(len(self.sessions.pages) + 1)
        return order, np.searchsorted(self.sessions.steps[order], pages)

    @cached_property
    def has_clicks(self) -> bool:
        """Whether any referrer shows a link being followed. This is far cheaper than `clicks`."""
        return bool(self._is_click.any())

    @cached_property
    def _is_click(self) -> NDArray[np.bool_]:
        return (self.sessions.referrers >= 0) & (self.sessions.referrers != self.sessions.steps)

    @cached_property
    def clicks(self) -> Counter[tuple[str, str]]:
        """How often a referrer shows each link being followed."""
        referrers, steps, names = self.sessions.referrers, self.sessions.steps, self.sessions.pages
        keys, counts = count_keys(pair_keys(referrers[self._is_click], steps[self._is_click]))
        pairs = ((names[source], names[target]) for source, target in id_pairs(keys))
        return Counter(dict(zip(pairs, counts.tolist(), strict=True)))

    @cached_property
    def is_scripted(self) -> bool:
        """Whether the site makes its links in JavaScript, so that a crawl misses them."""
        if not (crawled := self.crawled):
            return False
        if crawled.home and crawled.pages[crawled.home].is_scripted:
            return True
        followed = [
            (u, v) for (u, v), count in self.clicks.items() if count > 1 and u in crawled.pages
        ]
        unseen = sum(target not in crawled.targets[source] for source, target in followed)
        return unseen >= max(MIN_UNSEEN_LINKS, UNSEEN_SHARE * len(followed))

    def is_read_since(self, moment: int) -> bool:
        return bool(self.crawled and to_micros(self.crawled.crawl.finished) > moment)

    def is_served(self, page: str, found: Destination) -> bool:
        """Whether the log shows the server to answer for a page that the crawl found dead.

        Files do not show a server's own routes and redirects, and a crawl keeps no cookies.
        """
        assert self.crawled
        if not (self.crawled.crawl.is_of_files or found.is_circle):
            return self.is_viewed_since(page, self.crawled.crawl.finished)
        has_failed = any(
            page in self.failures[kind] for kind in (FailureKind.LINK, FailureKind.ARRIVAL)
        )
        return not has_failed and (page in self._answered or len(self.view_times(page)) > 0)

    @cached_property
    def _answered(self) -> set[str]:
        redirected = {redirect.page for redirect in self.evidence.redirects}
        return redirected.union(post.action for post in self.evidence.form_posts)

    def may_link(self, source: str | None = None, target: str | None = None) -> bool:
        """Whether the restrictions allow a link from the one page, or to the other, or both."""
        allowed, ids = self.site.restrictions, self.site.ids
        ends = (source, allowed.may_link_from), (target, allowed.may_link_to)
        return all(page in ids and flags[ids[page]] for page, flags in ends if page)

    def address_of(self, page: str) -> str:
        """The page's address, as the site spells it."""
        found = self.crawled.by_name.get(page) if self.crawled and page[:1] == "/" else None
        if self.crawled and found and found.end and found.works and "*" not in page:
            end = self.crawled.pages.get(self.crawled.names[found.end.address] or "", found.end)
            return end.address
        return likely_address(page, page in self.evidence.folder_pages)
