"""Gathers what the log, crawls and the user's files say about the site into one `SiteModel`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.crawl.model import Crawl
from pipeline.runtime.clock import to_micros
from pipeline.runtime.progress import Reporter
from pipeline.sessions.model import Sessions, SiteEvidence
from pipeline.settings.combined import Settings
from pipeline.site.crawled_site import CrawledSite
from pipeline.site.declared_links import read_declared_links
from pipeline.site.editions import Editions, find_editions
from pipeline.site.link_list import DeclaredLinks
from pipeline.site.page_pairs import PairKeys, link_keys, pair_keys
from pipeline.site.page_types import PageTypes, learn_page_types
from pipeline.site.redirects import RedirectGraph, moved_pages, with_new_names
from pipeline.site.restrictions import LinkRestrictions, find_restrictions
from pipeline.store import vocabulary


class SiteModel(NamedTuple):
    """What holds for the site throughout the analysis window. Page ids index `Sessions.pages`."""

    ids: dict[str, int]  # by name; a page that has moved has the id of its new name
    restrictions: LinkRestrictions
    declared: PairKeys  # sorted links that are known without a click: read, listed or prefetched
    origins: dict[
        int, str
    ]  # for each page that a crawl or the link list covers: which of them does
    is_declared: NDArray[np.bool_]  # for each page: whether it is in `origins`
    types: list[PageTypes]  # the narrow types, and the broad ones if there are any
    editions: dict[str, Editions]  # for each type whose pages are dated
    crawled: CrawledSite | None  # the files in `site_root`, which are current, or else the crawl


def learn_site(
    sessions: Sessions,
    evidence: SiteEvidence,
    crawls: Sequence[Crawl],
    settings: Settings,
    reporter: Reporter,
) -> tuple[SiteModel, Sessions]:
    """Build the site's model. Also returns the sessions, with moved pages under their new names.

    Their `pages` are extended by those that only a crawl or the user's files know.
    """
    ids = {page: index for index, page in enumerate(sessions.pages)}
    crawled = [CrawledSite(crawl, evidence.namer, settings.ingest.keep_query) for crawl in crawls]
    declared = read_declared_links(settings, crawled, evidence.namer, ids, reporter)
    listed = _listed_pages(declared.get(vocabulary.LINK_LIST, DeclaredLinks()), evidence)
    unvisited = sorted(listed.union(*(site.pages for site in crawled)) - ids.keys())
    ids |= {page: index for index, page in enumerate(unvisited, len(ids))}
    sessions = replace(sessions, pages=sessions.pages + unvisited)
    moved = moved_pages(sessions, ids, evidence.redirects)
    sessions = with_new_names(sessions, ids, moved)
    old_ids = [ids[page] for page in moved]
    ids |= {page: ids[target] for page, target in moved.items()}
    redirects = RedirectGraph(
        [(redirect.page, redirect.target) for redirect in evidence.redirects]
        + [redirect for links in declared.values() for redirect in links.redirects]
    )
    origins: dict[int, str] = {}
    keys = [link_keys(evidence.prefetched_links, ids)]
    for origin, links in declared.items():
        for source in links.targets.keys() & ids.keys():
            reached = redirects.reached_from(links.targets[source])
            keys.append(pair_keys(ids[source], [ids[page] for page in reached if page in ids]))
            origins[ids[source]] = origin
    restrictions = find_restrictions(sessions, ids, evidence, settings)
    restrictions.may_link_from[old_ids] = restrictions.may_link_to[old_ids] = False
    restrictions.may_link_to[_dead_pages(crawled, sessions, ids)] = False
    if not origins:
        # Nearly every page links home, clicked or not. Only a list of links could say otherwise.
        home_pages = [ids[page] for page in sessions.pages if page.endswith("/")]
        restrictions.may_link_to[home_pages] = False
    is_declared = np.isin(np.arange(len(ids)), list(origins))
    types = learn_page_types(sessions.pages, restrictions.is_group)
    editions = find_editions(sessions, types)
    known, latest = np.sort(np.concatenate(keys)), crawled[-1] if crawled else None
    site = SiteModel(ids, restrictions, known, origins, is_declared, types, editions, latest)
    return site, sessions


def _dead_pages(crawled: list[CrawledSite], sessions: Sessions, ids: dict[str, int]) -> list[int]:
    """The pages that the server did not have when it was crawled, and that nobody saw since."""
    dead = []
    for site in crawled:
        if not site.crawl.is_of_files:
            later = np.searchsorted(sessions.starts, to_micros(site.crawl.finished))
            seen = set(sessions.steps[sessions.offsets[later] :].tolist())
            missing = (ids.get(page) for page, to in site.by_name.items() if to.is_dead)
            dead += [page for page in missing if page is not None and page not in seen]
    return dead


def _listed_pages(listed: DeclaredLinks, evidence: SiteEvidence) -> set[str]:
    """The pages in the link list, less those that are known to redirect or be missing."""
    gone = {link.target for link in evidence.broken_links} | {old for old, *_ in evidence.redirects}
    gone.update(old for old, _ in listed.redirects)
    return set(listed.targets).union(*listed.targets.values()) - gone
