"""Decides which URLs are pages, from what happens around the requests for them.

A page gets opened: later requests name it as their referrer. A background request, such as an API
call or a frame, follows its page at once, and the visitor then goes on from that page.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from miners._core.graphs import number_labels
from pipeline.runtime.clock import SECOND
from pipeline.sessions.arrays import Mask, Numbers
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER
from pipeline.sessions.pages import path_of
from pipeline.sessions.requests.codes import ASSET, NAVIGATION
from pipeline.sessions.requests.model import AT_ONCE, NONE, ShardRequests
from pipeline.sessions.urls.numbering import PageTable
from pipeline.sessions.urls.roles import Role, is_certainly_no_page

# A URL whose path suggests a non-page is a page after all, if this share of requests was opened.
OPENED_SHARE = 0.25
MIN_REQUESTS = 8
AUTOMATIC_SHARE = 0.8
# The share of exceptions to tolerate: crawlers and prerendering open anything now and then.
STRAY_SHARE = 0.02
# A frame's own assets follow it, but a browser may have them already.
FRAME_ASSETS_SHARE = 1 / 3


class UrlUsage(NamedTuple):
    """How URLs are used. For each URL, a field counts the undeclared clients' requests that..."""

    referred: Numbers  # had a referrer, or came from a client that sends some
    linked: Numbers  # had a page of ours as their referrer
    automatic: Numbers  # of the linked: came at once, or again without anything opened between
    passed_by: Numbers  # of the linked: were followed by another URL from the same referrer
    opened: Numbers  # were clicked on from, or have the headers of a navigation
    entered: Numbers  # had another site, or the URL itself, as their referrer
    loaded: Numbers  # were not opened, but were the referrer of other requests, as for assets
    loaded_at_once: Numbers  # of the loaded: had such a request at once
    # Clients' first requests that were clicked on from, by whether they loaded assets:
    starts_with_assets: Numbers
    starts_without: Numbers


def url_usage(requests: ShardRequests, pages: PageTable) -> UrlUsage:
    """Count how the shard's clients use each URL."""
    page, open_page = requests.page, requests.open_page
    # Only headers count here, so that the role that a path suggests can be overruled.
    is_asked = requests.asks_for_page(np.zeros_like(pages.roles)) & requests.is_undeclared
    is_linked = is_asked & (open_page >= 0)
    parent = requests.latest(is_asked, page, open_page)
    is_soon = requests.time_since(parent) <= AT_ONCE
    is_click = requests.asks_for_page(pages.roles) & ~is_soon

    # A prefetched page is opened long after its request, but its assets show when.
    with_assets = requests.time_since(requests.latest(~is_asked, open_page, open_page)) <= SECOND
    pair = np.full(len(requests), NONE)
    links = page[is_linked].astype(np.int64) * len(pages) + open_page[is_linked]
    pair[is_linked] = np.unique(links, return_inverse=True)[1]
    repeats = requests.latest(is_linked, pair, pair) > parent
    sibling = requests.latest(is_linked, open_page, open_page)
    is_entry = (requests.referrer == OTHER_REFERRER) | (requests.referrer == page)
    sends_referrers = requests.clients_with(requests.referrer != NO_REFERRER)[requests.client]

    def count(rows: Mask) -> Numbers:
        return np.bincount(page[rows], minlength=len(pages)).astype(np.int32)

    is_clicked_from = requests.mask_of(parent[is_click])
    is_opened = is_clicked_from | (requests.fetch == NAVIGATION)
    is_start = is_clicked_from & (np.diff(requests.client, prepend=NONE) != 0)
    has_assets = requests.mask_of(parent[requests.kind == ASSET])
    return UrlUsage(
        referred=count(is_asked & sends_referrers),
        linked=count(is_linked),
        automatic=count(is_linked & (is_soon | with_assets | repeats)),
        passed_by=count(requests.mask_of(sibling[is_linked & (page[sibling] != page)])),
        opened=count(is_asked & is_opened),
        entered=count(is_asked & is_entry),
        loaded=count(requests.mask_of(parent) & ~is_opened),
        loaded_at_once=count(requests.mask_of(parent[is_soon]) & ~is_opened),
        starts_with_assets=count(is_start & has_assets),
        starts_without=count(is_start & ~has_assets),
    )


def classify_urls(pages: PageTable, usage: UrlUsage) -> Numbers:
    """Each URL's `Role`: the one that its path suggests, unless its usage shows otherwise.

    URLs are also judged together with the others of their folder, since one may have few requests.
    """
    roles = pages.roles.copy()
    known = np.flatnonzero(roles != Role.PAGE)
    known = known[[not is_certainly_no_page(path_of(pages.names[page])) for page in known]]
    # Group by first folder, since documentation may live under /api/ too.
    groups = [(roles[page], *path_of(pages.names[page]).split("/")[1:2]) for page in known]
    of_known = UrlUsage._make(counts[known] for counts in usage)
    is_used = _is_used_as_page(of_known, roles[known])
    is_used |= _is_used_as_page(_pooled(of_known, groups), roles[known])
    roles[known[is_used]] = Role.PAGE

    linked = np.flatnonzero((usage.linked > 0) & (roles == Role.PAGE) & ~pages.is_always_page)
    names = [pages.names[page] for page in linked]
    folders = [name.rpartition("/")[0] if name.count("/") > 1 else name for name in names]
    of_linked = UrlUsage._make(counts[linked] for counts in usage)
    is_background = _is_background(of_linked) | _is_background(_pooled(of_linked, folders))
    roles[linked[is_background]] = Role.BACKGROUND
    return roles


def with_prefetched_pages(roles: Numbers, usage: UrlUsage, is_prefetched: Mask) -> Numbers:
    """The roles, with PAGE restored to background URLs that were ever opened on a prefetching site.

    There, a real page may be opened once in a thousand requests.
    """
    was_opened = (usage.opened > 0) | ((usage.loaded > 0) & ~_is_frame(usage))
    is_page = is_prefetched & was_opened & (roles == Role.BACKGROUND)
    return np.where(is_page, np.int8(Role.PAGE), roles)


def _is_frame(usage: UrlUsage) -> Mask:
    return usage.loaded_at_once >= FRAME_ASSETS_SHARE * usage.linked


def _pooled(usage: UrlUsage, groups: Sequence[Hashable]) -> UrlUsage:
    """For each URL, the summed counts of its whole group."""
    numbers, _ = number_labels(groups)
    return UrlUsage._make(np.bincount(numbers, counts)[numbers] for counts in usage)


def _is_used_as_page(usage: UrlUsage, roles: Numbers) -> Mask:
    """The URLs that are opened often enough to be pages, though their paths suggest otherwise."""
    uses = usage.opened + np.where(roles == Role.FRAME, 0, usage.loaded)
    return (uses > 0) & (uses >= OPENED_SHARE * usage.referred)


def _is_background(usage: UrlUsage) -> Mask:
    """The URLs that pages request automatically, and that visitors pass by without opening."""
    strays = STRAY_SHARE * usage.linked
    return (
        (usage.linked >= MIN_REQUESTS)
        & (usage.automatic >= AUTOMATIC_SHARE * usage.linked)
        & (usage.passed_by > np.maximum(1, strays))
        & (usage.opened + usage.entered <= strays)
        & ((usage.loaded <= strays) | _is_frame(usage))
    )
