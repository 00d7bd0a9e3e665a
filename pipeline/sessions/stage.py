"""Builds the window's sessions, shard by shard, and accounts for every stored line."""

import math
from collections import Counter
from zoneinfo import ZoneInfo

from miners._workers import Workers
from pipeline.reporting import Notice, Reporter
from pipeline.sessions.merging import merge_shards, no_sessions
from pipeline.sessions.model import Sessions, SiteEvidence
from pipeline.sessions.pages import PageNamer
from pipeline.sessions.saving import save_daily_totals, save_sessions
from pipeline.sessions.shards import ShardPlan
from pipeline.sessions.side_requests import site_evidence
from pipeline.sessions.splitting import Shard, build_shard
from pipeline.sessions.survey import survey_window
from pipeline.sessions.window import Window, find_window
from pipeline.settings.combined import Settings
from pipeline.store.database import append
from pipeline.store.writing import Transaction
from pipeline.text import counted

SHARD_VIEWS_PER_MB = 6_000
MIN_SHARD_MEMORY_MB = 128

SOURCE_RANKS = """
SELECT source_id, row_number() OVER (ORDER BY first_time, last_time, source_id)::INT AS source_rank
FROM sources
"""


def build_sessions(
    transaction: Transaction, settings: Settings, workers: Workers, reporter: Reporter
) -> tuple[Sessions, SiteEvidence]:
    reporter.stage("Building sessions")
    window = find_window(transaction, settings.sessions, reporter)
    if window is None:
        _account(transaction, no_sessions(), None, [], None, reporter)
        return no_sessions(), SiteEvidence(namer=PageNamer(settings.sessions))

    plan = _plan(window, transaction, settings, workers)
    survey = survey_window(plan, workers, reporter)
    shards: list[Shard] = []
    for shard in workers.map(build_shard, (plan, survey), range(plan.shards)):
        shards.append(shard)
        reporter.advance(len(shards), plan.shards)
    sessions = merge_shards(shards)
    save_sessions(sessions, transaction)
    save_daily_totals(sessions, window, ZoneInfo(settings.general.display_timezone), transaction)
    _save_bots(transaction, shards)
    _account(transaction, sessions, window, shards, survey.site, reporter)
    return sessions, site_evidence(survey.namer, [shard.side_requests for shard in shards])


def _plan(
    window: Window, transaction: Transaction, settings: Settings, workers: Workers
) -> ShardPlan:
    general = settings.general
    # Threads share the memory limit, whereas each of a cluster's workers has its own.
    sharers = 1 if general.scheduler else workers.count
    memory_mb = max(MIN_SHARD_MEMORY_MB, general.memory_mb // sharers)
    rounds = math.ceil(window.views / (memory_mb * SHARD_VIEWS_PER_MB * workers.count))
    return ShardPlan(
        window=window,
        settings=settings.sessions,
        shards=rounds * workers.count,
        source_ranks=transaction.db.sql(SOURCE_RANKS).to_arrow_table(),
        scratch=transaction.scratch,
        memory_mb=memory_mb,
    )


def _save_bots(transaction: Transaction, shards: list[Shard]) -> None:
    totals: dict[tuple[str, str | None], Counter[str]] = {}
    for shard in shards:
        for reason, name, visitors, views in shard.bots:
            totals.setdefault((reason, name), Counter()).update(visitors=visitors, page_views=views)
    rows = [
        {"run_id": transaction.run_id, "reason": reason, "name": name, **totals[reason, name]}
        for reason, name in sorted(totals, key=str)
    ]
    append(transaction.db, "bots", rows)


def _account(
    transaction: Transaction,
    sessions: Sessions,
    window: Window | None,
    shards: list[Shard],
    site: str | None,
    reporter: Reporter,
) -> None:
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
    filtered = sum((shard.filtered for shard in shards), Counter[str]())
    filtered["outside window"] = outcomes.pop("view", 0) - page_views - filtered.total()
    filtered += outcomes
    reasons = sorted(filtered.items())
    append(db, "filtered", [{"run_id": run_id, "reason": r, "lines": n} for r, n in reasons])
    _warn_of_losses(filtered, page_views, reporter)


def _warn_of_losses(filtered: Counter[str], page_views: int, reporter: Reporter) -> None:
    if views := filtered["session too long"]:
        message = f"Left out {counted(views, 'page view')} in sessions too long to be one person's."
        cure = "They come from a crawler or a proxy. To keep them, raise `max_session_views`."
        reporter.warn(Notice("long-sessions", message, cure))
    if not page_views:
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in filtered.most_common())
        message = f"No page view by a person was found. Lines left out: {reasons or 'none'}."
        cure = "`trodden check LOG` shows how lines are read; --keep-bots counts crawlers too."
        reporter.warn(Notice("no-page-views", message, cure))
