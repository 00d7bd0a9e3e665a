"""Accounts for every stored line that is not a page view, and saves the run's totals."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pipeline.runtime.progress import Notice, Reporter
from pipeline.runtime.text import counted
from pipeline.sessions.arrays import Mask, Numbers
from pipeline.sessions.bots.rules import PERSON, REASONS
from pipeline.sessions.model import Sessions
from pipeline.sessions.requests.codes import NAVIGATION, UNMARKED, VIEW
from pipeline.sessions.requests.model import ShardRequests
from pipeline.sessions.steps.opened_pages import OpenedPages, SiteProfile
from pipeline.sessions.urls.numbering import EXCLUDED, OTHER_SITE
from pipeline.sessions.urls.roles import Role
from pipeline.sessions.window import AnalysisWindow
from pipeline.store.database import append
from pipeline.store.writing import Transaction

TOO_LONG = "session too long"
MAX_NON_PAGES = 200

Bot = tuple[str, str | None]  # the reason for the verdict, and the name in its user agent


class FilteredLines(NamedTuple):
    """Counts of the window's lines that ingest stored as views, but that are not page views."""

    lines: Counter[str]
    bot_clients: Counter[Bot]
    bot_lines: Counter[Bot]
    non_pages: Counter[tuple[int, int]]  # lines, by page number and `Role`


def count_filtered(
    requests: ShardRequests,
    opened: OpenedPages,
    profile: SiteProfile,
    verdicts: Numbers,
    in_window: Mask,
) -> FilteredLines:
    """Count one shard's filtered lines by reason. `verdicts` is from `classify_clients`."""
    page, is_line = requests.page, in_window & (requests.kind == VIEW)
    is_ours = is_line & (page >= 0)
    is_bot = is_ours & (verdicts[requests.client] != PERSON)
    is_unused = is_ours & ~is_bot & ~requests.mask_of(opened.view_row)
    roles = requests.roles(profile.roles)
    is_listed = is_unused & ~np.isin(roles, (Role.PAGE, Role.PREFETCH))
    # An unopened request for a page is a prefetch, unless the page asked for a part of itself.
    is_part = (requests.referrer == page) & np.isin(requests.fetch, (UNMARKED, NAVIGATION))
    unopened = np.where(is_part, Role.BACKGROUND, Role.PREFETCH)
    roles = np.where(roles == Role.PAGE, unopened, roles)

    lines = Counter({Role(role).reason: count for role, count in _value_counts(roles[is_unused])})
    for reason, rows in (("other site", page == OTHER_SITE), ("excluded", page == EXCLUDED)):
        lines[reason] = int((is_line & rows).sum())
    lines["bot"] = int(is_bot.sum())

    bot_clients, bot_lines = Counter[Bot](), Counter[Bot]()
    of_client = np.bincount(requests.client[is_bot], minlength=len(verdicts))
    bots = np.flatnonzero(of_client)
    described = (column[bots].tolist() for column in (verdicts, requests.clients.bot, of_client))
    for verdict, name, count in zip(*described, strict=True):
        bot = str(REASONS[verdict]), name or None
        bot_clients[bot] += 1
        bot_lines[bot] += count

    keys = page[is_listed].astype(np.int64) * len(Role) + roles[is_listed]
    non_pages = Counter({divmod(key, len(Role)): count for key, count in _value_counts(keys)})
    return FilteredLines(lines, bot_clients, bot_lines, non_pages)


def _value_counts(values: Numbers) -> list[tuple[int, int]]:
    distinct, counts = np.unique(values, return_counts=True)
    return list(zip(distinct.tolist(), counts.tolist(), strict=True))


def save_filtered(transaction: Transaction, found: FilteredLines, names: list[str]) -> None:
    """Write the tables `bots` and `non_pages`. The latter keeps only the busiest URLs."""
    run = {"run_id": transaction.run_id}
    bots = [
        run
        | {"reason": bot[0], "name": bot[1], "visitors": found.bot_clients[bot], "page_views": n}
        for bot, n in sorted(found.bot_lines.items(), key=str)
    ]
    append(transaction.db, "bots", bots)
    busiest = sorted(found.non_pages.items(), key=lambda item: (-item[1], item[0]))
    non_pages = [
        run | {"address": names[page], "reason": Role(role).reason, "requests": count}
        for (page, role), count in busiest[:MAX_NON_PAGES]
    ]
    append(transaction.db, "non_pages", non_pages)


def save_totals(
    transaction: Transaction,
    sessions: Sessions,
    window: AnalysisWindow | None,
    filtered: Counter[str],
    site: str | None,
    reporter: Reporter,
) -> None:
    """Write the tables `analyses` and `filtered`, and warn of long sessions or no page views.

    `filtered` has this stage's counts. Ingest's are added, and the stored views that remain
    unaccounted for are those outside the window.
    """
    db, run_id = transaction.db, transaction.run_id
    query = "SELECT outcome, sum(lines) FROM line_counts GROUP BY outcome"
    outcomes = Counter(dict(db.execute(query).fetchall()))
    page_views = int(sessions.page_views.sum())
    analysis = {
        "run_id": run_id,
        "window_start": window.start if window else None,
        "window_end": window.end if window else None,
        "lines": outcomes.total(),
        "page_views": page_views,
        "rejected": outcomes.pop("rejected", 0),
        "sessions": len(sessions),
        "visitors": int(sessions.visitors.max(initial=-1)) + 1,
        "site": site,
    }
    append(db, "analyses", [analysis])
    outside = outcomes.pop("view", 0) - page_views - filtered.total()
    filtered = filtered + outcomes + Counter({"outside window": outside})
    reasons = sorted(filtered.items())
    append(db, "filtered", [{"run_id": run_id, "reason": r, "lines": n} for r, n in reasons])
    _warn_of_losses(filtered, page_views, reporter)


def _warn_of_losses(filtered: Counter[str], page_views: int, reporter: Reporter) -> None:
    if views := filtered[TOO_LONG]:
        message = f"Left out {counted(views, 'page view')} in sessions too long to be one person's."
        cure = "They come from a crawler or a proxy. To keep them, raise `max_session_views`."
        reporter.warn(Notice("long-sessions", message, cure))
    if not page_views:
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in filtered.most_common())
        message = f"No page view by a person was found. Lines left out: {reasons or 'none'}."
        cure = "`trodden check LOG` shows how lines are read; --keep-bots counts crawlers too."
        reporter.warn(Notice("no-page-views", message, cure))
