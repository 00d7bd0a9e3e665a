"""Marks the sessions that count as traffic, but are too doubtful to base advice on."""

from dataclasses import replace

import numpy as np

from pipeline.sessions.arrays import Mask, Numbers
from pipeline.sessions.bots.behaviour import ClientStats
from pipeline.sessions.bots.rules import HumanBaseline
from pipeline.sessions.model import NO_REFERRER, Doubt, Sessions
from pipeline.sessions.requests.model import Clients

# Few people keep up so many steps at under so many seconds each.
HASTY_PACES = ((6, 1), (20, 3))
REFERRED_SHARE = 0.25


def client_doubts(
    clients: Clients, stats: ClientStats, baseline: HumanBaseline, is_proxy: Mask
) -> Numbers:
    """The `Doubt` that each client passes on to all of its sessions."""
    # Before agents were logged, many people browsed with images off.
    lacks_assets = baseline.fetch_assets & clients.has_agent & ~stats.fetched_assets
    doubts = np.select([is_proxy, lacks_assets], [Doubt.PROXY, Doubt.NO_ASSETS], Doubt.NONE)
    return doubts.astype(np.int8)


def with_session_doubts(sessions: Sessions, baseline: HumanBaseline, has_agent: Mask) -> Sessions:
    """The sessions, with the doubts added that their own referrers and pace raise.

    `has_agent` has an entry for each session. Missing referrers count only where it is true, since
    a log without agents has no referrers either.
    """
    firsts, lengths = sessions.offsets[:-1], np.diff(sessions.offsets)
    lasts = firsts + lengths - 1

    def after_the_first(steps: Mask) -> Numbers:
        so_far = np.cumsum(steps)
        return so_far[lasts] - so_far[firsts]

    # People do go back to a search engine for a second page, but a crawler names one every time.
    clicks = after_the_first(sessions.referrers >= 0)
    referred = np.where(lengths > 2, clicks, after_the_first(sessions.referrers != NO_REFERRER))
    lacks_referrers = has_agent & (referred < REFERRED_SHARE * (lengths - 1))
    pace = sessions.seconds[lasts] / np.maximum(lengths - 1, 1)
    is_hasty = np.any([(lengths >= steps) & (pace < limit) for steps, limit in HASTY_PACES], axis=0)
    own = np.select(
        [baseline.send_referrers & lacks_referrers, baseline.are_irregular & is_hasty],
        [Doubt.NO_REFERRERS, Doubt.HASTE],
        Doubt.NONE,
    )
    return replace(sessions, doubts=np.maximum(sessions.doubts, own).astype(np.int8))
