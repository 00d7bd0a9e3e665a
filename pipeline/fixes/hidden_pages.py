"""Finds the pages that no link leads to, and the popular ones that lie too many clicks deep."""

import re
from collections import Counter, deque
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pipeline.fixes.facts import SiteFacts
from pipeline.fixes.model import Fix
from pipeline.fixes.replacements import sections_of
from pipeline.sessions.arrays import distinct
from pipeline.sessions.model import OTHER_REFERRER
from pipeline.site.crawled_site import CrawledSite
from pipeline.site.mentions import MIN_SCORE
from pipeline.site.page_pairs import pair_keys, split_keys
from pipeline.site.redirects import RedirectGraph
from pipeline.site.roles import roles_of
from pipeline.store import vocabulary

DEEP = 4
# A popular page has `min_visitors`, and this share of the busiest page's.
POPULAR_SHARE = 0.02
# A link that the crawl did not see exists if this share of its target's visitors came by it.
UNSEEN_LINK_SHARE = 0.1
# Fewer who type its address, with nothing else to show that it is public, may be the owner's own.
MIN_DIRECT_VISITORS = 3
# Later pages of a list, search results, error pages and private pages are not meant to be linked.
_NOT_FOR_LINKING = re.compile(
    r"[/?&](?:page[d/=-]*|start=|limitstart=)\d|[?&]s="
    r"|/(?:search|40[34]|50[0-4x]|offline)(?:\.\w+)?$"
    r"|/(?:admin|administrator|backend|phpinfo|private|drafts?|preview|staging|secret)\b"
)


