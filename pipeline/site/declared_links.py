"""Reads the links that the user supplies, and turns their addresses into page names."""

import re
from collections import Counter
from collections.abc import Container, Iterable
from pathlib import Path
from urllib.parse import urljoin

from pipeline.ingest.urls import site_of, split_url
from pipeline.runtime.errors import UsageError
from pipeline.runtime.progress import Notice, Reporter
from pipeline.runtime.text import counted, printable
from pipeline.sessions.pages import PageNamer
from pipeline.settings.advice import AdviceSettings
from pipeline.settings.combined import Settings
from pipeline.site.html_files import html_files, read_site_files
from pipeline.site.link_list import DeclaredLinks, read_link_list
from pipeline.store import vocabulary

_ABSOLUTE = re.compile(r"/|[A-Za-z][A-Za-z0-9+.-]*:")
_BARE_HOST = re.compile(r"[\w-]+(\.[\w-]+)+(:\d+)?/")


def check_inputs(settings: AdviceSettings) -> None:
    """Raise `UsageError` if the link list or the site's folder is unusable, before any work."""
    if settings.links:
        read_link_list(Path(settings.links))
    if (root := settings.site_root) and not any(html_files(Path(root))):
        raise UsageError(f"There are no HTML files in {root}. Give --site-root the built site.")


def read_declared_links(
    settings: Settings, namer: PageNamer, pages: Container[str], reporter: Reporter
) -> dict[str, DeclaredLinks]:
    """The links in `site_root` and in `links`, by their origin's word in `vocabulary`.

    Warns of an origin that covers none of the visited `pages`.
    """
    found = {}
    if root := settings.advice.site_root:
        resolver = _AddressResolver(namer, settings.ingest.keep_query, source_addresses=[])
        files, unreadable = read_site_files(Path(root), lambda address: resolver[address] in pages)
        found[vocabulary.SITE_FILES] = resolver.resolve(files)
        if unreadable:
            message = (
                f"{counted(len(unreadable), 'HTML file')} could not be read, such as "
                f"{printable(str(unreadable[0]))}, so a link there may be advised again."
            )
            reporter.warn(Notice("site-files-unreadable", message, "Give them read access."))
    if settings.advice.links:
        listed = read_link_list(Path(settings.advice.links))
        resolver = _AddressResolver(namer, settings.ingest.keep_query, listed.targets)
        found[vocabulary.LINK_LIST] = resolver.resolve(listed)
    for origin, links in found.items():
        if pages and not any(source in pages for source in links.targets):
            message = f"No visited page is in the {origin}, so it was of no use."
            cure = "Check that it is for this site, and that its paths start at the site's root."
            reporter.warn(Notice("links-match-nothing", message, cure))
    return found


class _AddressResolver(dict[str, str | None]):
    """A cache from an address to its page's name, or to None for other sites and excluded pages."""

    def __init__(
        self, namer: PageNamer, keep_query: tuple[str, ...], source_addresses: Iterable[str]
    ) -> None:
        self.namer, self.keep_query = namer, keep_query
        with_host = (address for address in map(_absolute, source_addresses) if address[0] != "/")
        hosts = (split_url(address)[0] for address in with_host)
        crawled = Counter(site_of(host) for host in hosts if host)
        # A crawl that names none of our sites may be of a staging copy, or our log names no host.
        is_known = any(map(namer.is_internal, crawled))
        self.alias_site = None if is_known or not crawled else crawled.most_common(1)[0][0]

    def __missing__(self, address: str) -> str | None:
        self[address] = page = self._page(_absolute(address))
        return page

    def resolve(self, links: DeclaredLinks) -> DeclaredLinks:
        """The same links between page names, less those with an end that has none."""
        targets: dict[str, list[str]] = {}
        for address, written in links.targets.items():
            if (source := self[address]) is None:
                continue
            # Without several sites, a path means the same wherever it is written.
            is_plain = not self.namer.several_sites
            pages = {
                self[link if is_plain and link[:1] == "/" else _joined(address, link)]
                for link in written
            }
            targets.setdefault(source, []).extend(filter(None, pages))
        moves = ((self[old], self[_joined(old, new)]) for old, new in links.redirects)
        return DeclaredLinks(targets, [(old, new) for old, new in moves if old and new])

    def _page(self, address: str) -> str | None:
        host, path = split_url(address, self.keep_query)
        if host is None and not address.startswith("/"):
            return None
        if host is None or site_of(host) == self.alias_site:
            return self.namer.name(next(iter(self.namer.sites), None), path)
        is_ours = self.namer.is_internal(host) or (not self.namer.sites and self.alias_site is None)
        return self.namer.name(host, path) if is_ours else None


def _absolute(address: str) -> str:
    """The address as a full URL, or as a path from the root."""
    if address.startswith("//"):
        return f"https:{address}"
    if _BARE_HOST.match(address):
        return f"https://{address}"
    return address if _ABSOLUTE.match(address) else f"/{address}"


def _joined(source: str, target: str) -> str:
    """Resolve `target` against `source`, as a browser would.

    A list whose sources lack the first slash has targets that lack it too, so those are not
    relative.
    """
    if not _ABSOLUTE.match(source) or target.startswith(("http://", "https://")):
        return target
    try:
        return urljoin(source, target)
    except ValueError:
        return target
