"""What people's redirects, 404s, POSTs and prefetches say about the site."""

from typing import NamedTuple

import numpy as np

from pipeline.runtime.progress import Reporter
from pipeline.sessions.arrays import Flags, Numbers, look_up
from pipeline.sessions.model import BrokenLink, FormPost, Redirect, SiteEvidence
from pipeline.sessions.pages import PageNamer
from pipeline.sessions.requests.codes import MISSING, POST, REDIRECT
from pipeline.sessions.requests.model import NONE, SECOND, Requests
from pipeline.sessions.steps.opened_pages import Findings, Openings
from pipeline.sessions.urls.roles import Role

# A browser follows a redirect, or a form's answer, at once.
FOLLOW_MICROS = 10 * SECOND
MAX_BROKEN_LINKS = 1000


class SideRequests(NamedTuple):
    """Each is a table with a row for each distinct case, whose last column counts its requests."""

    redirects: Numbers  # page, target
    broken: Numbers  # source, target, witness
    posts: Numbers  # form, action, next page
    prefetched: Numbers  # source, target


def side_requests(
    requests: Requests, openings: Openings, findings: Findings, counts: Flags, is_sure: Flags
) -> SideRequests:
    """Only the rows that `counts` flags are looked at. `is_sure` flags the undoubted clients."""
    page, kind, client = requests.page, requests.kind, requests.client
    source = np.maximum(requests.open_page, NONE)
    is_page = requests.asks_for_page(findings.roles)
    following = _following_pages(requests, is_page)

    is_opening = requests.pointed_at(openings.row)
    opened = np.full(len(requests), NONE, np.int32)
    opened[openings.row] = openings.page
    saw_source = (requests.latest(is_opening, opened, source) != NONE) | (opened == source)
    # A missing API or frame is a fault too, but no link that anybody followed.
    is_broken = (kind == MISSING) & (source >= 0) & saw_source & is_sure[client]
    is_broken &= requests.roles(findings.roles) == Role.PAGE
    is_broken &= ~look_up(findings.pages.is_sought_by_scanners, page)

    is_unused = is_page & ~requests.pointed_at(openings.row[openings.row == openings.line])

    def table(rows: Flags, *values: Numbers) -> Numbers:
        rows = rows & counts & (page >= 0)
        return _counted(np.column_stack([*(v[rows] for v in values), np.ones(rows.sum(), int)]))

    witness = requests.clients.subnet.view(np.int64)[client]
    return SideRequests(
        redirects=table(
            (kind == REDIRECT) & (following >= 0) & (following != page), page, following
        ),
        broken=table(is_broken, source, page, witness),
        posts=table(kind == POST, np.maximum(requests.referrer, NONE), page, following),
        prefetched=table(is_unused & (source >= 0), source, page),
    )


def site_evidence(
    namer: PageNamer, names: list[str], shards: list[SideRequests], reporter: Reporter
) -> SiteEvidence:
    total = SideRequests._make(_counted(np.concatenate(own)) for own in zip(*shards, strict=True))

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
    by_visitors, by_requests = (
        _counted(np.column_stack([broken[:, :2], counts]))
        for counts in (np.ones(len(broken), int), broken[:, -1])
    )
    links = np.column_stack([by_visitors, by_requests[:, -1]])
    if len(links) > MAX_BROKEN_LINKS:
        reporter.note(f"Of {len(links):,} broken links, the worst {MAX_BROKEN_LINKS:,} are kept.")
    worst = links[np.lexsort((-links[:, 3], -links[:, 2]))[:MAX_BROKEN_LINKS]]
    return sorted(BrokenLink(names[u], names[v], *counts) for u, v, *counts in worst.tolist())


def _following_pages(requests: Requests, is_page: Flags) -> Numbers:
    """For each request, the page that its client asked for right afterwards, or NONE."""
    pages, rows = np.flatnonzero(is_page), np.arange(len(requests))
    if not len(pages):
        return np.full(len(rows), NONE, np.int32)
    following = pages[np.minimum(np.cumsum(is_page), len(pages) - 1)]
    follows = (following > rows) & (requests.client[following] == requests.client)
    follows &= requests.micros[following] - requests.micros <= FOLLOW_MICROS
    return np.where(follows, requests.page[following], NONE)


def _counted(table: Numbers) -> Numbers:
    """Sorted, with one row for those that differ only in the last column, which is summed."""
    if not len(table):
        return table
    table = table[np.lexsort(table.T[-2::-1])]
    firsts = np.flatnonzero(np.append(True, (table[1:, :-1] != table[:-1, :-1]).any(axis=1)))
    return np.column_stack([table[firsts, :-1], np.add.reduceat(table[:, -1], firsts)])
