"""How each request stands to its client's others, and so whether its page was really opened."""

from typing import NamedTuple

import numpy as np

from pipeline.sessions.arrays import Flags, Numbers
from pipeline.sessions.requests.model import AT_ONCE, NONE, VISIT_GAP, Requests

# A page echoes if, whenever it is opened, it asks for something: an image, an API, a beacon.
ECHO_SHARE = 0.9
# The share on all pages counts as this many openings of each.
ECHO_PRIOR = 2


class Trail(NamedTuple):
    """Each array has an entry for each request."""

    is_page: Flags
    is_linked: Flags  # asks for a page, from another page of ours
    source: Numbers  # the latest request for its referrer
    is_clicked_from: Flags  # is the `source` of a request for a page
    has_echo: Flags  # is the `source` of any other request
    is_overtaken: Flags  # another link of the same page was asked for at once after it
    next_open: Numbers  # the page that the visit's next referrer names, or NONE

    @property
    def is_opened(self) -> Flags:
        return self.is_clicked_from | self.has_echo


def trail_of(requests: Requests, roles: Numbers) -> Trail:
    is_page, open_page = requests.asks_for_page(roles), requests.open_page
    is_linked = is_page & (open_page >= 0)
    source = requests.latest(is_page, requests.page, open_page)
    sibling = requests.latest(is_linked, open_page, open_page)
    overtakes = is_linked & (requests.wait_since(sibling) <= AT_ONCE)
    zeros = np.zeros(len(requests), np.int32)
    before = requests.latest(open_page >= 0, zeros, zeros)
    follows = (open_page >= 0) & (requests.wait_since(before) <= VISIT_GAP)
    next_open = np.full(len(requests), NONE, np.int32)
    next_open[before[follows]] = open_page[follows]
    return Trail(
        is_page=is_page,
        is_linked=is_linked,
        source=source,
        is_clicked_from=requests.pointed_at(source[is_page]),
        has_echo=requests.pointed_at(source[~is_page]),
        is_overtaken=requests.pointed_at(sibling[overtakes]),
        next_open=next_open,
    )


class Echoes(NamedTuple):
    """For each page: how often it was shown to be opened, and how often it echoed then."""

    clicked_from: Numbers
    echoed_before_click: Numbers
    echoed: Numbers  # whether or not the visit went on

    def reliable(self) -> Flags:
        """The pages for which a request without an echo was surely never opened."""
        usual = self.echoed_before_click.sum() / max(1, self.clicked_from.sum())
        share = (self.echoed_before_click + ECHO_PRIOR * usual) / (self.clicked_from + ECHO_PRIOR)
        return share >= ECHO_SHARE

    def likely(self) -> Flags:
        """Those, and the pages that have echoed and were never seen not to."""
        is_unbroken = (self.echoed > 0) & (self.echoed_before_click == self.clicked_from)
        return self.reliable() | is_unbroken


def echoes_of(requests: Requests, trail: Trail, pages: int) -> Echoes:
    # The first page of a visit loads the styles and scripts that the others share.
    linked = trail.is_linked & requests.is_undeclared
    clicked_from = linked & trail.is_clicked_from
    counted = (clicked_from, clicked_from & trail.has_echo, linked & trail.has_echo)
    return Echoes._make(np.bincount(requests.page[rows], minlength=pages) for rows in counted)
