"""Simulated crawlers: some say what they are, and some only behave like it."""

import random
from collections.abc import Iterator

from sample_logs.browser import AGENTS, Request
from sample_logs.site import HOME, Site

DAY = 86_400
DECLARED = {
    "192.0.2.10": "Mozilla/5.0 (compatible; Googlebot/2.1)",
    "192.0.2.20": "Mozilla/5.0 (compatible; bingbot/2.0)",
    "192.0.2.30": "Mozilla/5.0 AppleWebKit/537.36 (KHTML, like Gecko; compatible; GPTBot/1.2)",
}
# These send a browser's user agent, and fetch no assets.
POLITE, SCRAPER, POLLER, PROBER = "198.51.100.7", "198.51.100.66", "203.0.113.5", "203.0.113.99"
PROBED = ["/wp-login.php", "/.env", "/phpmyadmin", "/admin", "/xmlrpc.php", "/.git/config"]


def crawlers(rng: random.Random, site: Site, start: int, days: int) -> Iterator[Request]:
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


def _fetch(rng: random.Random, like: Request, pages: list[str], pause: float) -> Iterator[Request]:
    at = like.at + rng.uniform(0, 0.9 * DAY)
    for page in pages:
        at += pause * rng.uniform(0.5, 1.5)
        yield like._replace(at=at, path=page)
