"""How each site brings pages to the browser: plainly, by prefetching, or without any request."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.sessions.arrays import Flags, Numbers, distinct, look_up
from pipeline.sessions.requests.codes import (
    ASSET,
    BY_SCRIPT,
    NAVIGATION,
    POST,
    PREFETCH,
    UNMARKED,
    VIEW,
)
from pipeline.sessions.requests.model import NONE, VISIT_GAP, Requests
from pipeline.sessions.steps.referrer_chains import Echoes, Trail
from pipeline.sessions.urls.numbering import Pages
from pipeline.store.vocabulary import IN_BROWSER, PLAIN, PREFETCHING

# Every client has this much weight to spread over its requests, so that no crawler decides.
VOTE = 1000
MIN_SIGNS, MIN_CLIENTS = 10, 3
# Some people open tabs in a row, which looks like prefetching; some have a page in their cache.
UNUSED_SHARE = 0.15
UNREQUESTED_SHARE = 0.15
# With fewer pages shown to be opened, the referrers say nothing: `Referrer-Policy: origin`.
MIN_OPENED_SHARE = 0.02
LAST_OPENED_SHARE = 0.5
# A page that is left by the back button looks like a slow hover. Past this share, it mostly is one.
RETURNED_SHARE = 0.2
# People also hover on the last page that they read. Pages that echo show how often.
MIN_ENDS, ENDS_SHARE = 4, 0.6


class Signs(NamedTuple):
    """Each has an entry for each site. Requests and pages are weighed by VOTE, unless counted."""

    voters: Numbers  # counted
    linked: Numbers  # requests for a page from another page
    opened: Numbers  # of those, the ones that a later request names as its referrer
    unused: Numbers  # of those, the ones that show themselves never to have been looked at
    unused_count: Numbers
    unused_clients: Numbers  # counted
    by_script_count: Numbers  # of the unused, the ones whose headers or query show a script
    last: Numbers  # linked requests that were not overtaken, in a visit that went on
    last_opened: Numbers
    last_returned: Numbers  # of the last, the unopened ones whose referrer was next shown open
    ends: Numbers  # counted: a visit's last linked request, where it is for a page that echoes
    ends_opened: Numbers  # counted
    marked: Numbers  # of the last, the ones whose headers show a prefetch
    marked_opened: Numbers
    named: Numbers  # pages that a client's referrers name
    unrequested: Numbers  # of those, the ones that it never asked for
    unrequested_count: Numbers
    unrequested_clients: Numbers  # counted
    with_headers: Numbers  # counted: requests for pages with Sec-Fetch or prefetch headers


class Ballot(NamedTuple):
    """Browsers fetch assets, so they are asked first. A site may have its assets elsewhere."""

    of_browsers: Numbers  # `Signs`, as one array
    of_all: Numbers


@dataclass(frozen=True, kw_only=True)
class SiteKind:
    kind: str
    opened_share: float | None  # of the linked requests, if there are any
    has_headers: bool
    # Whether the last of the links asked for together was usually the one clicked, as after a
    # hover. On a plain site: whether the prefetches that headers show were usually clicks.
    trusts_last: bool
    trusts_returns: bool  # the same, where the visit then goes on from the page before
    trusts_ends: bool  # the same, where the visit then ends


def ballot_of(requests: Requests, trail: Trail, pages: Pages, echoes: Echoes, sites: int) -> Ballot:
    signs = _SignCounter(requests, trail, pages, echoes, sites)
    fetches_assets = requests.clients_with(requests.kind == ASSET)[requests.client]
    voters = requests.is_undeclared
    return Ballot(signs.among(voters & fetches_assets), signs.among(voters))


def site_kinds(ballot: Ballot, setting: str) -> list[SiteKind]:
    has_browsers = Signs._make(ballot.of_browsers).voters >= MIN_SIGNS
    chosen = np.where(has_browsers, ballot.of_browsers, ballot.of_all)
    return [_site_kind(Signs._make(of_site), setting) for of_site in chosen.T.tolist()]


def _site_kind(signs: Signs, setting: str) -> SiteKind:
    kind = _detected(signs) if setting == "auto" else setting
    opened, last = (
        (signs.last_opened, signs.last)
        if kind == PREFETCHING
        else (signs.marked_opened, signs.marked)
    )
    return SiteKind(
        kind=kind,
        opened_share=float(signs.opened / signs.linked) if signs.linked else None,
        has_headers=bool(signs.with_headers),
        trusts_last=bool(last and opened >= LAST_OPENED_SHARE * last),
        trusts_returns=bool(signs.last_returned <= RETURNED_SHARE * signs.last),
        trusts_ends=bool(signs.ends < MIN_ENDS or signs.ends_opened > ENDS_SHARE * signs.ends),
    )


def _detected(signs: Signs) -> str:
    if (
        signs.unused_count >= MIN_SIGNS
        and (signs.unused_clients >= MIN_CLIENTS or signs.by_script_count >= MIN_SIGNS)
        and signs.unused >= UNUSED_SHARE * signs.linked
        and signs.opened >= MIN_OPENED_SHARE * signs.linked
    ):
        return PREFETCHING
    if (
        signs.unrequested_count >= MIN_SIGNS
        and signs.unrequested_clients >= MIN_CLIENTS
        and signs.unrequested >= UNREQUESTED_SHARE * signs.named
    ):
        return IN_BROWSER
    return PLAIN


def sites_of(pages: Pages, numbers: Numbers) -> Numbers:
    """A page that no site is known for goes with the first."""
    return np.maximum(look_up(pages.sites, numbers), 0)


class _SignCounter:
    def __init__(
        self, requests: Requests, trail: Trail, pages: Pages, echoes: Echoes, sites: int
    ) -> None:
        self._requests, self._trail, self._sites = requests, trail, sites
        page, open_page, fetch = requests.page, requests.open_page, requests.fetch
        self._site = sites_of(pages, np.where(open_page >= 0, open_page, page))

        zeros = np.zeros(len(requests), np.int32)
        page_before = requests.latest(trail.is_page, zeros, zeros)
        is_in_visit = requests.wait_since(page_before) <= VISIT_GAP
        goes_on = requests.pointed_at(page_before[trail.is_page & is_in_visit])
        # A referrer out of the blue may be made up.
        self._is_linked = trail.is_linked & is_in_visit
        self._is_last = self._is_linked & ~trail.is_overtaken & goes_on & (fetch != NAVIGATION)
        self._is_end = self._is_linked & ~goes_on & look_up(echoes.likely(), page)
        is_telling = (
            trail.is_overtaken | look_up(echoes.reliable(), page) | (goes_on & (fetch == PREFETCH))
        )
        self._is_unused = self._is_linked & ~trail.is_opened & is_telling & (fetch != NAVIGATION)

        is_showable = (open_page >= 0) & look_up(pages.is_showable, open_page) & is_in_visit
        is_first = requests.latest(is_showable, open_page, open_page) == NONE
        self._names_page = is_showable & is_first
        # The answer to a form is a page too.
        asked = requests.latest(np.isin(requests.kind, (VIEW, POST)), page, open_page)
        self._is_unrequested = self._names_page & (asked == NONE)

    def among(self, voters: Flags) -> Numbers:
        trail, fetch = self._trail, self._requests.fetch
        linked, named = self._is_linked & voters, self._names_page & voters
        unused, unrequested = self._is_unused & voters, self._is_unrequested & voters
        last = self._is_last & voters
        returns = trail.next_open == self._requests.referrer
        marked = last & (fetch == PREFETCH)
        by_link, by_name = self._votes(linked), self._votes(named)
        signs = Signs(
            voters=self._clients(linked | named),
            linked=self._sum(linked, by_link),
            opened=self._sum(linked & trail.is_opened, by_link),
            unused=self._sum(unused, by_link),
            unused_count=self._sum(unused),
            unused_clients=self._clients(unused),
            by_script_count=self._sum(unused & np.isin(fetch, (BY_SCRIPT, PREFETCH))),
            last=self._sum(last, by_link),
            last_opened=self._sum(last & trail.is_opened, by_link),
            last_returned=self._sum(last & returns & ~trail.is_opened, by_link),
            ends=self._sum(self._is_end & voters),
            ends_opened=self._sum(self._is_end & voters & trail.has_echo),
            marked=self._sum(marked, by_link),
            marked_opened=self._sum(marked & trail.is_opened, by_link),
            named=self._sum(named, by_name),
            unrequested=self._sum(unrequested, by_name),
            unrequested_count=self._sum(unrequested),
            unrequested_clients=self._clients(unrequested),
            with_headers=self._sum(trail.is_page & voters & ~np.isin(fetch, (UNMARKED, BY_SCRIPT))),
        )
        return np.array(signs, np.int64)

    def _votes(self, rows: Flags) -> Numbers:
        """Each client's weight for one of these rows: whole, so that sums are exact."""
        requests = self._requests
        counts = np.bincount(requests.client[rows], minlength=len(requests.clients))
        return VOTE // np.maximum(counts, 1)

    def _sum(self, rows: Flags, votes: Numbers | None = None) -> Numbers:
        weights = None if votes is None else votes[self._requests.client[rows]]
        return np.bincount(self._site[rows], weights, minlength=self._sites)

    def _clients(self, rows: Flags) -> Numbers:
        pairs = self._requests.client[rows].astype(np.int64) * self._sites + self._site[rows]
        return np.bincount(distinct(pairs) % self._sites, minlength=self._sites)
