"""Gathers what the log and the user's files say about the site into one `SiteModel`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.runtime.progress import Reporter
from pipeline.sessions.model import Sessions, SiteEvidence
from pipeline.settings.combined import Settings
from pipeline.site.declared_links import read_declared_links
from pipeline.site.editions import Editions, find_editions
from pipeline.site.link_list import DeclaredLinks
from pipeline.site.page_pairs import PairKeys, link_keys, pair_keys
from pipeline.site.page_types import PageTypes, learn_page_types
from pipeline.site.redirects import RedirectGraph, moved_pages, with_new_names
from pipeline.site.restrictions import LinkRestrictions, find_restrictions


class SiteModel(NamedTuple):
    """What holds for the site throughout the analysis window. Page ids index `Sessions.pages`."""

    ids: dict[str, int]  # by name; a page that has moved has the id of its new name
    restrictions: LinkRestrictions
    declared: PairKeys  # sorted links that are known without a click: from files or prefetches
    origins: dict[int, str]  # for each page that the user's files cover: which of them does
    is_declared: NDArray[np.bool_]  # for each page: whether it is in `origins`
    types: list[PageTypes]  # the narrow types, and the broad ones if there are any
    editions: dict[str, Editions]  # for each type whose pages are dated


def learn_site(
    sessions: Sessions, evidence: SiteEvidence, settings: Settings, reporter: Reporter
) -> tuple[SiteModel, Sessions]:
    """Build the site's model. Also returns the sessions, with moved pages under their new names.

    Their `pages` are extended by those that only the user's files know.
    """
    ids = {page: index for index, page in enumerate(sessions.pages)}
    declared = read_declared_links(settings, evidence.namer, ids, reporter)
    unvisited = sorted(_listed_pages(declared.values(), evidence) - ids.keys())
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
    if not origins:
        # Nearly every page links home, clicked or not. Only a list of links could say otherwise.
        home_pages = [ids[page] for page in sessions.pages if page.endswith("/")]
        restrictions.may_link_to[home_pages] = False
    is_declared = np.isin(np.arange(len(ids)), list(origins))
    types = learn_page_types(sessions.pages, restrictions.is_group)
    editions = find_editions(sessions, types)
    site = SiteModel(
        ids, restrictions, np.sort(np.concatenate(keys)), origins, is_declared, types, editions
    )
    return site, sessions


def _listed_pages(declared: Iterable[DeclaredLinks], evidence: SiteEvidence) -> set[str]:
    """The pages that the user's files name, less those that are known to redirect or be missing."""
    pages: set[str] = set()
    gone = {link.target for link in evidence.broken_links} | {old for old, *_ in evidence.redirects}
    for links in declared:
        pages.update(links.targets, *links.targets.values())
        gone.update(old for old, _ in links.redirects)
    return pages - gone
