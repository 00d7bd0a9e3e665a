"""The simulated site's faults besides its missing links, and the visits that run into them.

They lie in corners of their own, so the other visits are the same with or without them.
"""

import random
from collections.abc import Iterator
from itertools import pairwise

from sample_logs import catalogue
from sample_logs.browser import AGENTS, SEARCH_ENGINE, Browser, Request
from sample_logs.crawlers import DAY
from sample_logs.scripts import BASKET_API
from sample_logs.site import Site

FORUM = "https://forum.example.net/"
# A forum still links to the first address, which has become the second without a redirect.
MOVED_PAGE = ("/advice/composting.html", "/guides/skills/composting")
FAILING_PAGE = "/shop/gift-finder"
ORPHAN = "/guides/skills/making-leaf-mould"
# Each links to the next, and the last is popular.
DEEP_PATH = [
    "/blog",
    "/archive",
    "/archive/older",
    "/archive/oldest",
    "/archive/planting-by-the-moon",
]
UNCLICKED_BROKEN_LINK = ("/about/press", "/about/press-kit")
# The first page's text names the second, without a link.
MENTIONS = [
    ("/guides/skills/mulching", ORPHAN),
    ("/guides/problems/blight", "/guides/skills/crop-rotation"),
    ("/guides/skills/sowing-indoors", "/guides/skills/hardening-off"),
    ("/guides/fruit/strawberries", "/shop/protection/fruit-cage"),
]
# No recipe links to its own page for printing, which can be reached only by way of its method.
RECIPES = [
    f"/recipes/{crop}" for kind in ("vegetables", "fruit") for crop in catalogue.CROPS[kind].split()
]
DAILY_VISITS = {MOVED_PAGE[0]: 4.3, FAILING_PAGE: 3, ORPHAN: 3, DEEP_PATH[-1]: 7}
PRINTERS_PER_RECIPE, READERS_PER_RECIPE = 4, 3


def add_faults(site: Site) -> None:
    """Add the pages and links that the faults need. No other simulated visitor follows them."""
    links = [("/shop", FAILING_PAGE), (ORPHAN, "/guides/skills"), ("/blog", "/recipes")]
    links += [*pairwise(DEEP_PATH), (DEEP_PATH[-1], "/blog"), (FAILING_PAGE, "/shop")]
    for recipe in RECIPES:
        links += pairwise(["/recipes", recipe, f"{recipe}/method", f"{recipe}/print", recipe])
    for source, target in links:
        site.side_links.setdefault(source, []).append(target)
    site.broken_links.append(UNCLICKED_BROKEN_LINK)
    site.mentions = MENTIONS


def unlucky_people(rng: random.Random, start: int, days: int) -> Iterator[Request]:
    """Yield the requests of the visitors who run into the faults."""
    visits = [[page] for page, daily in DAILY_VISITS.items() for _ in range(round(daily * days))]
    visits += [[recipe] for recipe in RECIPES] * READERS_PER_RECIPE
    visits += [[r, f"{r}/method", f"{r}/print"] for r in RECIPES] * PRINTERS_PER_RECIPE
    for number, (first, *others) in enumerate(visits):
        address = f"172.20.{number >> 8 & 255}.{number & 255}"
        browser = Browser(
            rng, address, rng.choice(AGENTS), start + rng.uniform(0, days * DAY - 600)
        )
        if first == MOVED_PAGE[0]:
            browser.fail_to_arrive(first, 404, FORUM)
        elif first == FAILING_PAGE and rng.random() < 0.6:
            browser.fail_to_arrive(first, 500, SEARCH_ENGINE)
        else:
            browser.arrive(first, SEARCH_ENGINE)
            browser.call(BASKET_API)
        for wait, page in zip((browser.read, browser.glance), others, strict=False):
            wait()
            browser.click(page)
            browser.call(BASKET_API)
        yield from browser.requests
