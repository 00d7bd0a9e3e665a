"""What no link may do: skip a form, a login or a checkout, or lead to a thank-you page."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.sessions.model import FormPost, Sessions, SiteEvidence
from pipeline.sessions.pages import page_matcher, path_of
from pipeline.settings.combined import Settings
from pipeline.site.page_pairs import pair_keys
from pipeline.site.roles import Role, roles_of

# Scripts post from every page, and the visitor then goes anywhere. Past this many, it is no form.
MAX_PAGES_AFTER_FORM = 10
# The share of a page's views, or of the moves between two pages, that makes a form their purpose.
FORM_SHARE = 0.5


class Guards(NamedTuple):
    """For each page, but `submits`: the sorted keys of moves that send a form."""

    may_skip: NDArray[np.bool_]
    may_link_from: NDArray[np.bool_]
    may_link_to: NDArray[np.bool_]
    submits: NDArray[np.int64]


def find_guards(
    sessions: Sessions, ids: dict[str, int], evidence: SiteEvidence, settings: Settings
) -> Guards:
    pages = sessions.pages
    views = np.bincount(sessions.steps, minlength=len(pages))

    def listed(patterns: tuple[str, ...]) -> NDArray[np.bool_]:
        if not patterns:
            return np.zeros(len(pages), dtype=bool)
        matcher = page_matcher(patterns, fold_case=settings.sessions.fold_case)
        pairs = ((page, path_of(page)) for page in pages)
        return np.array([any(map(matcher.fullmatch, pair)) for pair in pairs], dtype=bool)

    def mostly(counts: Iterable[tuple[str | None, int]]) -> NDArray[np.bool_]:
        totals = np.zeros(len(pages))
        for page, requests in counts:
            if page in ids:
                totals[ids[page]] += requests
        return totals >= FORM_SHARE * np.maximum(views, 1)

    posts = _form_posts(evidence.form_posts)
    forms = mostly((post.form or post.action, post.requests) for post in posts)
    results = mostly((post.next_page, post.requests) for post in posts)
    gone = mostly((link.target, link.requests) for link in evidence.broken_links)
    roles = roles_of(pages)
    sign_in, ending, step = (roles & role > 0 for role in (Role.SIGN_IN, Role.ENDING, Role.STEP))
    groups = listed(settings.sessions.group)
    advice = settings.advice
    return Guards(
        may_skip=~(sign_in | ending | step | forms | results | listed(advice.never_skip)),
        may_link_from=~(sign_in | ending | listed(advice.never_link_from)),
        may_link_to=~(ending | results | gone | groups | listed(advice.never_link_to)),
        submits=_submits(sessions, ids, posts),
    )


def _form_posts(posts: list[FormPost]) -> list[FormPost]:
    """Without the posts of scripts and search boxes, and those that lead to no other page."""
    onward = [post for post in posts if post.next_page not in (None, post.form)]
    outcomes: dict[str, Counter[str | None]] = {}
    for post in onward:
        outcomes.setdefault(post.action, Counter())[post.next_page] += post.requests
    scattered = {
        action
        for action, pages in outcomes.items()
        if len(pages) > MAX_PAGES_AFTER_FORM and max(pages.values()) < FORM_SHARE * pages.total()
    }
    return [post for post in onward if post.action not in scattered]


def _submits(sessions: Sessions, ids: dict[str, int], posts: list[FormPost]) -> NDArray[np.int64]:
    requests: Counter[int] = Counter()
    for post in posts:
        form, next_page = ids.get(post.form or post.action), ids.get(post.next_page or "")
        if form is not None and next_page is not None:
            requests[int(pair_keys(form, next_page))] += post.requests
    keys = np.array(sorted(requests), dtype=np.int64)
    if not len(keys):
        return keys
    moves = np.sort(pair_keys(sessions.steps[:-1], sessions.steps[1:]))
    made = np.searchsorted(moves, keys, "right") - np.searchsorted(moves, keys, "left")
    return keys[np.array([requests[key] for key in keys.tolist()]) >= FORM_SHARE * made]
