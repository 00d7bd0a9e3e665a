"""The pages that each client had open: logged views, and those that later requests show."""

from typing import NamedTuple

import numpy as np

from miners._core.kernels import kernel, kernel_inline
from pipeline.sessions.arrays import Flags, Numbers, look_up
from pipeline.sessions.model import NO_REFERRER
from pipeline.sessions.requests.codes import NAVIGATION, PREFETCH, PRERENDER
from pipeline.sessions.requests.model import AT_ONCE, NONE, SECOND, VISIT_GAP, Requests
from pipeline.sessions.steps.referrer_chains import Trail, trail_of
from pipeline.sessions.steps.site_kinds import SiteKind, sites_of
from pipeline.sessions.urls.numbering import Pages
from pipeline.sessions.urls.roles import Role
from pipeline.store.vocabulary import PLAIN, PREFETCHING

# A page that still asks for things this long after it was opened does so from a hidden tab too.
LOADING_TIME = 10 * SECOND


class Findings(NamedTuple):
    """What the whole window shows about the site."""

    pages: Pages
    roles: Numbers  # for each page, as judged
    echoes: Flags  # for each page: see `Echoes.likely`
    lacks_assets: Flags  # for each page: whether people who arrive on it fetch none
    kinds: list[SiteKind]


class Openings(NamedTuple):
    """In order of client and time. Each is a page that was opened, or loaded again."""

    row: Numbers  # the request that shows it, and gives its time
    line: Numbers  # the request that is its page view, or NONE if it is only inferred
    page: Numbers
    referrer: Numbers


class _Evidence(NamedTuple):
    """For each request."""

    client: Numbers
    micros: Numbers
    page: Numbers
    referrer: Numbers
    is_page: Flags
    is_view: Flags  # counts as it stands
    is_waiting: Flags  # counts once a later request shows that it was opened
    shows: Numbers  # the page that it shows to be open, or a negative number
    source: Numbers  # the latest request for that page
    goes_on_asking: Flags  # whether that page's request before this one came just now
    infers: Flags  # whether that page may be a step without a request of its own


class _Memory(NamedTuple):
    """For each page, the latest row at which..."""

    opened: Numbers  # it was opened
    chattered: Numbers  # it asked for something long after that


def find_openings(requests: Requests, findings: Findings) -> Openings:
    evidence = _evidence(requests, trail_of(requests, findings.roles), findings)
    found = Openings._make(np.empty(2 * len(requests), np.int32) for _ in Openings._fields)
    memory = _Memory._make(np.full(len(findings.pages), NONE, np.int32) for _ in _Memory._fields)
    count = _follow(evidence, memory, found)
    return Openings._make(column[:count].copy() for column in found)


def _evidence(requests: Requests, trail: Trail, findings: Findings) -> _Evidence:
    page, referrer, fetch, pages = requests.page, requests.referrer, requests.fetch, findings.pages

    def on_sites(flags: list[bool], numbers: Numbers) -> Flags:
        return np.array(flags, np.bool_)[sites_of(pages, numbers)]

    prefetches = on_sites([site.kind == PREFETCHING for site in findings.kinds], page)
    is_in_doubt = (fetch == PREFETCH) | (prefetches & (referrer >= 0) & (fetch != NAVIGATION))
    # After a hover, the link asked for last is the one clicked, unless something speaks against it.
    went_back = on_sites([site.trusts_returns for site in findings.kinds], page)
    went_back &= trail.next_open == referrer
    ended = on_sites([site.trusts_ends for site in findings.kinds], page)
    ended &= trail.next_open == NONE
    fits = (trail.next_open == page) | went_back | ended
    fits &= ~trail.is_overtaken & ~look_up(findings.echoes, page)
    is_likely = on_sites([site.trusts_last for site in findings.kinds], page) & trail.is_linked
    is_likely &= fits | ~prefetches
    # A script that changes the address first, and then fetches the page, makes it its own referrer.
    is_own_referrer = trail.is_page & (referrer == page)
    again = requests.latest(trail.is_page, page, page)
    is_part = is_own_referrer & (requests.wait_since(again) <= AT_ONCE)
    is_view = trail.is_page & (~is_in_doubt | is_likely) & ~is_part
    is_waiting = trail.is_page & ~is_view & ~is_part

    is_shown = look_up(pages.is_showable & (findings.roles == Role.PAGE), referrer)
    # A prerendered page loads its assets at once, whether or not it is then clicked.
    is_preloading = trail.is_overtaken[trail.source] & (requests.wait_since(trail.source) <= SECOND)
    is_shown &= (fetch != PRERENDER) & ~(is_preloading & is_waiting[trail.source] & ~trail.is_page)
    return _Evidence(
        client=requests.client,
        micros=requests.micros,
        page=page,
        referrer=np.where(is_own_referrer, np.int32(NO_REFERRER), referrer),
        is_page=trail.is_page,
        is_view=is_view,
        is_waiting=is_waiting,
        shows=np.where(is_shown, referrer, np.int32(NONE)),
        source=np.where(is_own_referrer, np.arange(len(page), dtype=np.int32), trail.source),
        goes_on_asking=requests.wait_since(requests.latest(is_shown, referrer, referrer))
        <= AT_ONCE,
        infers=on_sites([site.kind != PLAIN for site in findings.kinds], referrer),
    )


@kernel
def _follow(seen: _Evidence, memory: _Memory, found: Openings) -> int:
    """Walks through each client's requests, knowing which page it has open. Gives the count."""
    count = first_row = first_opening = 0
    for row in range(len(seen.client)):
        if seen.client[row] != seen.client[first_row]:
            first_row, first_opening = row, count
        current, since = NONE, VISIT_GAP + 1
        if count > first_opening:
            current = found.page[count - 1]
            since = seen.micros[row] - seen.micros[found.row[count - 1]]
        shown, source = seen.shows[row], seen.source[row]

        if shown >= 0 and shown == current:
            if since > LOADING_TIME and not seen.is_page[row]:
                memory.chattered[shown] = row
        elif shown >= 0:
            is_fetched = source != NONE and seen.is_waiting[source]
            was_left = memory.opened[shown] >= first_row
            if was_left and _is_straggler(seen, memory, row, first_row, since):
                pass
            elif is_fetched or (seen.infers[row] and since <= VISIT_GAP):
                # A link is prefetched once, perhaps from another page than it is clicked on.
                came_from = current if since <= VISIT_GAP else NO_REFERRER
                if is_fetched:
                    seen.is_waiting[source] = False
                    if came_from == NO_REFERRER or seen.referrer[source] < 0:
                        came_from = seen.referrer[source]
                _enter(found, count, row, source if is_fetched else NONE, shown, came_from)
                memory.opened[shown], count = row, count + 1

        if seen.is_view[row]:
            _enter(found, count, row, row, seen.page[row], seen.referrer[row])
            memory.opened[seen.page[row]], count = row, count + 1
    return count


@kernel_inline
def _is_straggler(seen: _Evidence, memory: _Memory, row: int, first_row: int, since: int) -> bool:
    """Whether a request from a page that was left is no sign of a return to that page."""
    if since <= SECOND or seen.goes_on_asking[row]:
        return True
    if seen.is_page[row]:
        # Going back to a page asks for it again, with the referrer that it had the first time.
        return memory.opened[seen.page[row]] >= first_row
    return since <= AT_ONCE or since > VISIT_GAP or memory.chattered[seen.shows[row]] >= first_row


@kernel_inline
def _enter(found: Openings, at: int, row: int, line: int, page: int, referrer: int) -> None:
    found.row[at], found.line[at], found.page[at], found.referrer[at] = row, line, page, referrer
