"""Builds the window's sessions: which requests are steps, who is a person, and what is left."""

import math
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from miners import Workers
from pipeline.runtime.progress import Reporter
from pipeline.sessions import passes
from pipeline.sessions.accounting import save_left_out, save_totals
from pipeline.sessions.background import judge_addresses, with_prefetched_pages
from pipeline.sessions.crawlers import norms_of
from pipeline.sessions.hosts import Hosts, learn_hosts
from pipeline.sessions.merging import merge_shards, no_sessions
from pipeline.sessions.model import Sessions, SiteEvidence
from pipeline.sessions.openings import Findings
from pipeline.sessions.pages import PageNamer
from pipeline.sessions.places import Places, name_places
from pipeline.sessions.proxies import find_proxies
from pipeline.sessions.saving import save_daily_totals, save_judgements, save_sessions
from pipeline.sessions.shards import ShardPlan, added_up
from pipeline.sessions.side_requests import site_evidence
from pipeline.sessions.site_kinds import site_kinds
from pipeline.sessions.survey import survey_shard
from pipeline.sessions.window import Window, find_window
from pipeline.settings.combined import Settings
from pipeline.store import columns
from pipeline.store.database import Connection, parquet_source, scalar
from pipeline.store.vocabulary import PREFETCHING
from pipeline.store.writing import Transaction

SHARD_ROWS_PER_MB = 3_000
MIN_SHARD_MEMORY_MB = 128
# Setting a shard up takes as long as going through this many.
MIN_SHARD_ROWS = 20_000
# What kind of site it is shows in this many views by people. Their number is guessed from the
# assets or else from the referrers, so that no crowd of machines thins them out of the sample.
SAMPLE_VIEWS = 30_000
MIN_ASSET_SIGNS = 1_000

SIZES = """
SELECT count(*), count(*) FILTER (bot IS NULL AND (kind = 'asset' OR echo_host IS NOT NULL)),
       count(*) FILTER (bot IS NULL AND kind = 'view' AND referrer IS NOT NULL)
FROM {}
"""

SOURCE_RANKS = """
SELECT source_id, row_number() OVER (ORDER BY first_time, last_time, source_id)::INT AS source_rank
FROM sources
"""


def build_sessions(
    transaction: Transaction,
    settings: Settings,
    workers: Workers,
    reporter: Reporter,
    keeps_totals: bool = False,
) -> tuple[Sessions, SiteEvidence]:
    """With `keeps_totals`, the table `daily_totals` stays as it is."""
    reporter.stage("Building sessions")
    window = find_window(transaction, settings.sessions, reporter)
    if window is None:
        save_totals(transaction, no_sessions(), None, Counter(), None, reporter)
        return no_sessions(), SiteEvidence(namer=PageNamer(settings.sessions))

    hosts, findings, shards = _go_through(window, transaction, settings, workers, reporter)
    names = findings.pages.names
    sessions = merge_shards([shard.sessions for shard in shards], names)
    left_out = added_up(shard.left_out for shard in shards)
    save_sessions(sessions, transaction)
    if not keeps_totals:
        save_daily_totals(sessions, window, settings.general.display_timezone, transaction)
    save_judgements(sessions, hosts, findings.kinds, transaction)
    save_left_out(transaction, left_out, names)
    save_totals(transaction, sessions, window, left_out.lines, hosts.main, reporter)
    side_requests = [shard.side_requests for shard in shards]
    return sessions, site_evidence(hosts.namer, names, side_requests, reporter)


def recount_days(
    transaction: Transaction, settings: Settings, first: date, workers: Workers
) -> None:
    """Makes the daily totals again from this UTC day on, which may lie before the window."""
    last = scalar(transaction.db, "SELECT max(day) FROM view_files") or first
    # A day in the display time zone may begin on the one before, and a window's first is partial.
    since_then = replace(settings.sessions, days=max(0, (last - first).days) + 3)
    settings, quiet = replace(settings, sessions=since_then), Reporter()
    transaction.db.execute(f"DELETE FROM daily_totals WHERE day >= '{first}'")
    if window := find_window(transaction, since_then, quiet):
        _, findings, shards = _go_through(window, transaction, settings, workers, quiet)
        sessions = merge_shards([shard.sessions for shard in shards], findings.pages.names)
        save_daily_totals(sessions, window, settings.general.display_timezone, transaction)


