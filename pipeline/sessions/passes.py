"""The task that each pass runs on one shard. stage.py combines their results between passes.

A task takes two arguments, as `Workers.map` passes them: what all shards share, and its own shard.
Pass 1 is `collect_urls`, in urls/collecting.py.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipeline.ingest.rows.agents import OWN_CRAWLER
from pipeline.runtime.clock import to_micros
from pipeline.sessions.arrays import Numbers
from pipeline.sessions.bots import rules
from pipeline.sessions.bots.behaviour import client_stats
from pipeline.sessions.bots.doubts import client_doubts, with_session_doubts
from pipeline.sessions.bots.proxies import ProxyCandidates, proxy_candidates
from pipeline.sessions.model import Doubt
from pipeline.sessions.output.accounting import TOO_LONG, FilteredLines, count_filtered
from pipeline.sessions.output.failure_queries import Standing
from pipeline.sessions.output.failures import ClientStandings
from pipeline.sessions.output.merging import ShardSessions
from pipeline.sessions.output.site_evidence import EvidenceCounts, count_evidence
from pipeline.sessions.output.splitting import split_sessions
from pipeline.sessions.requests.loading import load_requests
from pipeline.sessions.shards import ShardPlan, read_spill
from pipeline.sessions.steps.background import UrlUsage, url_usage
from pipeline.sessions.steps.opened_pages import OpenedPages, SiteProfile, find_opened_pages
from pipeline.sessions.steps.referrer_chains import FollowUps, follow_up_counts, referrer_chain
from pipeline.sessions.steps.site_kinds import SignalCounter, SignalGroups
from pipeline.sessions.urls.numbering import PageTable, UrlIndex


class TracedShard(NamedTuple):
    files: tuple[Path, Path]  # the requests; and the opened pages with the clients' behaviour
    population: rules.PopulationCounts
    proxy_candidates: tuple[ProxyCandidates, ProxyCandidates]


class FinishedShard(NamedTuple):
    sessions: ShardSessions
    filtered: FilteredLines
    evidence: EvidenceCounts
    standings: ClientStandings


def load(shared: tuple[ShardPlan, UrlIndex], task: tuple[int, Path]) -> tuple[Path, Path, UrlUsage]:
    """Pass 2: load the shard's requests, spill them and a sample, and count how each URL is used.

    `task` is the shard's number, and the spill file of its clients from pass 1. Returns the spill
    files of the requests and of the sample, and the counts.
    """
    plan, urls = shared
    requests = load_requests(plan, urls, *task)
    files = plan.spill(requests), plan.spill(requests.sample(plan.sample_one_in))
    return *files, url_usage(requests, urls.pages)


def count_follow_ups(roles: Numbers, sample: Path) -> FollowUps:
    """Pass 3: count, in the sample, how often each page makes requests of its own once opened."""
    requests = read_spill(sample)
    return follow_up_counts(requests, referrer_chain(requests, roles), len(roles))


def count_signals(shared: tuple[PageTable, Numbers, FollowUps, int], sample: Path) -> SignalGroups:
    """Pass 4: count, in the sample, the signs of prefetching and of navigation in the browser."""
    pages, roles, follow_ups, sites = shared
    requests = read_spill(sample)
    return SignalCounter(
        requests, referrer_chain(requests, roles), pages, follow_ups, sites
    ).count()


def trace_clients(shared: tuple[ShardPlan, SiteProfile], file: Path) -> TracedShard:
    """Pass 5: find the pages that each client opened, and measure how it behaved."""
    plan, profile = shared
    requests = read_spill(file)
    opened = find_opened_pages(requests, profile)
    stats = client_stats(requests, opened, profile)
    return TracedShard(
        (file, plan.spill((opened, stats))),
        rules.count_population(requests.clients, stats),
        proxy_candidates(requests.clients, stats),
    )


def sessionize(
    shared: tuple[ShardPlan, SiteProfile, rules.HumanBaseline, Numbers], files: tuple[Path, Path]
) -> FinishedShard:
    """Pass 6: drop the bots, cut the rest into sessions, and account for every other line."""
    plan, profile, baseline, proxies = shared
    requests, (opened, stats) = map(read_spill, files)
    clients, settings, start = requests.clients, plan.settings, to_micros(plan.window.start)
    is_proxy = np.isin(clients.address, proxies)
    verdicts = rules.classify_clients(clients, stats, baseline, is_proxy)
    doubts = client_doubts(clients, stats, baseline, is_proxy)
    if settings.keep_bots:
        verdicts[clients.bot != OWN_CRAWLER], doubts[:] = rules.PERSON, Doubt.NONE

    is_person = (verdicts == rules.PERSON)[requests.client]
    opened = OpenedPages._make(column[is_person[opened.row]] for column in opened)
    sessions, rows, too_long = split_sessions(requests, opened, doubts, settings, start)
    if not settings.keep_bots:
        sessions = with_session_doubts(sessions, baseline, clients.has_agent[requests.client[rows]])
    in_window = requests.micros >= start
    filtered = count_filtered(requests, opened, profile, verdicts, in_window)
    filtered.lines[TOO_LONG] = too_long
    # Only trusted clients show broken links. A proxy's 404s are real, whoever is behind it.
    is_trusted = np.isin(doubts, (Doubt.NONE, Doubt.PROXY))
    is_trusted &= (stats.probes == 0) | is_proxy | settings.keep_bots
    standing = np.where(is_trusted, Standing.TRUSTED, Standing.DOUBTFUL).astype(np.int8)
    standing[verdicts != rules.PERSON] = Standing.MACHINE
    return FinishedShard(
        ShardSessions(sessions, requests.source_rank[rows], requests.position[rows]),
        filtered,
        count_evidence(requests, opened, profile, is_person & in_window, is_trusted),
        ClientStandings(clients.key, standing),
    )
