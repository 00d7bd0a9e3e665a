"""Turns the addresses in a link list or a crawl into the names that the logs' pages have."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable

from pipeline.ingest.urls import site_of, split_url
from pipeline.sessions.pages import PageNamer

# Where the logs name no host, a host is ours if the links to it lead to this many of our pages,
# and to few others.
MIN_SHARED_PAGES, MIN_SHARED_SHARE = 3, 0.8
_OTHER_PORT = re.compile(r"\w+://[^/]*:(?!(?:80|443)(?:/|$))\d+(?:/|$)")


class PageNames(dict[str, str | None]):
    """A cache from an address to its page's name, or to None for other sites and excluded pages.

    An address is a full URL, or a path on `site`. `aliases` are the sites that stand for `site`
    though the logs do not know them, such as a staging copy.
    """

    def __init__(
        self,
        namer: PageNamer,
        keep_query: tuple[str, ...],
        site: str | None = None,
        aliases: Collection[str] = (),
    ) -> None:
        self._namer, self._keep_query, self._aliases = namer, keep_query, aliases
        self._site = site or next(iter(namer.sites), None)

    def __missing__(self, address: str) -> str | None:
        self[address] = page = self._page(address)
        return page

    def _page(self, address: str) -> str | None:
        host, path = split_url(address, self._keep_query)
        if host is None:
            return self._namer.name(self._site, path) if address.startswith("/") else None
        if site_with_port(address) in self._aliases:
            return self._namer.name(self._site, path)
        return self._namer.name(host, path) if self._namer.is_internal(host) else None


def site_with_port(url: str) -> str | None:
    """The site of a full URL, and its port if that is an unusual one. None for a path."""
    host, other_port = split_url(url)[0], _OTHER_PORT.match(url)
    port = ":" + other_port[0].rstrip("/").rpartition(":")[2] if other_port else ""
    return host and site_of(host) + port


def sites_like_ours(addresses: Iterable[str], our_pages: Container[str]) -> list[str]:
    """The site, if any, whose linked paths are nearly all pages of ours."""
    paths: dict[str, set[str]] = defaultdict(set)
    for address in addresses:
        if not address.startswith("/") and (site := site_with_port(address)):
            paths[site].add(split_url(address)[1])
    shared = Counter(
        {site: sum(p in our_pages for p in own - {"/"}) for site, own in paths.items()}
    )
    return [
        site
        for site, count in shared.most_common(1)
        if count >= max(MIN_SHARED_PAGES, MIN_SHARED_SHARE * len(paths[site] - {"/"}))
    ]