class SiteStructure:
    """The site as a graph. It takes a whole crawl, since any page that was not read may link."""

    def __init__(self, facts: SiteFacts, crawled: CrawledSite) -> None:
        self._facts, self._crawled = facts, crawled

    @classmethod
    def of(cls, facts: SiteFacts) -> "SiteStructure | None":
        crawled = facts.crawled
        if not crawled or not crawled.home or crawled.crawl.stopped_because or facts.is_scripted:
            return None
        return cls(facts, crawled)

    def orphans(self) -> Iterator[Fix]:
        listed = {
            self._crawled.names[p.address]
            for p in self._crawled.crawl.pages.values()
            if p.in_sitemap
        }
        facts, sessions = self._facts, self._facts.sessions
        is_arrival = sessions.referrers == OTHER_REFERRER
        linked_from_outside = {
            sessions.pages[page] for page in distinct(sessions.steps[is_arrival])
        }
        wanted = [
            page
            for page in sorted(self._linkable_pages, key=lambda page: -facts.visitors_of(page))
            if page in listed
            or page in linked_from_outside
            or facts.visitors_of(page) >= MIN_DIRECT_VISITORS
        ]
        unlinked = [page for page in self._crawled.pages if not self.is_linked(page)]
        reached = set(self._depths_from([str(self._crawled.home), *unlinked]))
        for page in wanted:
            fix = Fix(vocabulary.ORPHAN, page, facts.visitors_of(page), self._crawled.origin)
            if not self.is_linked(page):
                yield fix
            elif reached.isdisjoint(self._crawled.twins(page)):
                # Pages that link only to each other need one link, to the busiest of them.
                island = self._depths_from([page]).keys() - reached
                reached |= island
                yield fix._replace(amount=len(island))

    def deep_pages(self) -> Iterator[Fix]:
        facts = self._facts
        needed = max(facts.min_visitors, POPULAR_SHARE * facts.visitor_counts.max(initial=0))
        for page in self._linkable_pages:
            depth, visitors = self.depth_of(page) or 0, facts.visitors_of(page)
            if depth >= DEEP and visitors >= needed:
                yield Fix(vocabulary.DEEP_PAGE, page, visitors, self._crawled.origin, amount=depth)

    def is_linked(self, page: str) -> bool:
        return not self._linked.isdisjoint(self._crawled.twins(page))

    def depth_of(self, page: str) -> int | None:
        """The fewest clicks from the home page, if there is a way."""
        twins = self._crawled.twins(page) & self._depths.keys()
        return min((self._depths[twin] for twin in twins), default=None)

    def with_page_to_link_from(self, fix: Fix) -> Fix:
        """The fix with the best page for its link, which must leave the target less than deep."""
        choices = (
            (vocabulary.MENTIONS_IT, self._pages_that_mention),
            (vocabulary.READ_TOGETHER, self._pages_read_with),
            (vocabulary.ITS_SECTION, sections_of),
            (vocabulary.HOME_PAGE, lambda _: [str(self._crawled.home)]),
        )
        deepest = DEEP - 2 if fix.kind == vocabulary.DEEP_PAGE else len(self._depths)
        for why, candidates in choices:
            for page in candidates(fix.target):
                is_reached = (
                    page in self._crawled.pages and self._depths.get(page, deepest + 1) <= deepest
                )
                if is_reached and page != fix.target and self._facts.may_link(source=page):
                    return fix._replace(page=page, pages=(page,), page_count=1, detail=why)
        return fix

    def _pages_that_mention(self, target: str) -> list[str]:
        finder = self._facts.mentions
        found = (finder.best_mention(page, target) for page in self._depths) if finder else ()
        pages = [mention.source for mention in found if mention and mention.score >= MIN_SCORE]
        return sorted(pages, key=lambda page: -self._facts.visitors_of(page))

    def _pages_read_with(self, target: str) -> list[str]:
        """The pages that its visitors see too, those that are likeliest to lead to it first."""
        facts, steps = self._facts, self._facts.sessions.steps
        visitor = facts.sessions.visitors[facts.session_of_step]
        theirs = np.isin(visitor, visitor[steps == facts.site.ids[target]])
        seen = split_keys(distinct(pair_keys(steps[theirs], visitor[theirs])))[0]
        shared = Counter(seen.tolist())
        often = (page for page, count in shared.items() if count >= facts.min_visitors)
        ranked = sorted(often, key=lambda page: -(shared[page] ** 2) / facts.visitor_counts[page])
        return [
            name for page in ranked if (name := facts.sessions.pages[page]) != self._crawled.home
        ]

    @cached_property
    def _linkable_pages(self) -> list[str]:
        """The pages that are meant to be found, and are their own canonical version."""
        crawled, pages = self._crawled, self._crawled.pages
        return [
            name
            for (name, page), role in zip(pages.items(), roles_of(list(pages)), strict=True)
            if page.is_readable
            and page.is_indexable
            and not role
            and crawled.canonical_of(name) == name != crawled.home
            and self._facts.may_link(target=name)
            and not _NOT_FOR_LINKING.search(name)
        ]

    @cached_property
    def _targets(self) -> dict[str, set[str]]:
        """The links in the crawl, those that referrers show besides, and the log's redirects."""
        facts = self._facts
        targets = {page: set(own) for page, own in self._crawled.targets.items()}
        for (source, target), clicks in facts.clicks.items():
            if clicks >= UNSEEN_LINK_SHARE * facts.visitors_of(target):
                targets.setdefault(source, set()).add(target)
        redirects = RedirectGraph((page, target) for page, target, _ in facts.evidence.redirects)
        return {page: redirects.reached_from(own) for page, own in targets.items()}

    @cached_property
    def _linked(self) -> set[str]:
        return set().union(
            *(own - self._crawled.twins(page) for page, own in self._targets.items())
        )

    @cached_property
    def _depths(self) -> dict[str, int]:
        return self._depths_from([str(self._crawled.home)])

    def _depths_from(self, starts: list[str]) -> dict[str, int]:
        depths, pending = dict.fromkeys(starts, 0), deque(starts)
        while pending:
            page = pending.popleft()
            for target in sorted(self._targets.get(page, set()) - depths.keys()):
                depths[target] = depths[page] + 1
                pending.append(target)
        return depths
