"""Lists the pages that each client opened: logged views, and those that only referrers show."""

from typing import NamedTuple

import numpy as np

from miners._core.kernels import kernel, kernel_inline
from pipeline.runtime.clock import SECOND
from pipeline.sessions.arrays import Mask, Numbers, look_up
from pipeline.sessions.model import NO_REFERRER
from pipeline.sessions.requests.codes import NAVIGATION, PREFETCH, PRERENDER
from pipeline.sessions.requests.model import AT_ONCE, NONE, VISIT_GAP, ShardRequests
from pipeline.sessions.steps.referrer_chains import ReferrerChain, referrer_chain
from pipeline.sessions.steps.site_kinds import SiteKind, sites_of
from pipeline.sessions.urls.numbering import PageTable
from pipeline.sessions.urls.roles import Role
from pipeline.store.vocabulary import PLAIN, PREFETCHING

# A page that makes requests this long after it was opened may poll from a hidden tab too.
LOADING_TIME = 10 * SECOND


class SiteProfile(NamedTuple):
    """What all shards together have shown about the site's pages, and how they are loaded."""

    pages: PageTable
    roles: Numbers  # for each page: its final `Role`
    makes_follow_ups: Mask  # for each page: see `FollowUps.likely`
    lacks_assets: Mask  # for each page: most clients who start on it and click on load no asset
    kinds: list[SiteKind]  # for each site


class OpenedPages(NamedTuple):
    """Each time that a page was opened or reloaded, in order of client and time."""

    row: Numbers  # the request that shows it, and gives its time
    view_row: Numbers  # the request that is its page view, or NONE if it is only inferred
    page: Numbers
    referrer: Numbers


class _RequestFacts(NamedTuple):
    """What the kernel needs to know of each request."""

    client: Numbers
    micros: Numbers
    page: Numbers
    referrer: Numbers
    is_page: Mask
    is_view: Mask  # counts as a page view without further evidence
    is_unconfirmed: Mask  # counts once a later request shows that it was opened
    shows: Numbers  # the page that it shows to be open, or a negative number
    parent: Numbers  # the row of the latest request for that page
    is_in_burst: Mask  # that page made another request just before this one
    may_infer: Mask  # that page may be a step without a request of its own


class _LatestRows(NamedTuple):
    """For each page, the latest row at which each of two things happened, or NONE."""

    opened: Numbers  # it was opened
    polled: Numbers  # it made a request after LOADING_TIME


def find_opened_pages(requests: ShardRequests, profile: SiteProfile) -> OpenedPages:
    """The pages that the clients opened. One request can show two: referrer and page."""
    facts = _request_facts(requests, referrer_chain(requests, profile.roles), profile)
    found = OpenedPages._make(np.empty(2 * len(requests), np.int32) for _ in OpenedPages._fields)
    latest = _LatestRows(*np.full((2, len(profile.pages)), NONE, np.int32))
    count = _walk_requests(facts, latest, found)
    return OpenedPages._make(column[:count].copy() for column in found)


