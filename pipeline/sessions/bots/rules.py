"""Machines that do not declare themselves, found by how they behave alone or in a crowd.

Losing people is worse than keeping a machine. So a rule that compares a client with the others is
off unless the others clearly behave differently, and a doubtful client stays, as traffic only.
"""

from typing import NamedTuple

import numpy as np

from pipeline.sessions.arrays import Flags, Numbers
from pipeline.sessions.bots.behaviour import MIN_TIMED_VIEWS, Behaviour
from pipeline.sessions.requests.model import Clients

# A verdict is a place in this list. The first that fits a client is its reason.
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
# However rarely it was seen, so many people are taken to load a page without its assets.
MIN_BARE_SHARE = 0.02
# Without assets to go by, a swarm must stand out far more.
MIN_DIRECT_SWARM, DIRECT_SWARM_FACTOR = 1000, 20


class Habits(NamedTuple):
    """Counts of clients that nothing has given away yet.

    The first three each count three groups, the surest to be people first: those who came from
    another site and followed a link; all who followed a link; all who viewed several pages.
    """

    people: Numbers
    fetch_assets: Numbers
    load_first_page: Numbers
    roamers: int  # viewed several pages, with an agent
    roamers_referred: int
    browsers: int  # roamers that fetched assets
    browsers_referred: int
    timed: int
    regular: int
    with_assets: int
    bare: int  # see `_is_bare`
    direct_bounces: int  # see `_is_direct_bounce`
    referred_bounces: int


class Norms(NamedTuple):
    """What can be expected of a person on this site, and which crowds are swarms."""

    fetch_assets: bool
    send_referrers: bool
    are_irregular: bool
    has_bare_swarm: bool
    has_direct_swarm: bool


def habits_of(clients: Clients, did: Behaviour) -> Habits:
    is_left = (clients.bot == "") & (did.views > 0) & ~is_polling(did) & ~did.is_rapid
    is_left &= ~_fetched_robots(clients, did) & ~_is_probing(did)

    def count(flags: Flags) -> int:
        return int(np.count_nonzero(flags & is_left))

    groups = (did.followed_link & did.came_from_outside, did.followed_link, did.pages > 1)
    roams = (did.pages > 1) & clients.has_agent
    return Habits(
        people=np.array([count(group) for group in groups]),
        fetch_assets=np.array([count(group & did.fetched_assets) for group in groups]),
        load_first_page=np.array([count(group & did.loaded_first_page) for group in groups]),
        roamers=count(roams),
        roamers_referred=count(roams & did.followed_link),
        browsers=count(roams & did.fetched_assets),
        browsers_referred=count(roams & did.fetched_assets & did.followed_link),
        timed=count(did.views >= MIN_TIMED_VIEWS),
        regular=count(did.is_regular),
        with_assets=count(did.fetched_assets),
        bare=count(_is_bare(did)),
        direct_bounces=count(_is_direct_bounce(did)),
        referred_bounces=count((did.pages == 1) & did.came_from_outside),
    )


def norms_of(habits: Habits) -> Norms:
    group = next((n for n, size in enumerate(habits.people) if size >= MIN_PEOPLE), -1)
    people = int(habits.people[group])
    fetch_assets = habits.fetch_assets[group] >= max(MIN_PEOPLE, ASSETS_SHARE * people)
    # Most visitors view one page, so first pages show how many of them fetch no asset.
    loading = int(habits.load_first_page[group])
    bare_people = habits.with_assets * max(MIN_BARE_SHARE, (people - loading + 1) / (loading + 1))
    # Those who come without a referrer leave after one page about as often as the others.
    referred, direct = int(habits.people[0]), int(habits.people[1] - habits.people[0])
    bouncing_people = (direct + 1) * max(1, habits.referred_bounces / max(1, referred))
    return Norms(
        fetch_assets=bool(fetch_assets),
        send_referrers=(
            habits.browsers_referred >= max(MIN_PEOPLE, habits.browsers / 2)
            if fetch_assets
            else habits.roamers_referred >= max(MIN_PEOPLE, habits.roamers / 10)
        ),
        are_irregular=habits.timed - habits.regular >= max(MIN_PEOPLE, habits.timed * 2 / 3),
        has_bare_swarm=bool(fetch_assets)
        and habits.bare >= max(MIN_SWARM, SWARM_FACTOR * bare_people),
        has_direct_swarm=referred >= MIN_SWARM
        and habits.direct_bounces >= max(MIN_DIRECT_SWARM, DIRECT_SWARM_FACTOR * bouncing_people),
    )


def judge_clients(clients: Clients, did: Behaviour, norms: Norms, is_proxy: Flags) -> Numbers:
    """Each client's place in REASONS. Behind a proxy, behaviour is that of many at once."""
    # A returning person may have every asset cached, but still sends referrers. Without agents,
    # nothing but its appetite tells a crawler from a text browser.
    is_greedy = did.views >= np.where(clients.has_agent, 40, 200)
    is_greedy |= norms.send_referrers & (did.views >= 5) & ~did.sent_referrer
    is_clockwork = norms.are_irregular & did.is_regular & (did.views >= 30)
    is_in_swarm = norms.has_bare_swarm & _is_bare(did)
    is_in_swarm |= norms.has_direct_swarm & _is_direct_bounce(did)
    is_alone = ~is_proxy
    fits = [
        clients.bot != "",
        is_alone & _fetched_robots(clients, did),
        is_alone & did.is_rapid,
        (is_alone & is_clockwork) | is_polling(did),
        is_alone & _is_probing(did),
        is_alone & norms.fetch_assets & ~did.fetched_assets & is_greedy,
        is_alone & is_in_swarm,
    ]
    return np.select(fits, list(range(DECLARED, len(REASONS))), PERSON).astype(np.int8)


def is_polling(did: Behaviour) -> Flags:
    """No proxy is as steady as this."""
    return did.is_regular & (did.views >= 12) & (did.pages <= 3) & (did.seconds >= 1200)


def _fetched_robots(clients: Clients, did: Behaviour) -> Flags:
    """A browser extension may ask for robots.txt; without agents, so may anyone at its address."""
    return did.fetched_robots & ~(did.fetched_assets & (did.sent_referrer | ~clients.has_agent))


def _is_probing(did: Behaviour) -> Flags:
    tries_doors = (did.probes > 0) | (did.missing >= 5)
    return tries_doors & (np.maximum(did.probes, did.missing) >= did.pages) & ~did.fetched_assets


def _is_bare(did: Behaviour) -> Flags:
    """It fetched pages, and did nothing else that a browser does. Some pages have no assets."""
    return ~did.fetched_assets & ~did.followed_link & ~did.saw_page_without_assets


def _is_direct_bounce(did: Behaviour) -> Flags:
    return (did.pages == 1) & ~did.fetched_assets & ~did.came_from_outside
