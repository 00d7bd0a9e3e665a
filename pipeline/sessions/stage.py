"""Builds the window's sessions: which requests are steps, who is a person, and what is left."""

from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from miners import Workers
from pipeline.runtime.progress import Reporter
from pipeline.sessions import passes
from pipeline.sessions.bots.proxies import find_proxies
from pipeline.sessions.bots.rules import norms_of
from pipeline.sessions.model import Sessions, SiteEvidence
from pipeline.sessions.output.accounting import save_left_out, save_totals
from pipeline.sessions.output.merging import merge_shards, no_sessions
from pipeline.sessions.output.saving import save_daily_totals, save_judgements, save_sessions
from pipeline.sessions.output.site_evidence import site_evidence
from pipeline.sessions.pages import PageNamer
from pipeline.sessions.shards import ShardPlan, added_up, plan_shards
from pipeline.sessions.steps.background import judge_addresses, with_prefetched_pages
from pipeline.sessions.steps.opened_pages import Findings
from pipeline.sessions.steps.site_kinds import site_kinds
from pipeline.sessions.urls.collecting import survey_shard
from pipeline.sessions.urls.hosts import Hosts, learn_hosts
from pipeline.sessions.urls.numbering import Places, name_places
from pipeline.sessions.window import Window, find_window
from pipeline.settings.combined import Settings
from pipeline.store.database import Connection, scalar
from pipeline.store.vocabulary import PREFETCHING
from pipeline.store.writing import Transaction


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
    plan = plan_shards(window, transaction, settings, workers)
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
