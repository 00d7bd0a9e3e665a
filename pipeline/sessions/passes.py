"""The tasks that go through one shard. Each needs what the one before found in all shards."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipeline.sessions.arrays import Numbers
from pipeline.sessions.bots import rules
from pipeline.sessions.bots.behaviour import behaviour_of
from pipeline.sessions.bots.doubts import doubts_of_clients, with_own_doubts
from pipeline.sessions.bots.proxies import Suspects, suspects_of
from pipeline.sessions.model import Doubt
from pipeline.sessions.output.accounting import TOO_LONG, LeftOut, left_out
from pipeline.sessions.output.merging import ShardSessions
from pipeline.sessions.output.site_evidence import SideRequests, side_requests
from pipeline.sessions.output.splitting import split_sessions
from pipeline.sessions.requests.loading import load_requests
from pipeline.sessions.shards import ShardPlan, take_up
from pipeline.sessions.steps.background import Usage, usage_of
from pipeline.sessions.steps.opened_pages import Findings, Openings, find_openings
from pipeline.sessions.steps.referrer_chains import Echoes, echoes_of, trail_of
from pipeline.sessions.steps.site_kinds import Ballot, ballot_of
from pipeline.sessions.urls.numbering import Pages, Places
from pipeline.sessions.window import micros_of


class Loaded(NamedTuple):
    requests: Path
    sample: Path  # of the requests
    usage: Usage


class Followed(NamedTuple):
    files: tuple[Path, Path]  # the requests; and the openings, with each client's behaviour
    habits: rules.Habits
    suspects: tuple[Suspects, Suspects]


class Judged(NamedTuple):
    sessions: ShardSessions
    left_out: LeftOut
    side_requests: SideRequests


def load(shared: tuple[ShardPlan, Places], task: tuple[int, Path]) -> Loaded:
    """The task is a shard, and the file of its viewers."""
    plan, places = shared
    requests = load_requests(plan, places, *task)
    files = plan.put_aside(requests), plan.put_aside(requests.sample(plan.thinning))
    return Loaded(*files, usage_of(requests, places.pages))


def count_echoes(roles: Numbers, sample: Path) -> Echoes:
    requests = take_up(sample)
    return echoes_of(requests, trail_of(requests, roles), len(roles))


def vote(shared: tuple[Pages, Numbers, Echoes, int], sample: Path) -> Ballot:
    pages, roles, echoes, sites = shared
    requests = take_up(sample)
    return ballot_of(requests, trail_of(requests, roles), pages, echoes, sites)


def follow(shared: tuple[ShardPlan, Findings], file: Path) -> Followed:
    plan, findings = shared
    requests = take_up(file)
    openings = find_openings(requests, findings)
    did = behaviour_of(requests, openings, findings)
    return Followed(
        (file, plan.put_aside((openings, did))),
        rules.habits_of(requests.clients, did),
        suspects_of(requests.clients, did),
    )


def judge(
    shared: tuple[ShardPlan, Findings, rules.Norms, Numbers], files: tuple[Path, Path]
) -> Judged:
    plan, findings, norms, proxies = shared
    requests, (openings, did) = map(take_up, files)
    clients, settings, start = requests.clients, plan.settings, micros_of(plan.window.start)
    is_proxy = np.isin(clients.address, proxies)
    verdicts = rules.judge_clients(clients, did, norms, is_proxy)
    doubts = doubts_of_clients(clients, did, norms, is_proxy)
    if settings.keep_bots:
        verdicts[:], doubts[:] = rules.PERSON, Doubt.NONE

    is_person = (verdicts == rules.PERSON)[requests.client]
    openings = Openings._make(column[is_person[openings.row]] for column in openings)
    sessions, rows, too_long = split_sessions(requests, openings, doubts, settings, start)
    if not settings.keep_bots:
        sessions = with_own_doubts(sessions, norms, clients.has_agent[requests.client[rows]])
    in_window = requests.micros >= start
    unused = left_out(requests, openings, findings, verdicts, in_window)
    unused.lines[TOO_LONG] = too_long
    # Whoever is behind a proxy, its 404s are real.
    is_sure = np.isin(doubts, (Doubt.NONE, Doubt.PROXY))
    is_sure &= (did.probes == 0) | is_proxy | settings.keep_bots
    return Judged(
        ShardSessions(sessions, requests.source_rank[rows], requests.position[rows]),
        unused,
        side_requests(requests, openings, findings, is_person & in_window, is_sure),
    )
