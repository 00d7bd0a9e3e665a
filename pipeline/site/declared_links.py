"""Gathers the links that are known without a click: from crawls, and from the user's list."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from pathlib import Path
from urllib.parse import urljoin

from pipeline.crawl.folder import html_files
from pipeline.runtime.errors import UsageError
from pipeline.runtime.progress import Notice, Reporter
from pipeline.sessions.pages import PageNamer
from pipeline.settings.advice import AdviceSettings
from pipeline.settings.combined import Settings
from pipeline.site.addresses import PageNames, site_with_port, sites_like_ours
from pipeline.site.crawled_site import CrawledSite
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
    settings: Settings,
    crawled: Sequence[CrawledSite],
    namer: PageNamer,
    pages: Container[str],
    reporter: Reporter,
) -> dict[str, DeclaredLinks]:
    """The links in the crawls and in `links`, by their origin's word in `vocabulary`.

    Warns of an origin that covers none of the visited `pages`.
    """
    found = {site.origin: site.declared_links() for site in crawled}
    covered = {site.origin: site.pages.keys() for site in crawled}
    if settings.advice.links:
        listed = read_link_list(Path(settings.advice.links))
        names = _names_for_list(listed, namer, settings.ingest.keep_query, pages)
        found[vocabulary.LINK_LIST] = _between_pages(listed, names, namer.several_sites)
    for origin, links in found.items():
        if pages and not any(source in pages for source in covered.get(origin, links.targets)):
            message = f"No visited page is in the {origin}, so it was of no use."
            cure = "Check that it is for this site, and that its paths start at the site's root."
            reporter.warn(Notice("links-match-nothing", message, cure))
    return found


def _names_for_list(
    listed: DeclaredLinks, namer: PageNamer, keep_query: tuple[str, ...], pages: Container[str]
) -> PageNames:
    sites = Counter(filter(None, (site_with_port(_absolute(page)) for page in listed.targets)))
    aliases = []
    # A list that names none of our sites may be of a staging copy, or our log names no host.
    if sites and not any(namer.is_internal(site.partition(":")[0]) for site in sites):
        aliases = [sites.most_common(1)[0][0]]
    elif not namer.sites:
        aliases = sites_like_ours(map(_absolute, set().union(*listed.targets.values())), pages)
    return PageNames(namer, keep_query, aliases=aliases)


def _between_pages(links: DeclaredLinks, names: PageNames, several_sites: bool) -> DeclaredLinks:
    """The same links between page names, less those with an end that has none."""

    def target_of(source: str, written: str) -> str | None:
        # Without several sites, a path means the same wherever it is written.
        is_plain = not several_sites and written[:1] == "/"
        return names[_absolute(written if is_plain else _joined(source, written))]

    targets: dict[str, list[str]] = {}
    for address, written in links.targets.items():
        if source := names[_absolute(address)]:
            pages = {target_of(address, link) for link in written}
            targets.setdefault(source, []).extend(filter(None, pages))
    moves = ((names[_absolute(old)], target_of(old, new)) for old, new in links.redirects)
    return DeclaredLinks(targets, [(old, new) for old, new in moves if old and new])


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