def _go_through(
    window: Window,
    transaction: Transaction,
    settings: Settings,
    workers: Workers,
    reporter: Reporter,
) -> tuple[Hosts, Findings, list[passes.Judged]]:
    plan = _plan(window, transaction, settings, workers)
    hosts, places, viewers = _survey(plan, transaction.db, workers, reporter)
    findings, files = _study_site(plan, hosts, places, viewers, workers)
    del places
    return hosts, findings, _judge_clients(plan, findings, files, workers, reporter)


def _survey(
    plan: ShardPlan, db: Connection, workers: Workers, reporter: Reporter
) -> tuple[Hosts, Places, list[Path]]:
    shards = list(workers.map(survey_shard, plan, range(plan.shards)))
    hosts = learn_hosts(plan.settings, shards, reporter)
    return hosts, name_places(db, hosts, shards), [shard.viewers for shard in shards]


def _study_site(
    plan: ShardPlan, hosts: Hosts, places: Places, viewers: list[Path], workers: Workers
) -> tuple[Findings, list[Path]]:
    """Which addresses are pages, and how each site loads them. The files hold the requests."""
    pages, sites = places.pages, max(1, len(hosts.distinct))
    loaded = workers.map(passes.load, (plan, places), enumerate(viewers))
    files, samples, usages = zip(*loaded, strict=True)
    usage = added_up(usages)
    roles = judge_addresses(pages, usage)
    echoes = added_up(workers.map(passes.count_echoes, roles, samples))
    ballot = added_up(workers.map(passes.vote, (pages, roles, echoes, sites), samples))
    kinds = site_kinds(ballot, plan.settings.site_kind)
    prefetches = np.array([site.kind == PREFETCHING for site in kinds])
    roles = with_prefetched_pages(roles, usage, prefetches[np.maximum(pages.sites, 0)])
    lacks_assets = usage.starts_without > usage.starts_with_assets
    return Findings(pages, roles, echoes.likely(), lacks_assets, kinds), list(files)


def _judge_clients(
    plan: ShardPlan, findings: Findings, files: list[Path], workers: Workers, reporter: Reporter
) -> list[passes.Judged]:
    followed = list(workers.map(passes.follow, (plan, findings), files))
    norms = norms_of(added_up(shard.habits for shard in followed))
    proxies = find_proxies([shard.suspects for shard in followed])
    if proxies.notice:
        reporter.warn(proxies.notice)
    shards: list[passes.Judged] = []
    shared = plan, findings, norms, proxies.addresses
    for shard in workers.map(passes.judge, shared, [shard.files for shard in followed]):
        shards.append(shard)
        reporter.advance(len(shards), plan.shards)
    return shards


def _plan(
    window: Window, transaction: Transaction, settings: Settings, workers: Workers
) -> ShardPlan:
    general = settings.general
    # Threads share the memory limit, whereas each of a cluster's workers has its own.
    sharers = 1 if general.scheduler else workers.count
    memory_mb = max(MIN_SHARD_MEMORY_MB, general.memory_mb // sharers)
    source = parquet_source(window.files, columns.VIEWS)
    [(rows, with_assets, referred)] = transaction.db.execute(SIZES.format(source)).fetchall()
    by_people = with_assets if with_assets >= MIN_ASSET_SIGNS else referred
    rounds = math.ceil(rows / (memory_mb * SHARD_ROWS_PER_MB * workers.count))
    return ShardPlan(
        window=window,
        settings=settings.sessions,
        shards=min(rounds * workers.count, math.ceil(rows / MIN_SHARD_ROWS)),
        thinning=max(1, by_people // SAMPLE_VIEWS),
        source_ranks=transaction.db.sql(SOURCE_RANKS).to_arrow_table(),
        scratch=transaction.scratch,
        memory_mb=memory_mb,
    )
