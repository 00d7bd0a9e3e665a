"""Writes a simulated site's rotated logs, pages and link list. One seed gives the same files."""

import csv
import gzip
import random
from itertools import groupby
from pathlib import Path

from sample_logs.crawlers import DAY, crawlers, scanners, swarm
from sample_logs.faults import add_faults, unlucky_people
from sample_logs.pages import write_pages
from sample_logs.people import people
from sample_logs.scripts import scripts
from sample_logs.site import Site, build_site

START = 1_741_564_800  # Monday, 10 March 2025, 00:00 UTC
SEED, DAYS, DAILY_VISITS, MISSING = 7, 14, 1000, 10


def simulate(
    folder: Path,
    *,
    seed: int = SEED,
    days: int = DAYS,
    daily_visits: int = DAILY_VISITS,
    missing: int = MISSING,
    clean: bool = False,
    faults: bool = True,
) -> Site:
    """Write `logs/access.log.N.gz`, one a day with 1 the newest, `html/` and `links.csv`.

    The site's `missing` lists the useful links that were left out. `clean` gives the same
    visits without the prefetches, API calls, scanners and swarm. `faults` adds one of each other
    thing to fix, unless no link is missing.
    """
    rng = random.Random(seed)
    site = build_site(rng, missing)
    visits = list(people(rng, site, START, days, daily_visits))
    requests = [*visits, *crawlers(rng, site, START, days)]
    if not clean:
        requests += scripts(rng, site, visits)
        requests += [*scanners(rng, START, days), *swarm(rng, site, START, days)]
    if faults and missing:
        add_faults(site)
        requests += unlucky_people(random.Random(seed), START, days)
    requests.sort(key=lambda request: request.at)
    logs = folder / "logs"
    logs.mkdir(parents=True, exist_ok=True)
    for day, of_day in groupby(requests, key=lambda request: int(request.at - START) // DAY):
        if day < days:
            text = "".join(request.line() for request in of_day)
            file = logs / f"access.log.{days - day}.gz"
            file.write_bytes(gzip.compress(text.encode(), mtime=0))
    with (folder / "links.csv").open("w", encoding="utf-8", newline="") as link_file:
        writer = csv.writer(link_file, lineterminator="\n")
        writer.writerows([("source", "target"), *site.link_list()])
    write_pages(site, folder / "html")
    return site
