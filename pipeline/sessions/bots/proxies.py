"""Finds the addresses that stand for many visitors: load balancers, CDNs and other proxies."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pipeline.runtime.progress import Notice
from pipeline.sessions.arrays import Mask, Numbers
from pipeline.sessions.bots.behaviour import ClientStats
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


class ProxyCandidates(NamedTuple):
    """The addresses that may be proxies. `all_views` includes the views of all other addresses."""

    all_views: int
    address: Numbers
    network: Numbers
    views: Numbers
    agents: Numbers


class Proxies(NamedTuple):
    """The addresses to treat as proxies, and the warning to give."""

    addresses: Numbers
    notice: Notice | None = None


def proxy_candidates(
    clients: Clients, stats: ClientStats
) -> tuple[ProxyCandidates, ProxyCandidates]:
    """One shard's candidates, twice: among the clients that act as browsers, and among all.

    Neither counts declared bots or health checks.
    """
    is_counted = (clients.bot == "") & (stats.views > 0) & ~is_polling(stats)
    is_browser = is_counted & (stats.fetched_assets | stats.followed_link)
    return _candidates(clients, stats, is_browser), _candidates(clients, stats, is_counted)


def find_proxies(shards: list[tuple[ProxyCandidates, ProxyCandidates]]) -> Proxies:
    """The proxies among all shards' candidates.

    Addresses count as proxies only if they make most of the views: one office among other visitors
    does no harm.
    """
    browsers, everyone = (_joined([shard[group] for shard in shards]) for group in range(2))
    found = browsers if browsers.all_views >= BUSY_VIEWS else everyone

    def share(flags: Mask) -> float:
        return float(found.views[flags].sum() / max(found.all_views, BUSY_VIEWS))

    is_private, is_busy = found.network == columns.PRIVATE, found.views >= BUSY_VIEWS
    in_cdn = (found.network != "") & ~is_private
    is_crowded = (found.agents >= MANY_AGENTS) | (is_busy & (found.agents >= SEVERAL_AGENTS))
    is_balancer = is_private & is_busy
    is_main = is_busy & (found.views * 2 > found.all_views)
    if share(in_cdn) > 0.5:
        [(cdn, _)] = Counter(sorted(found.network[in_cdn])).most_common(1)
        return _with_warning(found, in_cdn, f"of {cdn}")
    if is_balancer.sum() <= MAX_BALANCERS and share(is_balancer) >= BALANCED_SHARE:
        return _with_warning(found, is_balancer, "on a private network")
    if share(is_crowded) > 0.5:
        return _with_warning(found, is_crowded, "with many browsers each")
    if is_main.any():
        # Beside other visitors, one address with one agent may as well be a crawler.
        warned = _with_warning(found, is_main, "")
        return warned if share(is_main) == 1 else warned._replace(addresses=found.address[:0])
    return Proxies(found.address[:0])


def _candidates(clients: Clients, stats: ClientStats, chosen: Mask) -> ProxyCandidates:
    addresses, firsts, groups = np.unique(
        clients.address[chosen], return_index=True, return_inverse=True
    )
    views, agents = np.bincount(groups, stats.views[chosen]).astype(np.int64), np.bincount(groups)
    network = clients.network[chosen][firsts]
    in_cdn = (network != "") & (network != columns.PRIVATE)
    kept = in_cdn | (views >= BUSY_VIEWS) | (agents >= MANY_AGENTS)
    return ProxyCandidates(
        int(views.sum()), addresses[kept], network[kept], views[kept], agents[kept]
    )


def _joined(shards: list[ProxyCandidates]) -> ProxyCandidates:
    all_views, *arrays = zip(*shards, strict=True)
    return ProxyCandidates(sum(all_views), *map(np.concatenate, arrays))


def _with_warning(found: ProxyCandidates, chosen: Mask, which: str) -> Proxies:
    """The chosen addresses as proxies, with a warning in which `which` describes them."""
    share = f"{found.views[chosen].sum() / found.all_views:.0%} of the page views"
    if chosen.sum() == 1:
        code, what = "one-address", f"One address made {share}. If it is a proxy or a load balancer"
    else:
        who = f"{chosen.sum():,} addresses {which}"
        code, what = "proxy-addresses", f"{who} made {share}. If they are proxies"
    message = f"{what}, different visitors look like one, and their sessions run together."
    return Proxies(found.address[chosen], Notice(code, message, _CURE))
