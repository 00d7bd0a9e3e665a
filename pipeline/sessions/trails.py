"""How each request stands to its client's others, and so whether its page was really opened."""

from typing import NamedTuple

import numpy as np

from pipeline.sessions.requests import AT_ONCE, NONE, VISIT_GAP, Flags, Numbers, Requests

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
    """For each page: how often a client went on from it, and how often it had echoed by then."""

    openings: Numbers
    echoed: Numbers

    def reliable(self) -> Flags:
        """The pages for which a request without an echo was never opened."""
        usual = self.echoed.sum() / max(1, self.openings.sum())
        share = (self.echoed + ECHO_PRIOR * usual) / (self.openings + ECHO_PRIOR)
        return share >= ECHO_SHARE


def echoes_of(requests: Requests, trail: Trail, pages: int) -> Echoes:
    # The first page of a visit loads the styles and scripts that the others share.
    opened = trail.is_linked & trail.is_clicked_from & requests.is_undeclared
    counted = (requests.page[rows] for rows in (opened, opened & trail.has_echo))
    return Echoes._make(np.bincount(own, minlength=pages) for own in counted)
