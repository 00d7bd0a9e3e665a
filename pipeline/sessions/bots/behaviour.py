"""Measures what each client did, for the rules that tell people from bots."""

from typing import NamedTuple

import numpy as np

from pipeline.runtime.clock import SECOND
from pipeline.sessions.arrays import Mask, Numbers, distinct, look_up
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER
from pipeline.sessions.requests.codes import ASSET, MISSING, ROBOTS, VIEW
from pipeline.sessions.requests.model import NONE, ShardRequests
from pipeline.sessions.steps.opened_pages import OpenedPages, SiteProfile
from pipeline.sessions.urls.numbering import UNNAMED

# Nobody opens so many pages within so many seconds.
INHUMAN_RATES = ((20, 10), (60, 60))
MIN_TIMED_VIEWS = 4
ASSETS_FOLLOW_WITHIN = 10 * SECOND


class ClientStats(NamedTuple):
    """The measures of one shard's clients. Each array has an entry for each client."""

    views: Numbers
    pages: Numbers  # distinct
    seconds: Numbers  # from its first view to its last
    sent_referrer: Mask
    came_from_outside: Mask  # its first view has another site as its referrer
    followed_link: Mask  # more of its views name an earlier page as referrer than themselves
    fetched_assets: Mask
    loaded_first_page: Mask  # fetched an asset right after its first view
    saw_page_without_assets: Mask
    fetched_robots: Mask
    began_with_robots: Mask
    missing: Numbers  # distinct URLs that were not found
    probes: Numbers  # requests for what only scanners and health checks seek
    is_rapid: Mask
    is_regular: Mask  # eight in ten of the gaps between its views are alike


def client_stats(requests: ShardRequests, opened: OpenedPages, profile: SiteProfile) -> ClientStats:
    count, kind, pages = len(requests.clients), requests.kind, profile.pages
    client, micros = requests.client[opened.row], requests.micros[opened.row]

    def total(clients: Numbers) -> Numbers:
        return np.bincount(clients, minlength=count)

    def count_distinct(clients: Numbers, values: Numbers) -> Numbers:
        return total(distinct(clients.astype(np.int64) << 32 | values) >> 32)

    def first(clients: Numbers, values: Numbers) -> Numbers:
        firsts = np.zeros(count, values.dtype)
        is_first = np.diff(clients, prepend=NONE) != 0
        firsts[clients[is_first]] = values[is_first]
        return firsts

    is_line = opened.view_row != NONE
    viewer, viewed_at = client[is_line], micros[is_line]
    is_opened = requests.mask_of(opened.view_row)
    parent = requests.latest(is_opened, requests.page, requests.open_page)
    self_referred = requests.client[is_opened & (requests.referrer == requests.page)]
    is_asset, is_missing = kind == ASSET, kind == MISSING
    first_view = first(client, micros)
    first_asset = first(requests.client[is_asset], requests.micros[is_asset])
    fetched_assets = requests.clients_with(is_asset)
    is_named = is_missing & (requests.page >= 0)
    is_probe = np.isin(kind, (VIEW, MISSING)) & look_up(pages.is_sought_by_scanners, requests.page)
    return ClientStats(
        views=total(viewer),
        pages=count_distinct(client, opened.page),
        seconds=(first(client[::-1], micros[::-1]) - first_view) // SECOND,
        sent_referrer=requests.clients_with((kind == VIEW) & (requests.referrer != NO_REFERRER)),
        came_from_outside=first(client, opened.referrer) == OTHER_REFERRER,
        followed_link=total(requests.client[is_opened & (parent != NONE)]) > total(self_referred),
        fetched_assets=fetched_assets,
        loaded_first_page=fetched_assets & (first_asset - first_view <= ASSETS_FOLLOW_WITHIN),
        saw_page_without_assets=total(client[profile.lacks_assets[opened.page]]) > 0,
        fetched_robots=requests.clients_with(kind == ROBOTS),
        began_with_robots=first(requests.client, kind) == ROBOTS,
        missing=count_distinct(requests.client[is_named], requests.page[is_named])
        + total(requests.client[is_missing & (requests.page == UNNAMED)]),
        probes=total(requests.client[is_probe]),
        is_rapid=_is_rapid(viewer, viewed_at, count),
        is_regular=_is_regular(viewer, viewed_at, count),
    )


def _is_rapid(client: Numbers, micros: Numbers, count: int) -> Mask:
    """For each of `count` clients, whether its views ever reach one of INHUMAN_RATES."""
    flags = np.zeros(count, np.bool_)
    for views, seconds in INHUMAN_RATES:
        first, last = slice(None, 1 - views), slice(views - 1, None)
        is_quick = micros[last] - micros[first] <= seconds * SECOND
        flags[client[last][is_quick & (client[first] == client[last])]] = True
    return flags


def _is_regular(client: Numbers, micros: Numbers, count: int) -> Mask:
    """For each of `count` clients, whether its views come at a fixed interval of 2 s or more.

    That is, the 10th and 90th percentiles of its gaps differ by at most 2 s plus 2%.
    """
    continues = client[1:] == client[:-1]
    owners, gaps = client[1:][continues], np.diff(micros)[continues] / SECOND
    gaps = gaps[np.lexsort((gaps, owners))]
    sizes = np.bincount(owners, minlength=count)
    timed = np.flatnonzero(sizes >= MIN_TIMED_VIEWS - 1)
    before, sizes = (np.cumsum(sizes) - sizes)[timed] - 1, sizes[timed]
    short, long = (gaps[before + (sizes * tenths + 9) // 10] for tenths in (1, 9))
    flags = np.zeros(count, np.bool_)
    flags[timed] = (short >= 2) & (long - short <= 2 + short / 50)
    return flags
