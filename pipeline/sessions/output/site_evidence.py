"""What people's redirects, 404s, POSTs and prefetches say about the site."""

from typing import NamedTuple

import numpy as np

from pipeline.runtime.clock import SECOND
from pipeline.runtime.progress import Reporter
from pipeline.sessions.arrays import Mask, Numbers, look_up
from pipeline.sessions.model import BrokenLink, FormPost, Redirect, SiteEvidence
from pipeline.sessions.pages import PageNamer
from pipeline.sessions.requests.codes import MISSING, POST, REDIRECT
from pipeline.sessions.requests.model import NONE, ShardRequests
from pipeline.sessions.steps.opened_pages import OpenedPages, SiteProfile
from pipeline.sessions.urls.roles import Role

# A browser follows a redirect, or a form's answer, at once.
FOLLOW_MICROS = 10 * SECOND
MAX_BROKEN_LINKS = 1000


class EvidenceCounts(NamedTuple):
    """One shard's evidence. A table has a row for each case, with a request count at its end."""

    redirects: Numbers  # page, target
    broken: Numbers  # source, target, the visitor's subnet
    posts: Numbers  # form, action, next page
    prefetched: Numbers  # source, target


def count_evidence(
    requests: ShardRequests,
    opened: OpenedPages,
    profile: SiteProfile,
    included: Mask,
    is_trusted: Mask,
) -> EvidenceCounts:
    """Count the shard's redirects, broken links, form posts and unopened prefetches.

    Only the requests in the mask `included` count. A broken link also needs a client for which
    `is_trusted` is true.
    """
    page, kind, client = requests.page, requests.kind, requests.client
    source = np.maximum(requests.open_page, NONE)
    is_page = requests.asks_for_page(profile.roles)
    following = _following_pages(requests, is_page)

    shows_page = requests.mask_of(opened.row)
    opened_page = np.full(len(requests), NONE, np.int32)
    opened_page[opened.row] = opened.page
    saw_source = requests.latest(shows_page, opened_page, source) != NONE
    saw_source |= opened_page == source
    # A missing API or frame is a fault too, but no link that anybody followed.
    is_broken = (kind == MISSING) & (source >= 0) & saw_source & is_trusted[client]
    is_broken &= requests.roles(profile.roles) == Role.PAGE
    is_broken &= ~look_up(profile.pages.is_sought_by_scanners, page)

    is_redirect = (kind == REDIRECT) & (following >= 0) & (following != page)
    is_unused = is_page & ~requests.mask_of(opened.row[opened.row == opened.view_row])

    def table(rows: Mask, *values: Numbers) -> Numbers:
        rows = rows & included & (page >= 0)
        return _summed(np.column_stack([*(v[rows] for v in values), np.ones(rows.sum(), int)]))

    subnet = requests.clients.subnet.view(np.int64)[client]
    return EvidenceCounts(
        redirects=table(is_redirect, page, following),
        broken=table(is_broken, source, page, subnet),
        posts=table(kind == POST, np.maximum(requests.referrer, NONE), page, following),
        prefetched=table(is_unused & (source >= 0), source, page),
    )


def site_evidence(
    namer: PageNamer, names: list[str], shards: list[EvidenceCounts], reporter: Reporter
) -> SiteEvidence:
    """Add up the shards' evidence, and turn its page numbers into names."""
    total = EvidenceCounts._make(_summed(np.concatenate(own)) for own in zip(*shards, strict=True))

    def named(page: int) -> str | None:
        return names[page] if page >= 0 else None

    posts = [
        FormPost(named(form), names[action], named(following), count)
        for form, action, following, count in total.posts.tolist()
    ]
    return SiteEvidence(
        namer=namer,
        redirects=sorted(Redirect(names[u], names[v], n) for u, v, n in total.redirects.tolist()),
        broken_links=_worst_broken_links(total.broken, names, reporter),
        form_posts=sorted(posts, key=lambda p: (p.form or "", p.action, p.next_page or "")),
        prefetched_links=sorted((names[u], names[v]) for u, v, _ in total.prefetched.tolist()),
    )


def _worst_broken_links(broken: Numbers, names: list[str], reporter: Reporter) -> list[BrokenLink]:
    """The broken links that most visitors met, up to MAX_BROKEN_LINKS, sorted by name."""
    by_visitors, by_requests = (
        _summed(np.column_stack([broken[:, :2], counts]))
        for counts in (np.ones(len(broken), int), broken[:, -1])
    )
    links = np.column_stack([by_visitors, by_requests[:, -1]])
    if len(links) > MAX_BROKEN_LINKS:
        reporter.note(f"Of {len(links):,} broken links, the worst {MAX_BROKEN_LINKS:,} are kept.")
    worst = links[np.lexsort((-links[:, 3], -links[:, 2]))[:MAX_BROKEN_LINKS]]
    return sorted(BrokenLink(names[u], names[v], *counts) for u, v, *counts in worst.tolist())


def _following_pages(requests: ShardRequests, is_page: Mask) -> Numbers:
    """For each request, the page that its client asked for right afterwards, or NONE."""
    pages, rows = np.flatnonzero(is_page), np.arange(len(requests))
    if not len(pages):
        return np.full(len(rows), NONE, np.int32)
    following = pages[np.minimum(np.cumsum(is_page), len(pages) - 1)]
    follows = (following > rows) & (requests.client[following] == requests.client)
    follows &= requests.micros[following] - requests.micros <= FOLLOW_MICROS
    return np.where(follows, requests.page[following], NONE)


def _summed(table: Numbers) -> Numbers:
    """Sort the rows, and merge those that differ only in the last column by summing that column."""
    if not len(table):
        return table
    table = table[np.lexsort(table.T[-2::-1])]
    firsts = np.flatnonzero(np.append(True, (table[1:, :-1] != table[:-1, :-1]).any(axis=1)))
    return np.column_stack([table[firsts, :-1], np.add.reduceat(table[:, -1], firsts)])
