"""A crawl seen by page name, as the logs have it. So a staging copy serves for the live site."""

import re
from collections import Counter
from functools import cached_property
from typing import NamedTuple

from pipeline.crawl.addresses import Origin
from pipeline.crawl.folder import FolderSource
from pipeline.crawl.model import MISSING_STATUSES, OK, Crawl, CrawledPage, PageLink
from pipeline.ingest.urls import split_url
from pipeline.sessions.pages import PageNamer
from pipeline.site.addresses import PageNames, sites_like_ours
from pipeline.site.link_list import DeclaredLinks
from pipeline.site.titles import short_titles
from pipeline.store import vocabulary

_HTML_SUFFIX = re.compile(r"\.[sx]?html?$", re.IGNORECASE)
# A page that redirects by its own HTML has the status OK.
_PERMANENT = (301, 308, OK)


class Destination(NamedTuple):
    """Where an address leads. `end` is None if the crawl did not get there, or never could."""

    end: CrawledPage | None
    redirects: tuple[CrawledPage, ...]
    is_circle: bool = False

    @property
    def is_dead(self) -> bool:
        return self.is_circle or bool(self.end and self.end.status in MISSING_STATUSES)

    @property
    def works(self) -> bool:
        return bool(self.end and self.end.status == OK)

    @property
    def has_moved(self) -> bool:
        """Whether it leads to a page that works, by redirects that are all permanent."""
        statuses = {page.status for page in self.redirects}
        return self.works and bool(statuses) and statuses.issubset(_PERMANENT)


