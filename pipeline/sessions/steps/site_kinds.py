"""Detects how each site loads pages: plainly, by prefetching links, or in the browser.

A prefetching site shows many requests for pages that are never opened. A site that changes pages in
the browser shows many referrers that were never requested.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.sessions.arrays import Mask, Numbers, distinct, look_up
from pipeline.sessions.requests import codes
from pipeline.sessions.requests.model import NONE, VISIT_GAP, ShardRequests
from pipeline.sessions.steps.referrer_chains import FollowUps, ReferrerChain
from pipeline.sessions.urls.numbering import PageTable
from pipeline.store.vocabulary import IN_BROWSER, PLAIN, PREFETCHING

# Every client has this much weight to spread over its requests, so that no crawler decides.
CLIENT_WEIGHT = 1000
MIN_SIGNALS, MIN_CLIENTS = 10, 3
# The shares that make a site prefetching, or in-browser. Plain sites show a little of both, from
# tabs that are opened in a row and from cached pages.
UNUSED_SHARE = 0.15
UNREQUESTED_SHARE = 0.15
# With fewer pages shown to be opened, the referrers say nothing: `Referrer-Policy: origin`.
MIN_OPENED_SHARE = 0.02
LAST_OPENED_SHARE = 0.5
# When a visit goes on from the page before an unconfirmed request, that was a click and the back
# button, or only a hover. Above this share of the last links, they are taken for hovers.
RETURNED_SHARE = 0.2
# People also hover on the last page that they read. Pages with follow-ups show how often.
MIN_ENDS, ENDS_SHARE = 4, 0.6


class SiteSignals(NamedTuple):
    """The counts from which a site's kind is detected. Each has an entry for each site.

    They are weighted so that every client adds up to CLIENT_WEIGHT, unless marked as counted or
    named `_count`.
    """

    clients: Numbers  # counted
    linked: Numbers  # requests for a page from another page
    opened: Numbers  # of those, the ones that a later request names as its referrer
    unused: Numbers  # of the linked, the ones that were clearly never opened
    unused_count: Numbers
    unused_clients: Numbers  # counted
    by_script_count: Numbers  # of the unused, the ones whose headers or query show a script
    last: Numbers  # linked requests that were not superseded, in a visit that went on
    last_opened: Numbers
    last_returned: Numbers  # of the last, the unopened ones whose referrer was next shown open
    ends: Numbers  # counted: a visit's last linked request, if its page makes follow-ups
    ends_opened: Numbers  # counted
    marked: Numbers  # of the last, the ones whose headers show a prefetch
    marked_opened: Numbers
    named: Numbers  # pages that a client's referrers name
    unrequested: Numbers  # of those, the ones that it never asked for
    unrequested_count: Numbers
    unrequested_clients: Numbers  # counted
    with_headers: Numbers  # counted: requests for pages with Sec-Fetch or prefetch headers


class SignalGroups(NamedTuple):
    """The signals of the clients that fetch assets, and of all undeclared clients.

    The former are surely browsers and are preferred, but a site may have its assets elsewhere.
    """

    of_browsers: Numbers  # `SiteSignals`, as one array
    of_all: Numbers


@dataclass(frozen=True, kw_only=True)
class SiteKind:
    """How one site loads pages, and which guesses about unconfirmed prefetches hold there."""

    kind: str
    opened_share: float | None  # of the linked requests, if there are any
    has_headers: bool
    # Whether the last of the links asked for together was usually the one clicked, as after a
    # hover. On a plain site: whether the prefetches that headers show were usually clicks.
    trusts_last: bool
    trusts_returns: bool  # the same, where the visit then goes on from the page before
    trusts_ends: bool  # the same, where the visit then ends


def site_kinds(groups: SignalGroups, setting: str) -> list[SiteKind]:
    """Each site's kind. The user's `site_kind` setting overrules detection, unless it is "auto"."""
    has_browsers = SiteSignals._make(groups.of_browsers).clients >= MIN_SIGNALS
    chosen = np.where(has_browsers, groups.of_browsers, groups.of_all)
    return [_site_kind(SiteSignals._make(of_site), setting) for of_site in chosen.T.tolist()]


def _site_kind(counts: SiteSignals, setting: str) -> SiteKind:
    kind = _detected(counts) if setting == "auto" else setting
    opened, last = (
        (counts.last_opened, counts.last)
        if kind == PREFETCHING
        else (counts.marked_opened, counts.marked)
    )
    return SiteKind(
        kind=kind,
        opened_share=float(counts.opened / counts.linked) if counts.linked else None,
        has_headers=bool(counts.with_headers),
        trusts_last=bool(last and opened >= LAST_OPENED_SHARE * last),
        trusts_returns=bool(counts.last_returned <= RETURNED_SHARE * counts.last),
        trusts_ends=bool(counts.ends < MIN_ENDS or counts.ends_opened > ENDS_SHARE * counts.ends),
    )


def _detected(counts: SiteSignals) -> str:
    if (
        counts.unused_count >= MIN_SIGNALS
        and (counts.unused_clients >= MIN_CLIENTS or counts.by_script_count >= MIN_SIGNALS)
        and counts.unused >= UNUSED_SHARE * counts.linked
        and counts.opened >= MIN_OPENED_SHARE * counts.linked
    ):
        return PREFETCHING
    if (
        counts.unrequested_count >= MIN_SIGNALS
        and counts.unrequested_clients >= MIN_CLIENTS
        and counts.unrequested >= UNREQUESTED_SHARE * counts.named
    ):
        return IN_BROWSER
    return PLAIN


def sites_of(pages: PageTable, numbers: Numbers) -> Numbers:
    """The site of each of these page numbers. A page whose site is unknown goes with the first."""
    return np.maximum(look_up(pages.sites, numbers), 0)


class SignalCounter:
    """Classifies a shard's requests once, and then counts the signals of each group of clients."""

    def __init__(
        self,
        requests: ShardRequests,
        chain: ReferrerChain,
        pages: PageTable,
        follow_ups: FollowUps,
        sites: int,
    ) -> None:
        self._requests, self._chain, self._sites = requests, chain, sites
        page, open_page, fetch = requests.page, requests.open_page, requests.fetch
        self._site = sites_of(pages, np.where(open_page >= 0, open_page, page))

        zeros = np.zeros(len(requests), np.int32)
        page_before = requests.latest(chain.is_page, zeros, zeros)
        is_in_visit = requests.time_since(page_before) <= VISIT_GAP
        goes_on = requests.mask_of(page_before[chain.is_page & is_in_visit])
        # A referrer with no earlier page in the visit may be forged.
        self._is_linked = chain.is_linked & is_in_visit
        may_be_prefetch = self._is_linked & (fetch != codes.NAVIGATION)
        self._is_last = may_be_prefetch & ~chain.is_superseded & goes_on
        self._is_end = self._is_linked & ~goes_on & look_up(follow_ups.likely(), page)
        is_telling = chain.is_superseded | look_up(follow_ups.reliable(), page)
        is_telling |= goes_on & (fetch == codes.PREFETCH)
        self._is_unused = may_be_prefetch & ~chain.is_opened & is_telling

        is_viewable = (open_page >= 0) & look_up(pages.is_viewable, open_page) & is_in_visit
        is_first = requests.latest(is_viewable, open_page, open_page) == NONE
        self._names_page = is_viewable & is_first
        # The answer to a form is a page too.
        asked = requests.latest(np.isin(requests.kind, (codes.VIEW, codes.POST)), page, open_page)
        self._is_unrequested = self._names_page & (asked == NONE)

    def count(self) -> SignalGroups:
        requests, counted = self._requests, self._requests.is_undeclared
        fetches_assets = requests.clients_with(requests.kind == codes.ASSET)[requests.client]
        return SignalGroups(self._among(counted & fetches_assets), self._among(counted))

    def _among(self, counted: Mask) -> Numbers:
        """The `SiteSignals` of the requests in this mask, as one array."""
        chain, fetch = self._chain, self._requests.fetch
        linked, named = self._is_linked & counted, self._names_page & counted
        unused, unrequested = self._is_unused & counted, self._is_unrequested & counted
        last = self._is_last & counted
        returns = chain.next_open == self._requests.referrer
        marked = last & (fetch == codes.PREFETCH)
        by_link, by_name = self._weights(linked), self._weights(named)
        counts = SiteSignals(
            clients=self._clients(linked | named),
            linked=self._sum(linked, by_link),
            opened=self._sum(linked & chain.is_opened, by_link),
            unused=self._sum(unused, by_link),
            unused_count=self._sum(unused),
            unused_clients=self._clients(unused),
            by_script_count=self._sum(unused & np.isin(fetch, (codes.BY_SCRIPT, codes.PREFETCH))),
            last=self._sum(last, by_link),
            last_opened=self._sum(last & chain.is_opened, by_link),
            last_returned=self._sum(last & returns & ~chain.is_opened, by_link),
            ends=self._sum(self._is_end & counted),
            ends_opened=self._sum(self._is_end & counted & chain.has_follow_up),
            marked=self._sum(marked, by_link),
            marked_opened=self._sum(marked & chain.is_opened, by_link),
            named=self._sum(named, by_name),
            unrequested=self._sum(unrequested, by_name),
            unrequested_count=self._sum(unrequested),
            unrequested_clients=self._clients(unrequested),
            with_headers=self._sum(
                chain.is_page & counted & ~np.isin(fetch, (codes.UNMARKED, codes.BY_SCRIPT))
            ),
        )
        return np.array(counts, np.int64)

    def _weights(self, rows: Mask) -> Numbers:
        """Each client's weight for one of these rows. It is an integer, so that sums are exact."""
        requests = self._requests
        counts = np.bincount(requests.client[rows], minlength=len(requests.clients))
        return CLIENT_WEIGHT // np.maximum(counts, 1)

    def _sum(self, rows: Mask, client_weights: Numbers | None = None) -> Numbers:
        weights = None if client_weights is None else client_weights[self._requests.client[rows]]
        return np.bincount(self._site[rows], weights, minlength=self._sites)

    def _clients(self, rows: Mask) -> Numbers:
        pairs = self._requests.client[rows].astype(np.int64) * self._sites + self._site[rows]
        return np.bincount(distinct(pairs) % self._sites, minlength=self._sites)
