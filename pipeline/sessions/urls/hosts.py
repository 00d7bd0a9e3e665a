"""Decides which hosts are the site's own, and whether page names start with their site."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from pipeline.ingest.own_hosts import ReferrerCounts
from pipeline.ingest.urls import site_of
from pipeline.runtime.progress import Notice, Reporter
from pipeline.sessions.pages import PageNamer
from pipeline.sessions.shards import Counts, sum_counts
from pipeline.sessions.urls.collecting import HostViews, ShardUrls
from pipeline.settings.sessions import SessionSettings

# A site with this share of the views keeps bare paths: scanners make up host names every day.
MAIN_SITE_SHARE = 0.95
# With fewer views by browsers than this, other clients' views also weigh in choosing the main site.
MIN_BROWSER_VIEWS = 50
# A second site in a log that names no host is worth a mention from this many clients.
NOTABLE_CLIENTS = 3
# Only this many get a site kind of their own: a server may answer to any made-up host name.
MAX_SITES = 1000


@dataclass(frozen=True)
class OwnHosts:
    """The site's own hosts. A *site* is a host without its "www.", as `site_of` writes it."""

    namer: PageNamer
    main: str | None  # the site's host name as visitors type it; None if there are several sites
    # The sites that are told apart. Any other own host counts as an alias of the first.
    separate_sites: tuple[str, ...]

    def number_of(self, host: str) -> int:
        """The index in `separate_sites` of one of the site's own hosts."""
        site = site_of(host)
        return self.separate_sites.index(site) if site in self.separate_sites else 0


def learn_hosts(settings: SessionSettings, shards: list[ShardUrls], reporter: Reporter) -> OwnHosts:
    """Work out the own hosts from those that are logged, those in referrers, and the settings."""
    views = _views_by_host(_by_host([shard.hosts for shard in shards]))
    counts = _by_host([shard.referrer_hosts for shard in shards])
    own = _own_referrer_hosts(counts)
    namer = _namer(settings, views, own, reporter)
    logged = {site_of(host) for host in views if host} if _logs_hosts(views) else set()
    if logged:
        distinct = tuple(site for site in namer.sites if site in logged)
    else:
        notable = (host for host in own if counts[host].matching >= NOTABLE_CLIENTS)
        distinct = tuple(dict.fromkeys([*namer.sites[:1], *map(site_of, notable)]))
    is_mixed = not logged and len(distinct) > 1
    if is_mixed:
        reporter.note(
            f"These logs seem to serve {len(distinct)} hosts ({', '.join(distinct[:5])}), but no "
            "line says which, so pages with the same path count as one. To keep sites apart, log "
            "the host (nginx's $host, Apache's %v), or give each its own log and store."
        )
    names = [*own, *_busiest_first(views), *settings.hosts]
    main_names = (name for name in names if (site_of(name),) == namer.sites[:1])
    main = None if namer.several_sites or is_mixed else next(main_names, None)
    return OwnHosts(namer, main, distinct[:MAX_SITES])


def _by_host(shards: list[dict[str, Counts]]) -> dict[str, Counts]:
    """Add up the shards' counts for each host."""
    parts = defaultdict(list)
    for shard in shards:
        for host, counts in shard.items():
            parts[host].append(counts)
    return {host: sum_counts(own) for host, own in parts.items()}


def _views_by_host(hosts: dict[str, HostViews]) -> Counter[str]:
    """Views by browsers where there are enough, so that crawlers do not choose the main site."""
    total = sum_counts([HostViews(0, 0, 0), *hosts.values()])
    if total.by_browsers >= MIN_BROWSER_VIEWS:
        return Counter({host: views.by_browsers for host, views in hosts.items()})
    if total.by_undeclared:
        return Counter({host: views.by_undeclared for host, views in hosts.items()})
    return Counter({host: views.by_all for host, views in hosts.items()})


def _logs_hosts(views: Counter[str]) -> bool:
    """Whether the log records hosts. Even in one that does not, a few proxy requests name one."""
    return views[""] * 2 <= views.total()


def _busiest_first(counts: Counter[str]) -> list[str]:
    return sorted(filter(None, counts), key=lambda name: (-counts[name], name))


def _own_referrer_hosts(counts: dict[str, ReferrerCounts]) -> list[str]:
    """The hosts in referrers that are the site's own, the best supported first."""
    ranked = sorted(
        counts, key=lambda host: (-counts[host].confirming, -counts[host].matching, host)
    )
    own = [host for host in ranked if counts[host].is_own_host]
    # Under `Referrer-Policy: origin` every referrer is a bare "/", and nobody can confirm.
    return own or [
        host for host in ranked[:1] if counts[host].matching >= counts[host].clients * 0.9
    ]


def _namer(
    settings: SessionSettings, hosts: Counter[str], own_hosts: list[str], reporter: Reporter
) -> PageNamer:
    """Choose the sites to analyse, and which of them appear in their pages' names."""
    logged: Counter[str] = Counter()
    for host, views in hosts.items():
        logged[site_of(host)] += views
    picked = list(dict.fromkeys(map(site_of, settings.hosts)))
    sites = [site for site in _busiest_first(logged) if not picked or site in picked]
    if picked and not sites and "" not in logged:
        found = ", ".join(_busiest_first(logged)[:5])
        message = f"No page view is for {', '.join(picked)}."
        reporter.warn(Notice("no-such-host", message, f"Set `hosts` to one of: {found}."))
    if not _logs_hosts(hosts):
        own = dict.fromkeys([*picked, *map(site_of, own_hosts)])
        ordered = tuple(dict.fromkeys([*own, *sites]))
        return PageNamer(settings, ordered, side_sites=frozenset(sites).difference(own))
    if sites and logged[sites[0]] < MAIN_SITE_SHARE * sum(logged[site] for site in sites):
        if not picked:
            reporter.note(
                f"The logs hold {len(sites)} sites ({', '.join(sites[:3])}), so page names start "
                "with their site. Choose among them with --host."
            )
        return PageNamer(settings, tuple(sites), several_sites=True)
    # The server's name for itself need not be the one in visitors' address bars.
    aliases = [site for site in [*map(site_of, own_hosts), *picked] if site not in logged]
    ordered = tuple(dict.fromkeys([*sites[:1], *aliases, *sites[1:]]))
    return PageNamer(settings, ordered, side_sites=frozenset(sites[1:]))
