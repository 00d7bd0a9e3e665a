"""The rules that find undeclared bots by how they behave, alone or as one of a swarm.

Losing people is worse than keeping a bot. So a rule that compares a client with the others is off
unless the others clearly behave differently, and a doubtful client stays, as traffic only.
"""

from typing import NamedTuple

import numpy as np

from pipeline.sessions.arrays import Mask, Numbers
from pipeline.sessions.bots.behaviour import MIN_TIMED_VIEWS, ClientStats
from pipeline.sessions.requests.model import Clients

# A verdict is an index into these reasons, which are stored and exported.
REASONS = (
    None,
    "declared by its agent",
    "fetched robots.txt",
    "inhuman rate",
    "clockwork polling",
    "probing",
    "no assets",
    "one of a swarm",
)
PERSON, DECLARED = range(2)

MIN_PEOPLE = 5
ASSETS_SHARE = 2 / 3
# A crowd is a swarm if it has this many clients, and this many times what people could explain.
MIN_SWARM, SWARM_FACTOR = 50, 4
# At least this share of people is assumed to load a page without its assets.
MIN_BARE_SHARE = 0.02
# Without assets to go by, a swarm must stand out far more.
MIN_DIRECT_SWARM, DIRECT_SWARM_FACTOR = 1000, 20


class PopulationCounts(NamedTuple):
    """Counts of the clients that are not obvious bots, from which `HumanBaseline` is estimated.

    Each of the first three fields counts three groups, the surest to be people first: those who
    came from another site and followed a link; all who followed a link; all who viewed several
    pages.
    """

    people: Numbers
    fetch_assets: Numbers
    load_first_page: Numbers
    multi_page: int  # viewed several pages, with an agent
    multi_page_referred: int  # of those, the ones that followed a link
    browsers: int  # of the multi-page clients, the ones that fetched assets
    browsers_referred: int
    timed: int  # have enough views for their timing to be judged
    regular: int
    with_assets: int
    bare: int  # see `_is_bare`
    direct_bounces: int  # see `_is_direct_bounce`
    referred_bounces: int


class HumanBaseline(NamedTuple):
    """What can be expected of a person on this site, and which kinds of swarm are present.

    A swarm is a crowd of alike clients, far larger than people's behaviour can explain.
    """

    fetch_assets: bool
    send_referrers: bool
    are_irregular: bool
    has_bare_swarm: bool
    has_direct_swarm: bool


def count_population(clients: Clients, stats: ClientStats) -> PopulationCounts:
    """Count one shard's clients by behaviour, leaving out the obvious bots."""
    is_plausible = (clients.bot == "") & (stats.views > 0) & ~is_polling(stats) & ~stats.is_rapid
    is_plausible &= ~_fetched_robots(clients, stats) & ~_is_probing(stats)

    def count(flags: Mask) -> int:
        return int(np.count_nonzero(flags & is_plausible))

    groups = (stats.followed_link & stats.came_from_outside, stats.followed_link, stats.pages > 1)
    is_multi_page = (stats.pages > 1) & clients.has_agent
    return PopulationCounts(
        people=np.array([count(group) for group in groups]),
        fetch_assets=np.array([count(group & stats.fetched_assets) for group in groups]),
        load_first_page=np.array([count(group & stats.loaded_first_page) for group in groups]),
        multi_page=count(is_multi_page),
        multi_page_referred=count(is_multi_page & stats.followed_link),
        browsers=count(is_multi_page & stats.fetched_assets),
        browsers_referred=count(is_multi_page & stats.fetched_assets & stats.followed_link),
        timed=count(stats.views >= MIN_TIMED_VIEWS),
        regular=count(stats.is_regular),
        with_assets=count(stats.fetched_assets),
        bare=count(_is_bare(stats)),
        direct_bounces=count(_is_direct_bounce(stats)),
        referred_bounces=count((stats.pages == 1) & stats.came_from_outside),
    )


