"""Sessions that count as traffic, but that no advice may rest on."""

from dataclasses import replace

import numpy as np

from pipeline.sessions.arrays import Flags, Numbers
from pipeline.sessions.bots.behaviour import Behaviour
from pipeline.sessions.bots.rules import Norms
from pipeline.sessions.model import NO_REFERRER, Doubt, Sessions
from pipeline.sessions.requests.model import Clients

# Few people keep up so many steps at under so many seconds each.
HASTY_PACES = ((6, 1), (20, 3))
REFERRED_SHARE = 0.25


def doubts_of_clients(clients: Clients, did: Behaviour, norms: Norms, is_proxy: Flags) -> Numbers:
    # Before agents were logged, many people browsed with images off.
    lacks_assets = norms.fetch_assets & clients.has_agent & ~did.fetched_assets
    doubts = np.select([is_proxy, lacks_assets], [Doubt.PROXY, Doubt.NO_ASSETS], Doubt.NONE)
    return doubts.astype(np.int8)


def with_own_doubts(sessions: Sessions, norms: Norms, has_agent: Flags) -> Sessions:
    """Adds what each session shows by itself. A log without agents has no referrers either."""
    firsts, lengths = sessions.offsets[:-1], np.diff(sessions.offsets)
    lasts = firsts + lengths - 1

    def after_the_first(steps: Flags) -> Numbers:
        so_far = np.cumsum(steps)
        return so_far[lasts] - so_far[firsts]

    # People do go back to a search engine for a second page, but a crawler names one every time.
    clicks = after_the_first(sessions.referrers >= 0)
    referred = np.where(lengths > 2, clicks, after_the_first(sessions.referrers != NO_REFERRER))
    lacks_referrers = has_agent & (referred < REFERRED_SHARE * (lengths - 1))
    pace = sessions.seconds[lasts] / np.maximum(lengths - 1, 1)
    is_hasty = np.any([(lengths >= steps) & (pace < limit) for steps, limit in HASTY_PACES], axis=0)
    own = np.select(
        [norms.send_referrers & lacks_referrers, norms.are_irregular & is_hasty],
        [Doubt.NO_REFERRERS, Doubt.HASTE],
        Doubt.NONE,
    )
    return replace(sessions, doubts=np.maximum(sessions.doubts, own).astype(np.int8))
