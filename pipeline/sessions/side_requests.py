"""What people's redirects, 404s and POSTs say about the site."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.sessions.model import BrokenLink, FormPost, Redirect, SiteEvidence
from pipeline.sessions.pages import PageNamer
from pipeline.sessions.selection import KINDS, Selection
from pipeline.store import columns

# A browser follows a redirect, or a form's answer, at once.
FOLLOW_MICROS = 10_000_000


@dataclass(frozen=True)
class SideRequests:
    """Counts by tuple of page names. They add up across shards, which share no visitor."""

    redirects: Counter[Any] = field(default_factory=Counter)
    broken_requests: Counter[Any] = field(default_factory=Counter)
    broken_visitors: Counter[Any] = field(default_factory=Counter)
    posts: Counter[Any] = field(default_factory=Counter)


def side_requests(selection: Selection, window_start: int) -> SideRequests:
    requests = selection.requests
    found = SideRequests()
    if not (requests["kind"] != KINDS.index(columns.VIEW)).any():
        return found
    following = _following_pages(requests)

    def distinct(kind: str, *values: NDArray[Any]) -> Iterator[tuple[Any, int]]:
        chosen = (requests["kind"] == KINDS.index(kind)) & (requests["micros"] >= window_start)
        yield from Counter(zip(*(v[chosen].tolist() for v in values), strict=True)).items()

    def named(*pages: int) -> tuple[str | None, ...]:
        return tuple(selection.names[page] if page >= 0 else None for page in pages)

    pages, referrers = requests["page"], requests["referrer"]
    for (page, target), count in distinct(columns.REDIRECT, pages, following):
        if target >= 0 and target != page:
            found.redirects[named(page, target)] += count
    for (source, page, _), count in distinct(
        columns.MISSING, referrers, pages, requests["visitor"]
    ):
        if source >= 0 and source != page:
            found.broken_requests[named(source, page)] += count
            found.broken_visitors[named(source, page)] += 1
    for post, count in distinct(columns.POST, referrers, pages, following):
        found.posts[named(*post)] += count
    return found


def _following_pages(requests: dict[str, NDArray[Any]]) -> NDArray[np.int32]:
    """For each request, the page that its visitor viewed right afterwards, or -1."""
    views = np.flatnonzero(requests["kind"] == KINDS.index(columns.VIEW))
    rows = np.arange(len(requests["kind"]))
    if not len(views):
        return np.full(len(rows), -1, np.int32)
    following = views[np.minimum(np.searchsorted(views, rows), len(views) - 1)]
    follows = (following > rows) & (requests["visitor"][following] == requests["visitor"])
    follows &= requests["micros"][following] - requests["micros"] <= FOLLOW_MICROS
    return np.where(follows, requests["page"][following], -1)


def site_evidence(namer: PageNamer, shards: list[SideRequests]) -> SiteEvidence:
    total = SideRequests()
    for shard in shards:
        for name, counts in vars(shard).items():
            getattr(total, name).update(counts)
    broken = [
        BrokenLink(source, target, total.broken_visitors[source, target], requests)
        for (source, target), requests in total.broken_requests.items()
    ]
    posts = [FormPost._make((*pages, count)) for pages, count in total.posts.items()]
    return SiteEvidence(
        namer=namer,
        redirects=sorted(Redirect._make((*pages, n)) for pages, n in total.redirects.items()),
        broken_links=sorted(broken),
        form_posts=sorted(posts, key=lambda p: (p.form or "", p.action, p.next_page or "")),
    )
