"""Gathers what the log and the user's files say about the site into one `SiteModel`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.runtime.progress import Reporter
from pipeline.sessions.model import Sessions, SiteEvidence
from pipeline.settings.combined import Settings
from pipeline.site.declared_links import read_declared_links
from pipeline.site.page_pairs import PairKeys, link_keys, pair_keys
from pipeline.site.redirects import RedirectGraph, moved_pages, with_new_names
from pipeline.site.restrictions import LinkRestrictions, find_restrictions


class SiteModel(NamedTuple):
    """What holds for the site throughout the analysis window. Page ids index `Sessions.pages`."""

    ids: dict[str, int]  # by name; a page that has moved has the id of its new name
    restrictions: LinkRestrictions
    declared: PairKeys  # links known without a click: from the user's files, or from prefetches
    origins: dict[int, str]  # for each page that the user's files cover: which of them does
    is_declared: NDArray[np.bool_]  # for each page: whether it is in `origins`


def learn_site(
    sessions: Sessions, evidence: SiteEvidence, settings: Settings, reporter: Reporter
) -> tuple[SiteModel, Sessions]:
    """Build the site's model. Also returns the sessions, with moved pages under their new names."""
    ids = {page: index for index, page in enumerate(sessions.pages)}
    declared = read_declared_links(settings, evidence.namer, ids, reporter)
    moved = moved_pages(sessions, ids, evidence.redirects)
    sessions = with_new_names(sessions, ids, moved)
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
    if not origins:
        # Nearly every page links home, clicked or not. Only a list of links could say otherwise.
        home_pages = [ids[page] for page in sessions.pages if page.endswith("/")]
        restrictions.may_link_to[home_pages] = False
    is_declared = np.isin(np.arange(len(ids)), list(origins))
    return SiteModel(ids, restrictions, np.concatenate(keys), origins, is_declared), sessions