def human_baseline(counts: PopulationCounts) -> HumanBaseline:
    """Estimate how people behave on this site, from the counts of all shards."""
    group = next((n for n, size in enumerate(counts.people) if size >= MIN_PEOPLE), -1)
    people = int(counts.people[group])
    fetch_assets = counts.fetch_assets[group] >= max(MIN_PEOPLE, ASSETS_SHARE * people)
    # Most visitors view one page, so first pages show how many of them fetch no asset.
    loading = int(counts.load_first_page[group])
    bare_people = counts.with_assets * max(MIN_BARE_SHARE, (people - loading + 1) / (loading + 1))
    # Those who come without a referrer leave after one page about as often as the others.
    referred, direct = int(counts.people[0]), int(counts.people[1] - counts.people[0])
    bouncing_people = (direct + 1) * max(1, counts.referred_bounces / max(1, referred))
    return HumanBaseline(
        fetch_assets=bool(fetch_assets),
        send_referrers=(
            counts.browsers_referred >= max(MIN_PEOPLE, counts.browsers / 2)
            if fetch_assets
            else counts.multi_page_referred >= max(MIN_PEOPLE, counts.multi_page / 10)
        ),
        are_irregular=counts.timed - counts.regular >= max(MIN_PEOPLE, counts.timed * 2 / 3),
        has_bare_swarm=bool(fetch_assets)
        and counts.bare >= max(MIN_SWARM, SWARM_FACTOR * bare_people),
        has_direct_swarm=referred >= MIN_SWARM
        and counts.direct_bounces >= max(MIN_DIRECT_SWARM, DIRECT_SWARM_FACTOR * bouncing_people),
    )


def classify_clients(
    clients: Clients, stats: ClientStats, baseline: HumanBaseline, is_proxy: Mask
) -> Numbers:
    """Each client's verdict, as an index into REASONS: PERSON, or the first rule that it meets.

    A proxy shows the behaviour of many visitors at once, so most rules spare it.
    """
    # A returning person may have every asset cached, but still sends referrers. Without agents,
    # only the number of views tells a crawler from a text browser.
    views_many = stats.views >= np.where(clients.has_agent, 40, 200)
    views_many |= baseline.send_referrers & (stats.views >= 5) & ~stats.sent_referrer
    is_clockwork = baseline.are_irregular & stats.is_regular & (stats.views >= 30)
    is_in_swarm = baseline.has_bare_swarm & _is_bare(stats)
    is_in_swarm |= baseline.has_direct_swarm & _is_direct_bounce(stats)
    is_not_proxy = ~is_proxy
    conditions = [
        clients.bot != "",
        is_not_proxy & _fetched_robots(clients, stats),
        is_not_proxy & stats.is_rapid,
        (is_not_proxy & is_clockwork) | is_polling(stats),
        is_not_proxy & _is_probing(stats),
        is_not_proxy & baseline.fetch_assets & ~stats.fetched_assets & views_many,
        is_not_proxy & is_in_swarm,
    ]
    return np.select(conditions, list(range(DECLARED, len(REASONS))), PERSON).astype(np.int8)


def is_polling(stats: ClientStats) -> Mask:
    """The clients that ask for a few pages at a fixed interval. No proxy's traffic is so steady."""
    return stats.is_regular & (stats.views >= 12) & (stats.pages <= 3) & (stats.seconds >= 1200)


def _fetched_robots(clients: Clients, stats: ClientStats) -> Mask:
    """The clients that fetched robots.txt, except those that also act as browsers.

    A browser extension may ask for it; in a log without agents, so may anyone at the same address.
    But only a crawler asks for it before anything else.
    """
    may_share_address = ~clients.has_agent & ~stats.began_with_robots
    is_browser = stats.fetched_assets & (stats.sent_referrer | may_share_address)
    return stats.fetched_robots & ~is_browser


def _is_probing(stats: ClientStats) -> Mask:
    """The clients that load no assets, and try at least as many bad URLs as they view pages.

    It takes one URL that only scanners seek, or five that are merely missing.
    """
    tries_bad_urls = (stats.probes > 0) | (stats.missing >= 5)
    return (
        tries_bad_urls
        & (np.maximum(stats.probes, stats.missing) >= stats.pages)
        & ~stats.fetched_assets
    )


def _is_bare(stats: ClientStats) -> Mask:
    """The clients that fetched no asset and followed no link, though their pages have assets."""
    return ~stats.fetched_assets & ~stats.followed_link & ~stats.saw_page_without_assets


def _is_direct_bounce(stats: ClientStats) -> Mask:
    """The clients that viewed one page, without assets and without coming from another site."""
    return (stats.pages == 1) & ~stats.fetched_assets & ~stats.came_from_outside
