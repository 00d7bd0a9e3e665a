"""The crawl itself: asks a source for one address after another, and follows the links."""

from collections import Counter
from collections.abc import Iterable
from urllib.parse import urlsplit

from pipeline.crawl.addresses import Origin
from pipeline.crawl.frontier import Frontier, Urgency
from pipeline.crawl.html_pages import read_html
from pipeline.crawl.model import (
    MISSING_STATUSES,
    NOT_MODIFIED,
    Crawl,
    CrawledPage,
    CrawlError,
    CrawlHints,
    CrawlStopped,
    PageLink,
    PageSource,
    ServerGaveUp,
)
from pipeline.crawl.navigation import with_repeated_links_as_navigation
from pipeline.crawl.sitemaps import sitemap_addresses
from pipeline.crawl.traps import TrapDetector
from pipeline.ingest.urls import site_of
from pipeline.runtime.clock import utc_now
from pipeline.runtime.progress import Reporter

ENDLESS = "in endless parts such as calendars"
MAX_START_REDIRECTS = 10


class Crawler:
    """One crawl. `known` has the pages of the one before, which need not be sent again."""

    def __init__(
        self,
        source: PageSource,
        hints: CrawlHints,
        known: dict[str, CrawledPage],
        reporter: Reporter,
    ) -> None:
        self._source, self._known, self._reporter = source, known, reporter
        self._origin = Origin(source.url, hints.hosts)
        visited = {page: self._origin.address_of(to) for page, to in hints.visited.items()}
        ours = {page: to for page, to in visited.items() if to and to.startswith("/")}
        self._frontier = Frontier(ours, hints.keep_query)
        self._traps = TrapDetector()
        self._pages: dict[str, CrawledPage] = {}
        self._skipped: dict[str, str] = {}
        self._shared_links: dict[PageLink, PageLink] = {}

    def crawl(self, max_pages: int | None) -> Crawl:
        """Raises CrawlError or CrawlStopped if not even the start page can be read."""
        start, listed = self._open_start(), set[str]()
        stopped: CrawlStopped | None = None
        try:
            entries = sitemap_addresses(self._source, self._origin)
            self._learn_live_host_from_sitemap(entries)
            self._add(link.address for link in self._pages[start].links)
            listed.update(self._add(entries))
            self._work_through_frontier(max_pages)
            self._add(self._source.unlinked_addresses())
            self._work_through_frontier(max_pages)
        except CrawlStopped as stop:
            stopped = stop
        pages = {to: page._replace(in_sitemap=to in listed) for to, page in self._pages.items()}
        return Crawl(
            url=self._source.url,
            is_of_files=self._source.is_of_files,
            finished=utc_now(),
            start=start,
            aliases=tuple(sorted(self._origin.aliases)),
            stopped_because=str(stopped) if stopped else None,
            server_gave_up=isinstance(stopped, ServerGaveUp),
            skipped=dict(Counter(why for to, why in self._skipped.items() if to not in pages)),
            pages=with_repeated_links_as_navigation(pages),
        )

    def _open_start(self) -> str:
        """Fetch the start page, and return its address after any redirects."""
        address = self._origin.address_of(self._source.url) or "/"
        for _ in range(MAX_START_REDIRECTS):
            url = self._origin.root + address
            if refusal := self._source.refusal(address):
                raise CrawlError(
                    f"{url} is among the addresses that are left alone ({refusal}). Start "
                    "elsewhere, or let robots.txt say `User-agent: Trodden` and `Allow: /`."
                )
            page = self._pages.get(address) or self._fetch(address)
            self._learn_live_host(page)
            self._follow_links(page, 0)
            if page.is_readable or self._source.is_of_files:
                return address
            if not page.redirect:
                fault = page.problem or f"status {page.status}" * (page.status != 200) or "not HTML"
                raise CrawlError(f"Cannot read {url}: {fault}. Start at a page that works.")
            if not page.redirect.startswith("/"):
                raise CrawlError(
                    f"{url} redirects to {page.redirect}, and a crawl never leaves the origin that "
                    "it is given. If that is your site, crawl that address."
                )
            address = page.redirect
        raise CrawlError(f"{self._source.url} redirects in a circle. Start at a page that works.")

    def _learn_live_host(self, start: CrawledPage) -> None:
        """A staging copy's start page names its twin on the live site as its canonical address."""
        twin = urlsplit(start.canonical or "")
        if twin.hostname and not twin.port and twin.path == start.address.partition("?")[0]:
            self._origin.aliases.add(site_of(twin.hostname))

    def _learn_live_host_from_sitemap(self, entries: list[str]) -> None:
        """A sitemap may list only its own site, so one that lists just another is a copy's."""
        hosts = {urlsplit(entry).netloc for entry in entries}
        if len(hosts) == 1 and (host := hosts.pop()) and ":" not in host:
            self._origin.aliases.add(site_of(host))

    def _work_through_frontier(self, max_pages: int | None) -> None:
        for urgency, _, address, barren_run in self._frontier:
            refusal = self._source.refusal(address)
            # A folder has an end, unless its pages link to themselves with ever new queries.
            is_bounded = urgency == Urgency.FILE or (
                self._source.is_of_files and "?" not in address
            )
            if refusal or not (is_bounded or self._traps.allows(address, barren_run)):
                self._skipped[address] = refusal or ENDLESS
                continue
            if max_pages and len(self._pages) >= max_pages:
                if urgency == Urgency.FILE:  # Files come last, so every page has been read.
                    return
                raise CrawlStopped(f"it had asked for {max_pages:,} addresses (--max-pages)")
            self._follow_links(self._fetch(address), barren_run)
            self._reporter.advance(len(self._pages), self._frontier.size)

    def _fetch(self, address: str) -> CrawledPage:
        known = self._known.get(address)
        reply = self._source.fetch(address, known if known and known.is_readable else None)
        if known and reply.status == NOT_MODIFIED:
            page = known
        elif reply.body is not None:
            page = read_html(address, reply.body, reply.charset, self._origin)
            page = page._replace(etag=reply.etag, last_modified=reply.last_modified)
        else:
            redirect = reply.location and self._origin.address_of(reply.location, address)
            page = CrawledPage(address, reply.status, reply.problem, redirect or None)
            page = page._replace(last_modified=reply.last_modified)
            if known and page.has_failed:  # Its links still stand, for all that we know.
                page = known._replace(status=page.status, problem=page.problem)
        # Menus repeat the same links on every page.
        links = tuple(self._shared_links.setdefault(link, link) for link in page.links)
        self._pages[address] = page._replace(links=links)
        self._frontier.mark_done(address, page.status in MISSING_STATUSES)
        return page

    def _follow_links(self, page: CrawledPage, barren_run: int) -> None:
        is_start = len(self._pages) == 1
        barren_run = barren_run + 1 if self._traps.is_barren(page) and not is_start else 0
        targets = [page.redirect] if page.redirect else [link.address for link in page.links]
        self._add(dict.fromkeys(targets), barren_run)

    def _add(self, addresses: Iterable[str], barren_run: int = 0) -> list[str]:
        """Queue those of the addresses that are the site's own, and return them."""
        ours = list(filter(None, map(self._origin.local, addresses)))
        for address in ours:
            self._frontier.add(address, barren_run)
        return ours
