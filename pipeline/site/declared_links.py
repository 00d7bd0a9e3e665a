"""The links that the user told us about, under the names that pages have in the results."""

import re
from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass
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


@dataclass
class NamedLinks:
    """From one origin: `vocabulary.LINK_LIST` or `vocabulary.SITE_FILES`."""

    origin: str
    targets: dict[str, set[str]]
    redirects: list[tuple[str, str]]


def check_inputs(settings: AdviceSettings) -> None:
    """Fail before any work is done if the link list or the site's folder is of no use."""
    if settings.links:
        read_link_list(Path(settings.links))
    if settings.site_root and not any(html_files(Path(settings.site_root))):
        raise UsageError(
            f"There are no HTML files in {settings.site_root}. Give --site-root the built site."
        )


def declared_links(
    settings: Settings, namer: PageNamer, pages: Container[str], reporter: Reporter
) -> list[NamedLinks]:
    found = []
    if settings.advice.site_root:
        names = _Names(namer, settings.ingest.keep_query, source_addresses=[])
        files, unreadable = read_site_files(
            Path(settings.advice.site_root), lambda address: names[address] in pages
        )
        found.append(names.apply(files, vocabulary.SITE_FILES))
        if unreadable:
            message = (
                f"{counted(len(unreadable), 'HTML file')} could not be read, such as "
                f"{printable(str(unreadable[0]))}, so a link there may be advised again."
            )
            reporter.warn(Notice("site-files-unreadable", message, "Give them read access."))
    if settings.advice.links:
        listed = read_link_list(Path(settings.advice.links))
        names = _Names(namer, settings.ingest.keep_query, listed.targets)
        found.append(names.apply(listed, vocabulary.LINK_LIST))
    for links in found:
        if pages and not any(source in pages for source in links.targets):
            message = f"No visited page is in the {links.origin}, so it was of no use."
            cure = "Check that it is for this site, and that its paths start at the site's root."
            reporter.warn(Notice("links-match-nothing", message, cure))
    return found


class _Names(dict[str, str | None]):
    """An address's page, worked out once; None for other sites and excluded pages."""

    def __init__(
        self, namer: PageNamer, keep_query: tuple[str, ...], source_addresses: Iterable[str]
    ) -> None:
        self.namer = namer
        self.keep_query = keep_query
        with_host = (address for address in map(_absolute, source_addresses) if address[0] != "/")
        hosts = (split_url(address)[0] for address in with_host)
        crawled = Counter(site_of(host) for host in hosts if host)
        # A crawl may be of a staging copy, and many logs show no host at all.
        is_known = any(map(namer.is_internal, crawled))
        self.stand_in = None if is_known or not crawled else crawled.most_common(1)[0][0]

    def __missing__(self, address: str) -> str | None:
        self[address] = page = self._page(_absolute(address))
        return page

    def apply(self, links: DeclaredLinks, origin: str) -> NamedLinks:
        targets: dict[str, set[str]] = {}
        for address, written in links.targets.items():
            if (source := self[address]) is None:
                continue
            # Without several sites, a path means the same wherever it is written.
            is_plain = not self.namer.several_sites
            pages = {
                self[link if is_plain and link[:1] == "/" else _joined(address, link)]
                for link in written
            }
            targets.setdefault(source, set()).update(filter(None, pages))
        moves = ((self[old], self[_joined(old, new)]) for old, new in links.redirects)
        return NamedLinks(origin, targets, [(old, new) for old, new in moves if old and new])

    def _page(self, address: str) -> str | None:
        host, path = split_url(address, self.keep_query)
        if host is None and not address.startswith("/"):
            return None
        if host is None or site_of(host) == self.stand_in:
            return self.namer.name(next(iter(self.namer.sites), None), path)
        could_be_ours = not self.namer.sites and self.stand_in is None
        return (
            self.namer.name(host, path) if could_be_ours or self.namer.is_internal(host) else None
        )


def _absolute(address: str) -> str:
    if address.startswith("//"):
        return f"https:{address}"
    if _BARE_HOST.match(address):
        return f"https://{address}"
    return address if _ABSOLUTE.match(address) else f"/{address}"


def _joined(source: str, target: str) -> str:
    """A list whose sources lack the first slash has targets that lack it too."""
    if not _ABSOLUTE.match(source) or target.startswith(("http://", "https://")):
        return target
    try:
        return urljoin(source, target)
    except ValueError:
        return target
