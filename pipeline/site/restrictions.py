"""What no link may do: skip reading, a form, a login or a checkout, or lead to a thank-you page."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.sessions.model import FormPost, Sessions, SiteEvidence
from pipeline.sessions.pages import page_matcher, path_of
from pipeline.settings.combined import Settings
from pipeline.site.page_forms import PageForm, form_of
from pipeline.site.page_pairs import PairKeys, pair_keys
from pipeline.site.roles import PageRole, roles_of

MAX_PAGES_AFTER_FORM = 10  # a post that leads to more pages, and to no usual one, is not a form's
USUAL_SHARE = 0.5  # what happens in this share of a page's views, or of some moves, is usual there
AUTO_FACTOR, MIN_AUTO_SECONDS, MAX_AUTO_SECONDS = 4, 30, 60


class LinkRestrictions(NamedTuple):
    """For each page, whether a new link may skip it, start on it or lead to it."""

    may_skip: NDArray[np.bool_]
    may_link_from: NDArray[np.bool_]
    may_link_to: NDArray[np.bool_]
    is_group: NDArray[np.bool_]  # whether its name stands for a `group` of pages
    form_submissions: PairKeys  # sorted: the moves between two pages that send a form
    pass_through_seconds: int  # a longer view is reading, which no link may skip


def find_restrictions(
    sessions: Sessions, ids: dict[str, int], evidence: SiteEvidence, settings: Settings
) -> LinkRestrictions:
    """Derive the restrictions from pages' names, form posts, broken links and the settings."""
    pages = sessions.pages
    views = np.bincount(sessions.steps, minlength=len(pages))

    def listed(patterns: tuple[str, ...]) -> NDArray[np.bool_]:
        if not patterns:
            return np.zeros(len(pages), dtype=bool)
        matcher = page_matcher(patterns, fold_case=settings.sessions.fold_case)
        pairs = ((page, path_of(page)) for page in pages)
        return np.array([any(map(matcher.fullmatch, pair)) for pair in pairs], dtype=bool)

    def for_most_views(counts: Iterable[tuple[str | None, int]]) -> NDArray[np.bool_]:
        totals = np.zeros(len(pages))
        for page, requests in counts:
            if page in ids:
                totals[ids[page]] += requests
        return totals >= USUAL_SHARE * np.maximum(views, 1)

    posts = _real_form_posts(evidence.form_posts)
    forms = for_most_views((post.form or post.action, post.requests) for post in posts)
    after_forms = for_most_views((post.next_page, post.requests) for post in posts)
    gone = for_most_views((link.target, link.requests) for link in evidence.broken_links)
    roles = roles_of(pages)
    sign_in, end_page = roles & PageRole.SIGN_IN > 0, roles & PageRole.END_PAGE > 0
    groups, advice = listed(settings.sessions.group), settings.advice
    page_forms = np.array(list(map(form_of, pages)), dtype=np.int8)
    files = np.isin(page_forms, (PageForm.DOCUMENT, PageForm.IMAGE_OR_FEED))
    unfit = np.isin(page_forms, (PageForm.BARE_SCRIPT, PageForm.IMAGE_OR_FEED))
    return LinkRestrictions(
        may_skip=~((roles > 0) | forms | after_forms | listed(advice.never_skip)),
        may_link_from=~(sign_in | end_page | files | listed(advice.never_link_from)),
        may_link_to=~(
            end_page | after_forms | gone | groups | unfit | listed(advice.never_link_to)
        ),
        is_group=groups,
        form_submissions=_form_submissions(sessions, ids, posts),
        pass_through_seconds=_pass_through_limit(sessions, advice.pass_through_seconds),
    )


def _pass_through_limit(sessions: Sessions, setting: int | str) -> int:
    """The longest view, in seconds, that still counts as passing through.

    For the setting "auto" it is a multiple of the site's median quick view, because slow pages and
    connections lengthen every view.
    """
    if isinstance(setting, int):
        return min(setting, 86_400)
    times = np.delete(np.diff(sessions.seconds, prepend=0), sessions.offsets[:-1])
    quick = times[times < MIN_AUTO_SECONDS]
    typical = np.median(quick) if len(quick) else 0
    return int(np.clip(AUTO_FACTOR * typical, MIN_AUTO_SECONDS, MAX_AUTO_SECONDS))


def _real_form_posts(posts: list[FormPost]) -> list[FormPost]:
    """The posts that send a form and lead on to another page.

    Scripts and search boxes post too, but the visitor then goes anywhere, so theirs are left out.
    """
    onward = [post for post in posts if post.next_page not in (None, post.form)]
    outcomes: dict[str, Counter[str | None]] = {}
    for post in onward:
        outcomes.setdefault(post.action, Counter())[post.next_page] += post.requests
    scattered = {
        action
        for action, pages in outcomes.items()
        if len(pages) > MAX_PAGES_AFTER_FORM and max(pages.values()) < USUAL_SHARE * pages.total()
    }
    return [post for post in onward if post.action not in scattered]


def _form_submissions(sessions: Sessions, ids: dict[str, int], posts: list[FormPost]) -> PairKeys:
    """The moves between two pages that are usually made by sending a form."""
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
    return keys[np.array([requests[key] for key in keys.tolist()]) >= USUAL_SHARE * made]