class CrawledSite:
    def __init__(self, crawl: Crawl, namer: PageNamer, keep_query: tuple[str, ...]) -> None:
        self.crawl = crawl
        self.origin = vocabulary.SITE_FILES if crawl.is_of_files else vocabulary.CRAWL
        self.is_live = not crawl.is_of_files and namer.is_internal(split_url(crawl.url)[0] or "")
        url, aliases = FolderSource.url if crawl.is_of_files else crawl.url, list(crawl.aliases)
        if not namer.sites:
            linked = {link.address for page in crawl.pages.values() for link in page.links}
            read = {split_url(to)[1] for to, page in crawl.pages.items() if page.is_readable}
            aliases += sites_like_ours(linked, read)
        # Of several sites, this is the one that it names, and else the busiest.
        site = next((own for own in namer.sites if own in aliases), next(iter(namer.sites), None))
        self._addresses = Origin(url, [*aliases, *filter(None, [site])])
        self.names = PageNames(namer, keep_query, site, self._addresses.aliases)
        self._destinations: dict[str, Destination] = {}

    @cached_property
    def pages(self) -> dict[str, CrawledPage]:
        """The pages that were read. One with several addresses has that which the site prefers."""
        linked = Counter(link.address for page in self.crawl.pages.values() for link in page.links)

        def preference(page: CrawledPage) -> tuple[bool, int, int]:
            is_canonical = bool(
                page.canonical and self._addresses.local(page.canonical) == page.address
            )
            return is_canonical, -page.address.count("="), linked[page.address]

        best_last = sorted(self._versions, key=lambda version: preference(version[1]))
        return dict(best_last)

    @cached_property
    def links(self) -> dict[str, list[PageLink]]:
        """Each page's links to pages of ours, from all of its addresses."""
        links: dict[str, dict[PageLink, None]] = {}
        for name, page in self._versions:
            ours = (link for link in page.links if self.names[link.address])
            links.setdefault(name, {}).update(dict.fromkeys(ours))
        return {name: list(own) for name, own in links.items()}

    @cached_property
    def sources_by_address(self) -> dict[str, list[str]]:
        """Each address of ours that is linked to, with the pages that do."""
        sources: dict[str, list[str]] = {}
        for page, links in self.links.items():
            # The links of a copy are mended with those of its original.
            original = self.canonical_of(page)
            shared = {link.address for link in self.links.get(original, ()) if original != page}
            for address in dict.fromkeys(
                link.address for link in links if link.address not in shared
            ):
                sources.setdefault(address, []).append(page)
        return sources

    @cached_property
    def targets(self) -> dict[str, set[str]]:
        """For each page, all the names under which its links arrive somewhere."""
        names = {address: self._names_along(address) for address in self.sources_by_address}
        return {
            page: set().union(*(names[link.address] for link in links)) - {page}
            for page, links in self.links.items()
        }

    @cached_property
    def titles(self) -> dict[str, str]:
        titles = short_titles(self.originals)
        copied = ((name, titles.get(self.canonical_of(name))) for name in self.pages)
        return {name: title for name, title in copied if title} | titles

    @cached_property
    def originals(self) -> dict[str, CrawledPage]:
        """The pages that are no copy of another."""
        others = ((name, self.canonical_of(name)) for name in self.pages)
        return {
            name: self.pages[name]
            for name, other in others
            if other == name or other not in self.pages
        }

    @cached_property
    def home(self) -> str | None:
        starts = (self.destination(address).end for address in ("/", self.crawl.start))
        return next(
            (self.names[page.address] for page in starts if page and page.is_readable), None
        )

    @cached_property
    def by_name(self) -> dict[str, Destination]:
        """Where each name that was asked for leads. An address that works outweighs the others."""
        found = ((self.names[to], self.destination(to)) for to in self.crawl.pages)
        return {name: to for name, to in sorted(found, key=lambda one: one[1].works) if name}

    def destination(self, address: str) -> Destination:
        if address not in self._destinations:
            self._destinations[address] = self._follow(address)
        return self._destinations[address]

    def canonical_of(self, name: str) -> str:
        """The page of which this one is a copy, or else the name itself."""
        if (page := self.pages.get(name)) is None:
            return name
        canonical = self.names[page.canonical] if page.canonical else None
        # Some templates wrongly call the home page the canonical address of every page.
        if canonical and canonical != self.home:
            return canonical
        twin = self.pages.get(bare := _HTML_SUFFIX.sub("", name))
        return (
            bare
            if twin and (twin.title, twin.paragraphs) == (page.title, page.paragraphs)
            else name
        )

    def twins(self, name: str) -> set[str]:
        """The names that are the same page: its canonical one, and /guide for /guide.html."""
        return {name, self.canonical_of(name), _HTML_SUFFIX.sub("", name)}

    def declared_links(self) -> DeclaredLinks:
        """The links for the advice. Nothing is known of a page whose links a script makes."""
        targets: dict[str, list[str]] = {}
        for page, own in self.targets.items():
            if not self.pages[page].is_scripted:
                targets[page] = sorted(own)
                if (bare := _HTML_SUFFIX.sub("", page)) not in self.pages:
                    targets[bare] = sorted(own)
        ends = ((name, to.end) for name, to in self.by_name.items() if to.has_moved)
        moves = ((name, self.names[end.address]) for name, end in ends if end)
        return DeclaredLinks(targets, [(old, new) for old, new in moves if new and new != old])

    @cached_property
    def _versions(self) -> list[tuple[str, CrawledPage]]:
        """Each page that was read, with its name. One that fails for now is as it last was."""
        read = (page for page in self.crawl.pages.values() if page.is_html and not page.redirect)
        return [(name, page) for page in read if (name := self.names[page.address])]

    def _follow(self, address: str) -> Destination:
        redirects: dict[str, CrawledPage] = {}
        while page := self.crawl.pages.get(self._addresses.local(address) or ""):
            if not page.redirect:
                return Destination(page, tuple(redirects.values()))
            if page.address in redirects:
                # A staging copy may send visitors to the same path on the live site.
                is_circle = all(str(one.redirect).startswith("/") for one in redirects.values())
                return Destination(None, tuple(redirects.values()), is_circle)
            redirects[page.address], address = page, page.redirect
        return Destination(None, tuple(redirects.values()))

    def _names_along(self, address: str) -> set[str]:
        onward = (str(page.redirect) for page in self.destination(address).redirects)
        names = filter(None, map(self.names.__getitem__, (address, *onward)))
        return set().union(*map(self.twins, names))
