"""Addresses that stand for many visitors: load balancers, CDNs and other proxies."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pipeline.runtime.progress import Notice
from pipeline.sessions.arrays import Flags, Numbers
from pipeline.sessions.bots.behaviour import Behaviour
from pipeline.sessions.bots.rules import is_polling
from pipeline.sessions.requests.model import Clients
from pipeline.store import columns

BUSY_VIEWS = 50
# A household has a few browsers, and a busy one may make many views.
SEVERAL_AGENTS, MANY_AGENTS = 3, 8
MAX_BALANCERS, BALANCED_SHARE = 8, 0.9

_CURE = (
    "Log the X-Forwarded-For header, and name in `trusted_proxies` any proxy that is neither "
    'private nor a big CDN\'s. Until then, visitor = "ip+agent" tells some visitors apart.'
)


class Suspects(NamedTuple):
    """The views of one shard, and its addresses that may be proxies, with an entry for each."""

    all_views: int
    address: Numbers
    network: Numbers
    views: Numbers
    agents: Numbers


class Proxies(NamedTuple):
    addresses: Numbers
    notice: Notice | None = None


def suspects_of(clients: Clients, did: Behaviour) -> tuple[Suspects, Suspects]:
    """Among the clients that act like browsers, and among all but the health checks."""
    counts = (clients.bot == "") & (did.views > 0) & ~is_polling(did)
    is_lively = counts & (did.fetched_assets | did.followed_link)
    return _suspects(clients, did, is_lively), _suspects(clients, did, counts)


def find_proxies(shards: list[tuple[Suspects, Suspects]]) -> Proxies:
    """Only where they make most of the views: an office among other visitors is no fault."""
    lively, everyone = (_joined([shard[place] for shard in shards]) for place in range(2))
    found = lively if lively.all_views >= BUSY_VIEWS else everyone

    def share(flags: Flags) -> float:
        return float(found.views[flags].sum() / max(found.all_views, BUSY_VIEWS))

    is_private, is_busy = found.network == columns.PRIVATE, found.views >= BUSY_VIEWS
    in_cdn = (found.network != "") & ~is_private
    is_crowded = (found.agents >= MANY_AGENTS) | (is_busy & (found.agents >= SEVERAL_AGENTS))
    is_balancer = is_private & is_busy
    is_main = is_busy & (found.views * 2 > found.all_views)
    if share(in_cdn) > 0.5:
        [(cdn, _)] = Counter(sorted(found.network[in_cdn])).most_common(1)
        return _warned(found, in_cdn, f"of {cdn}")
    if is_balancer.sum() <= MAX_BALANCERS and share(is_balancer) >= BALANCED_SHARE:
        return _warned(found, is_balancer, "on a private network")
    if share(is_crowded) > 0.5:
        return _warned(found, is_crowded, "with many browsers each")
    if is_main.any():
        # Beside other visitors, one address with one agent may as well be a crawler.
        warned = _warned(found, is_main, "")
        return warned if share(is_main) == 1 else warned._replace(addresses=found.address[:0])
    return Proxies(found.address[:0])


def _suspects(clients: Clients, did: Behaviour, chosen: Flags) -> Suspects:
    addresses, firsts, places = np.unique(
        clients.address[chosen], return_index=True, return_inverse=True
    )
    views, agents = np.bincount(places, did.views[chosen]).astype(np.int64), np.bincount(places)
    network = clients.network[chosen][firsts]
    in_cdn = (network != "") & (network != columns.PRIVATE)
    kept = in_cdn | (views >= BUSY_VIEWS) | (agents >= MANY_AGENTS)
    return Suspects(int(views.sum()), addresses[kept], network[kept], views[kept], agents[kept])


def _joined(shards: list[Suspects]) -> Suspects:
    all_views, *arrays = zip(*shards, strict=True)
    return Suspects(sum(all_views), *map(np.concatenate, arrays))


def _warned(found: Suspects, chosen: Flags, which: str) -> Proxies:
    share = f"{found.views[chosen].sum() / found.all_views:.0%} of the page views"
    if chosen.sum() == 1:
        code, what = "one-address", f"One address made {share}. If it is a proxy or a load balancer"
    else:
        who = f"{chosen.sum():,} addresses {which}"
        code, what = "proxy-addresses", f"{who} made {share}. If they are proxies"
    message = f"{what}, different visitors look like one, and their sessions run together."
    return Proxies(found.address[chosen], Notice(code, message, _CURE))
