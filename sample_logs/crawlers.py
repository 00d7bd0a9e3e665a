"""Simulated crawlers: some declare themselves, and others can be told only by their behaviour."""

import random
from collections.abc import Iterator

from sample_logs.browser import AGENTS, ORIGIN, Request
from sample_logs.site import HOME, Site

DAY = 86_400
DECLARED = {
    "192.0.2.10": "Mozilla/5.0 (compatible; Googlebot/2.1)",
    "192.0.2.20": "Mozilla/5.0 (compatible; bingbot/2.0)",
    "192.0.2.30": "Mozilla/5.0 AppleWebKit/537.36 (KHTML, like Gecko; compatible; GPTBot/1.2)",
}
# These send a browser's user agent, and fetch no assets.
POLITE, SCRAPER, POLLER, PROBER = "198.51.100.7", "198.51.100.66", "203.0.113.5", "203.0.113.99"
DAILY_SCANNERS, DAILY_SWARM = 4, 300
PROBED = ["/wp-login.php", "/.env", "/phpmyadmin", "/admin", "/xmlrpc.php", "/.git/config"]


def crawlers(rng: random.Random, site: Site, start: int, days: int) -> Iterator[Request]:
    """Yield the daily requests of the declared crawlers, and of four that pose as browsers."""
    articles = sorted(site.popularity)
    products = [page for page in articles if page.startswith("/shop/")]
    for midnight in range(start, start + days * DAY, DAY):
        for address, agent in (DECLARED | {POLITE: AGENTS[3]}).items():
            pages = ["/robots.txt", *rng.sample(articles, rng.randrange(30, 90))]
            yield from _fetch(rng, Request(midnight, address, agent, HOME), pages, pause=25)
        yield from _fetch(rng, Request(midnight, SCRAPER, AGENTS[0], HOME), products, pause=0.3)
        yield from _fetch(rng, Request(midnight, PROBER, AGENTS[0], HOME, 404), PROBED, pause=1)
        for at in range(midnight + 17, midnight + DAY, 600):
            yield Request(at, POLLER, AGENTS[0], HOME)


def scanners(rng: random.Random, start: int, days: int) -> Iterator[Request]:
    """Yield probes for weak spots. Their referrer is the home page, which only half do fetch."""
    for number in range(DAILY_SCANNERS * days):
        at = start + number * DAY // DAILY_SCANNERS
        base = Request(at, _fresh_address(number), AGENTS[0], HOME)
        tries = list(_fetch(rng, base._replace(status=404, referrer=f"{ORIGIN}/"), PROBED, pause=1))
        if number % 2:
            yield base._replace(at=tries[0].at - 1)
        yield from tries


def swarm(rng: random.Random, site: Site, start: int, days: int) -> Iterator[Request]:
    """Yield a scraper's requests, each from a new address, in the second half of the days."""
    articles = sorted(site.popularity)
    for number in range(DAILY_SCANNERS * days, (DAILY_SCANNERS + DAILY_SWARM) * days):
        at = start + rng.uniform(days / 2, days) * DAY
        yield Request(at, _fresh_address(number), AGENTS[0], rng.choice(articles))


def _fresh_address(number: int) -> str:
    """A client address for each number, from 198.18.0.0/15, which is reserved for tests."""
    return f"198.{18 + (number >> 16 & 1)}.{number >> 8 & 255}.{number & 255}"


def _fetch(rng: random.Random, base: Request, pages: list[str], pause: float) -> Iterator[Request]:
    """Request `pages` about `pause` seconds apart, starting within a day of `base.at`."""
    at = base.at + rng.uniform(0, 0.9 * DAY)
    for page in pages:
        at += pause * rng.uniform(0.5, 1.5)
        yield base._replace(at=at, path=page)
