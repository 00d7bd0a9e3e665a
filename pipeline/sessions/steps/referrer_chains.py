"""Links each request to its client's earlier and later ones, which show whether a page was opened.

A request's *parent* is the client's latest request for its referrer. A *follow-up* is a request
that an open page makes for something other than a page: an image, an API call, a beacon.
"""

from typing import NamedTuple

import numpy as np

from pipeline.sessions.arrays import Mask, Numbers
from pipeline.sessions.requests.model import AT_ONCE, NONE, VISIT_GAP, ShardRequests

# A page's follow-ups are reliable if it makes one in this share of the times that it is opened.
RELIABLE_SHARE = 0.9
# Each page's share is smoothed towards that of all pages, which weighs as this many requests.
PRIOR_WEIGHT = 2


class ReferrerChain(NamedTuple):
    """How each request relates to its client's others. Each array has an entry for each request."""

    is_page: Mask
    is_linked: Mask  # asks for a page, from another page of ours
    parent: Numbers  # the row of the latest request for its referrer, or NONE
    is_clicked_from: Mask  # is the parent of a request for a page
    has_follow_up: Mask  # is the parent of any other request
    is_superseded: Mask  # another link of the same page was asked for at once after it
    next_open: Numbers  # the page that the visit's next referrer names, or NONE

    @property
    def is_opened(self) -> Mask:
        return self.is_clicked_from | self.has_follow_up


def referrer_chain(requests: ShardRequests, roles: Numbers) -> ReferrerChain:
    is_page, open_page = requests.asks_for_page(roles), requests.open_page
    is_linked = is_page & (open_page >= 0)
    parent = requests.latest(is_page, requests.page, open_page)
    sibling = requests.latest(is_linked, open_page, open_page)
    supersedes = is_linked & (requests.time_since(sibling) <= AT_ONCE)
    zeros = np.zeros(len(requests), np.int32)
    before = requests.latest(open_page >= 0, zeros, zeros)
    follows = (open_page >= 0) & (requests.time_since(before) <= VISIT_GAP)
    next_open = np.full(len(requests), NONE, np.int32)
    next_open[before[follows]] = open_page[follows]
    return ReferrerChain(
        is_page=is_page,
        is_linked=is_linked,
        parent=parent,
        is_clicked_from=requests.mask_of(parent[is_page]),
        has_follow_up=requests.mask_of(parent[~is_page]),
        is_superseded=requests.mask_of(sibling[supersedes]),
        next_open=next_open,
    )


class FollowUps(NamedTuple):
    """Whether each page makes follow-ups, as counts of the requests for it from another page."""

    clicked_from: Numbers  # led to a click, and so were surely opened
    both: Numbers  # led to a click, and had a follow-up
    followed_up: Numbers  # had a follow-up, whether or not they led to a click

    def reliable(self) -> Mask:
        """The pages that nearly always make a follow-up: without one, they were not opened."""
        usual = self.both.sum() / max(1, self.clicked_from.sum())
        share = (self.both + PRIOR_WEIGHT * usual) / (self.clicked_from + PRIOR_WEIGHT)
        return share >= RELIABLE_SHARE

    def likely(self) -> Mask:
        """The reliable pages, and those that have made a follow-up and were never seen not to."""
        is_unbroken = (self.followed_up > 0) & (self.both == self.clicked_from)
        return self.reliable() | is_unbroken


def follow_up_counts(requests: ShardRequests, chain: ReferrerChain, pages: int) -> FollowUps:
    # Entry pages do not count: they load the shared styles and scripts, whichever page they are.
    linked = chain.is_linked & requests.is_undeclared
    clicked_from = linked & chain.is_clicked_from
    counted = (clicked_from, clicked_from & chain.has_follow_up, linked & chain.has_follow_up)
    return FollowUps._make(np.bincount(requests.page[rows], minlength=pages) for rows in counted)
