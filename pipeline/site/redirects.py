"""Follows redirects, and finds the pages that moved to a new address during the window."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pipeline.sessions.model import Redirect, Sessions
from pipeline.site.roles import roles_of

# A page has moved when this share of its redirects lead to one page...
ONE_WAY_SHARE = 0.8
# ...and, at its earlier rate, it would have been viewed this often since its last view.
MISSED_VIEWS = 5


class RedirectGraph:
    """Every redirect that has been seen. An address may lead to several, and chains may loop."""

    def __init__(self, redirects: Iterable[tuple[str, str]]) -> None:
        self._targets: dict[str, set[str]] = {}
        for page, target in redirects:
            self._targets.setdefault(page, set()).add(target)

    def reached_from(self, addresses: Iterable[str]) -> set[str]:
        """These addresses, and all that a chain of redirects leads to from them."""
        reached = set(addresses)
        pending = list(reached & self._targets.keys())
        while pending:
            further = self._targets.get(pending.pop(), set()) - reached
            reached |= further
            pending += further
        return reached


def usual_targets(redirects: list[Redirect]) -> dict[str, str]:
    """Where each address leads, if it nearly always leads to one page."""
    totals: Counter[str] = Counter()
    for redirect in redirects:
        totals[redirect.page] += redirect.requests
    # A page that sends visitors to log in, or back to an empty cart, has not moved.
    roles = roles_of([redirect.target for redirect in redirects])
    return {
        page: target
        for (page, target, requests), role in zip(redirects, roles, strict=True)
        if page != target and requests >= ONE_WAY_SHARE * totals[page] and not role
    }


def moved_pages(
    sessions: Sessions, ids: dict[str, int], redirects: list[Redirect]
) -> dict[str, str]:
    """The present name of each page that was viewed early in the window and now redirects."""
    usual = usual_targets(redirects)
    if not usual.keys() & ids.keys():
        return {}
    views = np.bincount(sessions.steps, minlength=len(ids))
    last_step = np.zeros(len(ids), dtype=np.int64)
    np.maximum.at(last_step, sessions.steps, np.arange(1, len(sessions.steps) + 1))
    missed = views * (len(sessions.steps) - last_step) / np.maximum(last_step, 1)
    moves = {p: to for p, to in usual.items() if p not in ids or missed[ids[p]] >= MISSED_VIEWS}
    ends = {page: _end_of_chain(page, moves) for page in moves if page in ids}
    return {page: end for page, end in ends.items() if end in ids and end not in moves}


def with_new_names(sessions: Sessions, ids: dict[str, int], moved: dict[str, str]) -> Sessions:
    """The sessions with each moved page's id replaced by the id of its new name."""
    if not moved:
        return sessions
    # The last two places keep the negative codes of referrers as they are.
    new_ids = np.array([*(ids[moved.get(page, page)] for page in sessions.pages), -2, -1], np.int32)
    return replace(sessions, steps=new_ids[sessions.steps], referrers=new_ids[sessions.referrers])


def _end_of_chain(page: str, moves: dict[str, str]) -> str:
    """Where repeated moves lead from `page`. In a loop, the first page that comes again."""
    seen = set()
    while page in moves and page not in seen:
        seen.add(page)
        page = moves[page]
    return page