def _request_facts(
    requests: ShardRequests, chain: ReferrerChain, profile: SiteProfile
) -> _RequestFacts:
    """Tell page views from unconfirmed prefetches, and find the page that each request shows."""
    page, referrer, fetch, pages = requests.page, requests.referrer, requests.fetch, profile.pages

    def on_sites(flags: list[bool], numbers: Numbers) -> Mask:
        return np.array(flags, np.bool_)[sites_of(pages, numbers)]

    prefetches = on_sites([site.kind == PREFETCHING for site in profile.kinds], page)
    may_be_prefetch = (fetch == PREFETCH) | (prefetches & (referrer >= 0) & (fetch != NAVIGATION))
    # After a hover, the link asked for last is the one clicked, unless something speaks against it.
    went_back = on_sites([site.trusts_returns for site in profile.kinds], page)
    went_back &= chain.next_open == referrer
    ended = on_sites([site.trusts_ends for site in profile.kinds], page)
    ended &= chain.next_open == NONE
    fits = (chain.next_open == page) | went_back | ended
    fits &= ~chain.is_superseded & ~look_up(profile.makes_follow_ups, page)
    is_likely = on_sites([site.trusts_last for site in profile.kinds], page) & chain.is_linked
    is_likely &= fits | ~prefetches
    # A script that changes the URL first, and then fetches the page, makes it its own referrer.
    is_own_referrer = chain.is_page & (referrer == page)
    again = requests.latest(chain.is_page, page, page)
    is_part = is_own_referrer & (requests.time_since(again) <= AT_ONCE)
    is_view = chain.is_page & (~may_be_prefetch | is_likely) & ~is_part
    is_unconfirmed = chain.is_page & ~is_view & ~is_part

    is_shown = look_up(pages.is_viewable & (profile.roles == Role.PAGE), referrer)
    # A prerendered page loads its assets at once, whether or not it is then clicked.
    is_preloading = chain.is_superseded[chain.parent] & is_unconfirmed[chain.parent]
    is_preloading &= ~chain.is_page & (requests.time_since(chain.parent) <= SECOND)
    is_shown &= (fetch != PRERENDER) & ~is_preloading
    return _RequestFacts(
        client=requests.client,
        micros=requests.micros,
        page=page,
        referrer=np.where(is_own_referrer, np.int32(NO_REFERRER), referrer),
        is_page=chain.is_page,
        is_view=is_view,
        is_unconfirmed=is_unconfirmed,
        shows=np.where(is_shown, referrer, np.int32(NONE)),
        parent=np.where(is_own_referrer, np.arange(len(page), dtype=np.int32), chain.parent),
        is_in_burst=requests.time_since(requests.latest(is_shown, referrer, referrer)) <= AT_ONCE,
        may_infer=on_sites([site.kind != PLAIN for site in profile.kinds], referrer),
    )


@kernel
def _walk_requests(facts: _RequestFacts, latest: _LatestRows, found: OpenedPages) -> int:
    """Fill `found` by tracking each client's open page through its requests. Returns the count.

    When a referrer names another page than the open one, the client has moved there unseen. That
    page is recorded if it was prefetched, or if the site's kind allows inferred steps.
    """
    count = first_row = first_found = 0
    for row in range(len(facts.client)):
        if facts.client[row] != facts.client[first_row]:
            first_row, first_found = row, count
        current, since = NONE, VISIT_GAP + 1
        if count > first_found:
            current = found.page[count - 1]
            since = facts.micros[row] - facts.micros[found.row[count - 1]]
        shown, parent = facts.shows[row], facts.parent[row]

        if shown >= 0 and shown == current:
            if since > LOADING_TIME and not facts.is_page[row]:
                latest.polled[shown] = row
        elif shown >= 0:
            is_fetched = parent != NONE and facts.is_unconfirmed[parent]
            was_left = latest.opened[shown] >= first_row
            if was_left and _is_late_request(facts, latest, row, first_row, since):
                pass
            elif is_fetched or (facts.may_infer[row] and since <= VISIT_GAP):
                # A link is prefetched once, perhaps from another page than it is clicked on.
                came_from = current if since <= VISIT_GAP else NO_REFERRER
                if is_fetched:
                    facts.is_unconfirmed[parent] = False
                    if came_from == NO_REFERRER or facts.referrer[parent] < 0:
                        came_from = facts.referrer[parent]
                _record(found, count, row, parent if is_fetched else NONE, shown, came_from)
                latest.opened[shown], count = row, count + 1

        if facts.is_view[row]:
            _record(found, count, row, row, facts.page[row], facts.referrer[row])
            latest.opened[facts.page[row]], count = row, count + 1
    return count


@kernel_inline
def _is_late_request(
    facts: _RequestFacts, latest: _LatestRows, row: int, first_row: int, since: int
) -> bool:
    """Whether a request from a page that was left is merely late, and shows no return to it."""
    if since <= SECOND or facts.is_in_burst[row]:
        return True
    if facts.is_page[row]:
        # Going back to a page asks for it again, with the referrer that it had the first time.
        return latest.opened[facts.page[row]] >= first_row
    return since <= AT_ONCE or since > VISIT_GAP or latest.polled[facts.shows[row]] >= first_row


@kernel_inline
def _record(found: OpenedPages, at: int, row: int, view_row: int, page: int, referrer: int) -> None:
    found.row[at], found.view_row[at] = row, view_row
    found.page[at], found.referrer[at] = page, referrer
