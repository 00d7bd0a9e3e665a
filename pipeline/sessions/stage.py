"""Builds the window's sessions in six passes over the shards, and saves them.

Each pass needs totals over all shards from the one before, so shards wait on disk in between.
"""

from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import compress
from pathlib import Path

import numpy as np

from miners import Workers
from pipeline.runtime.progress import Reporter
from pipeline.sessions import passes
from pipeline.sessions.bots.proxies import find_proxies
from pipeline.sessions.bots.rules import human_baseline
from pipeline.sessions.model import Sessions, SiteEvidence
from pipeline.sessions.output.accounting import save_filtered, save_totals
from pipeline.sessions.output.failures import count_failures
from pipeline.sessions.output.merging import merge_shards, no_sessions
from pipeline.sessions.output.saving import save_daily_totals, save_kinds_and_doubts, save_sessions
from pipeline.sessions.output.site_evidence import site_evidence
from pipeline.sessions.pages import PageNamer
from pipeline.sessions.shards import ShardPlan, plan_shards, sum_counts
from pipeline.sessions.steps.background import classify_urls, with_prefetched_pages
from pipeline.sessions.steps.opened_pages import SiteProfile
from pipeline.sessions.steps.site_kinds import site_kinds
from pipeline.sessions.urls.collecting import collect_urls
from pipeline.sessions.urls.hosts import OwnHosts, learn_hosts
from pipeline.sessions.urls.numbering import UrlIndex, number_urls
from pipeline.sessions.window import find_window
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
    """Build and save the sessions of the people in the window.

    Also returns what their other requests show about the site. With `keeps_totals`, the table
    `daily_totals` stays as it is.
    """
    reporter.stage("Building sessions")
    window = find_window(transaction, settings.sessions, reporter)
    if window is None:
        save_totals(transaction, no_sessions(), None, Counter(), None, reporter)
        namer = PageNamer(settings.sessions)
        failures = count_failures(transaction, settings, None, namer, [])
        return no_sessions(), SiteEvidence(namer=namer, failures=failures)

    plan = plan_shards(window, transaction, settings, workers)
    hosts, profile, shards = _run_passes(plan, transaction.db, workers, reporter)
    names = profile.pages.names
    sessions = merge_shards([shard.sessions for shard in shards], names)
    filtered = sum_counts(shard.filtered for shard in shards)
    save_sessions(sessions, transaction)
    if not keeps_totals:
        save_daily_totals(sessions, window, settings.general.display_timezone, transaction)
    save_kinds_and_doubts(sessions, hosts, profile.kinds, transaction)
    save_filtered(transaction, filtered, names)
    save_totals(transaction, sessions, window, filtered.lines, hosts.main, reporter)
    evidence = site_evidence(hosts.namer, names, [shard.evidence for shard in shards], reporter)
    standings = [shard.standings for shard in shards]
    failures = count_failures(transaction, settings, window, hosts.namer, standings)
    folder_pages = frozenset(compress(names, profile.pages.is_folder))
    return sessions, replace(evidence, failures=failures, folder_pages=folder_pages)


def recount_days(
    transaction: Transaction, settings: Settings, first: date, workers: Workers
) -> None:
    """Rebuild the daily totals from the UTC day `first` on, which may lie before the window."""
    last = scalar(transaction.db, "SELECT max(day) FROM view_files") or first
    # Start early: a local day may begin on the UTC day before, and a window's first day is partial.
    since_then = replace(settings.sessions, days=max(0, (last - first).days) + 3)
    settings, quiet = replace(settings, sessions=since_then), Reporter()
    transaction.db.execute(f"DELETE FROM daily_totals WHERE day >= '{first}'")
    if window := find_window(transaction, since_then, quiet):
        plan = plan_shards(window, transaction, settings, workers)
        _, profile, shards = _run_passes(plan, transaction.db, workers, quiet)
        sessions = merge_shards([shard.sessions for shard in shards], profile.pages.names)
        save_daily_totals(sessions, window, settings.general.display_timezone, transaction)


def _run_passes(
    plan: ShardPlan, db: Connection, workers: Workers, reporter: Reporter
) -> tuple[OwnHosts, SiteProfile, list[passes.FinishedShard]]:
    """Run the six passes. Each function called here frees its intermediate results on return."""
    hosts, urls, client_files = _name_urls(plan, db, workers, reporter)
    profile, files = _profile_site(plan, hosts, urls, client_files, workers)
    del urls
    return hosts, profile, _trace_and_sessionize(plan, profile, files, workers, reporter)


def _name_urls(
    plan: ShardPlan, db: Connection, workers: Workers, reporter: Reporter
) -> tuple[OwnHosts, UrlIndex, list[Path]]:
    """Pass 1: learn the site's own hosts, and give every URL a page name and number.

    Also returns each shard's spill file of clients.
    """
    shards = list(workers.map(collect_urls, plan, range(plan.shards)))
    hosts = learn_hosts(plan.settings, shards, reporter)
    return hosts, number_urls(db, hosts, shards), [shard.client_file for shard in shards]


def _profile_site(
    plan: ShardPlan, hosts: OwnHosts, urls: UrlIndex, client_files: list[Path], workers: Workers
) -> tuple[SiteProfile, list[Path]]:
    """Passes 2 to 4: decide which URLs are pages, and how each site loads its pages.

    Also returns each shard's spill file of requests.
    """
    pages, sites = urls.pages, max(1, len(hosts.separate_sites))
    loaded = workers.map(passes.load, (plan, urls), enumerate(client_files))
    files, samples, usages = zip(*loaded, strict=True)
    usage = sum_counts(usages)
    roles = classify_urls(pages, usage)

    follow_ups = sum_counts(workers.map(passes.count_follow_ups, roles, samples))

    shared = pages, roles, follow_ups, sites
    signals = sum_counts(workers.map(passes.count_signals, shared, samples))
    kinds = site_kinds(signals, plan.settings.site_kind)
    prefetches = np.array([site.kind == PREFETCHING for site in kinds])
    roles = with_prefetched_pages(roles, usage, prefetches[np.maximum(pages.sites, 0)])
    lacks_assets = usage.starts_without > usage.starts_with_assets
    return SiteProfile(pages, roles, follow_ups.likely(), lacks_assets, kinds), list(files)


def _trace_and_sessionize(
    plan: ShardPlan, profile: SiteProfile, files: list[Path], workers: Workers, reporter: Reporter
) -> list[passes.FinishedShard]:
    """Passes 5 and 6: learn how people behave on this site, then drop bots and cut sessions."""
    traced = list(workers.map(passes.trace_clients, (plan, profile), files))
    baseline = human_baseline(sum_counts(shard.population for shard in traced))
    proxies = find_proxies([shard.proxy_candidates for shard in traced])
    if proxies.notice:
        reporter.warn(proxies.notice)

    shards: list[passes.FinishedShard] = []
    shared = plan, profile, baseline, proxies.addresses
    for shard in workers.map(passes.sessionize, shared, [shard.files for shard in traced]):
        shards.append(shard)
        reporter.advance(len(shards), plan.shards)
    return shards
