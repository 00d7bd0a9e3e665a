"""A first look at the window, for what no shard can know alone: the sites, and people's habits."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from miners._workers import Workers
from pipeline.reporting import Notice, Reporter
from pipeline.sessions import crawlers
from pipeline.sessions.pages import PageNamer, site_of
from pipeline.sessions.shards import ShardPlan, open_shard
from pipeline.sessions.window import micros_of
from pipeline.settings.sessions import SessionSettings
from pipeline.store.database import literal

# A site with this share of the views keeps bare paths: scanners make up host names every day.
MAIN_SITE_SHARE = 0.95
PROXY_MIN_VIEWS = 50
# Habits show in this many views. Samples are by time, since no result may depend on the key.
SAMPLE_VIEWS = 100_000

HOSTS = "SELECT host, count(*) FROM hits WHERE kind = 'view' GROUP BY host"

# A referrer's host is our own if the referring page is often the visitor's previous view.
# Search engines send a bare "/", which matches the home page by chance. Of every `$thinning`
# stretches of ten minutes, one is looked at.
REFERRER_HOSTS = """
WITH steps AS (
    SELECT referrer_host, referrer, page,
           referrer = lag(page) OVER by_time
               AND micros - lag(micros) OVER by_time < 1800e6 AS follows
    FROM hits WHERE kind = 'view' AND ($end - micros) // 600000000 % $thinning = 0
    WINDOW by_time AS (PARTITION BY address ORDER BY micros, source_rank, position)
)
SELECT referrer_host, count(*), count(*) FILTER (follows),
       count(*) FILTER (follows AND referrer != '/')
FROM steps WHERE referrer_host != '' AND referrer != page GROUP BY referrer_host
"""

BUSIEST_ADDRESS = """
SELECT sum(views) AS address_views, count(*) AS agents, address, sum(sum(views)) OVER ()
FROM clients GROUP BY address ORDER BY address_views DESC LIMIT 1
"""


@dataclass(frozen=True)
class ShardSurvey:
    clients_file: Path
    habits: tuple[int, ...]
    hosts: list[tuple[str, int]]
    referrer_hosts: list[tuple[str, int, int, int]]
    busiest_address: list[tuple[int, int, int, int]]


@dataclass(frozen=True)
class Survey:
    namer: PageNamer
    site: str | None  # the one site's host name, as visitors type it
    habits: crawlers.Habits
    proxy: int | None  # an address that stands for many people, whose behaviour says nothing
    clients_files: list[Path]


def survey_shard(plan: ShardPlan, shard: int) -> ShardSurvey:
    sample = {"thinning": max(1, plan.window.views // SAMPLE_VIEWS)}
    with open_shard(plan, shard) as db:
        db.execute(crawlers.CLIENTS, sample)
        clients_file = plan.scratch_path()
        db.execute(f"COPY clients TO {literal(clients_file)} (FORMAT parquet)")
        return ShardSurvey(
            clients_file,
            db.execute(crawlers.HABITS).fetchall()[0],
            db.execute(HOSTS).fetchall(),
            db.execute(REFERRER_HOSTS, {"end": micros_of(plan.window.end), **sample}).fetchall(),
            db.execute(BUSIEST_ADDRESS).fetchall(),
        )


def survey_window(plan: ShardPlan, workers: Workers, reporter: Reporter) -> Survey:
    shards = list(workers.map(survey_shard, plan, range(plan.shards)))
    hosts: Counter[str] = Counter()
    for shard in shards:
        hosts.update(dict(shard.hosts))
    own_hosts = _own_referrer_hosts(shards)
    namer = _namer(plan.settings, hosts, own_hosts, reporter)
    names = [*own_hosts, *_busiest_first(hosts), *plan.settings.hosts]
    main_names = (name for name in names if (site_of(name),) == namer.sites[:1])
    return Survey(
        namer,
        None if namer.several_sites else next(main_names, None),
        crawlers.Habits(*map(sum, zip(*(shard.habits for shard in shards), strict=True))),
        _proxy(shards, reporter),
        [shard.clients_file for shard in shards],
    )


def _busiest_first(counts: Counter[str]) -> list[str]:
    return sorted(filter(None, counts), key=lambda name: (-counts[name], name))


def _own_referrer_hosts(shards: list[ShardSurvey]) -> list[str]:
    views, follows, deep = Counter[str](), Counter[str](), Counter[str]()
    for shard in shards:
        for host, *counts in shard.referrer_hosts:
            for counter, count in zip((views, follows, deep), counts, strict=True):
                counter[host] += count
    ranked = _busiest_first(follows)
    return [
        host
        for host in ranked
        if (deep[host] and follows[host] >= views[host] / 3)
        or (host == ranked[0] and follows[host] >= views[host] * 0.9)
    ]


def _namer(
    settings: SessionSettings, hosts: Counter[str], own_hosts: list[str], reporter: Reporter
) -> PageNamer:
    logged: Counter[str] = Counter()
    for host, views in hosts.items():
        logged[site_of(host)] += views
    picked = list(dict.fromkeys(map(site_of, settings.hosts)))
    sites = [site for site in _busiest_first(logged) if not picked or site in picked]
    if picked and not sites and "" not in logged:
        found = ", ".join(_busiest_first(logged)[:5])
        message = f"No page view is for {', '.join(picked)}."
        reporter.warn(Notice("no-such-host", message, f"Set `hosts` to one of: {found}."))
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


def _proxy(shards: list[ShardSurvey], reporter: Reporter) -> int | None:
    busiest = [row for shard in shards for row in shard.busiest_address]
    total = sum(row[3] for row in busiest)
    views, agents, address, _ = max(busiest, default=(0, 0, 0, 0))
    if views < PROXY_MIN_VIEWS or views * 2 <= total:
        return None
    reporter.warn(
        Notice(
            "one-address",
            f"One address made {views / total:.0%} of the page views. If it is a proxy or a load "
            "balancer, everybody behind it looks like one visitor.",
            "Log the X-Forwarded-For header and set `trusted_proxies`. Until then, "
            'visitor = "ip+agent" tells some of them apart.',
        )
    )
    return address if agents >= 3 or views == total else None
