"""The simulated site: its pages, its links, and the useful links that are left out."""

import random
from collections import deque
from dataclasses import dataclass, field

from sample_logs import catalogue

Link = tuple[str, str]

HOME = "/"
CART = "/cart"
LOGIN, ACCOUNT, ORDERS, LOGOUT = "/login", "/account", "/account/orders", "/logout"
CHECKOUT = ["/checkout/address", "/checkout/payment", "/checkout/review", "/checkout/thank-you"]
MENU = [HOME, "/shop", "/guides", "/blog", "/help", "/about", CART, LOGIN]
USEFUL_LINKS = catalogue.WANTED_NEXT + catalogue.LOOKED_FOR + catalogue.READ_TOGETHER
FEATURED_ON_HOME = 12


@dataclass
class Site:
    links: dict[str, list[str]] = field(default_factory=dict)  # those outside the menu
    popularity: dict[str, float] = field(default_factory=dict)  # of the pages that people read
    missing: list[Link] = field(default_factory=list)
    broken_links: list[Link] = field(default_factory=catalogue.BROKEN_LINKS.copy)
    side_links: dict[str, list[str]] = field(default_factory=dict)  # see faults.py
    mentions: list[Link] = field(default_factory=list)
    _routes: dict[str, dict[str, list[str]]] = field(default_factory=dict)

    def add_link(self, source: str, target: str) -> None:
        self.links.setdefault(target, [])
        if source != target and target not in self.links.setdefault(source, []):
            self.links[source].append(target)

    def links_on(self, page: str) -> list[str]:
        return [link for link in dict.fromkeys(self.links[page] + MENU) if link != page]

    def route(self, start: str, goal: str) -> list[str]:
        """The pages after `start` on a shortest way to `goal` through index pages only."""
        if start not in self._routes:
            routes: dict[str, list[str]] = {start: []}
            queue = deque([start])
            while queue:
                page = queue.popleft()
                for link in self.links_on(page):
                    if link not in routes:
                        routes[link] = [*routes[page], link]
                        if link not in self.popularity and link not in (CART, LOGIN):
                            queue.append(link)
            self._routes[start] = routes
        return self._routes[start][goal]

    def link_list(self) -> list[Link]:
        """Every link as a crawler would list it, with old addresses and broken links as written."""
        written = {(source, target): old for source, old, target in catalogue.OLD_LINKS}
        pairs = {(page, link) for page in self.links for link in self.links_on(page)}
        pairs |= {(page, link) for page, links in self.side_links.items() for link in links + MENU}
        listed = [(pair[0], written.get(pair, pair[1])) for pair in pairs if pair[0] != pair[1]]
        return sorted(listed + self.broken_links)


def build_site(rng: random.Random, missing: int) -> Site:
    """Build the site, leaving out `missing` of its useful links, chosen at random."""
    if not 0 <= missing <= len(USEFUL_LINKS):
        raise ValueError(f"the number of missing links must be from 0 to {len(USEFUL_LINKS)}")
    site = Site()
    articles = _articles()
    site.popularity = _popularity(rng, articles)
    for article in articles:
        _link_to_ancestors(site, article)
        siblings = [page for page in articles if parent(page) == parent(article)]
        for sibling in rng.sample(siblings, 3):
            site.add_link(article, sibling)
    for article in list(site.popularity)[:FEATURED_ON_HOME]:
        site.add_link(HOME, article)
    _link_crops(site)
    _link_forms(site)
    for source, _, target in catalogue.OLD_LINKS:
        site.add_link(source, target)
    site.missing = sorted(rng.sample(USEFUL_LINKS, missing))
    for source, target in USEFUL_LINKS:
        site.add_link(source, target)
    for source, target in site.missing:
        site.links[source].remove(target)
    # An owner who knows that a page is much looked for also features it on the home page.
    for source, target in catalogue.LOOKED_FOR:
        if (source, target) not in site.missing:
            site.add_link(HOME, target)
    return site


def parent(page: str) -> str:
    return page.rpartition("/")[0] or HOME


def _articles() -> list[str]:
    crops = catalogue.CROPS
    plants = {catalogue.CROP_DEPARTMENTS[kind]: names for kind, names in crops.items()}
    folders = {"/about": catalogue.ABOUT, "/blog": catalogue.BLOG}
    for top, sections in (
        ("shop", plants | catalogue.SUPPLIES),
        ("guides", crops | catalogue.GUIDES),
        ("help", catalogue.HELP),
    ):
        folders |= {f"/{top}/{section}": names for section, names in sections.items()}
    return [f"{folder}/{name}" for folder, names in folders.items() for name in names.split()]


def _popularity(rng: random.Random, articles: list[str]) -> dict[str, float]:
    """Give the articles long-tailed weights in a random order, the most popular first."""
    ranked = rng.sample(articles, len(articles))
    return {page: 1 / (rank + 8) for rank, page in enumerate(ranked)}


def _link_to_ancestors(site: Site, page: str) -> None:
    while page != HOME:
        site.add_link(parent(page), page)
        site.add_link(page, parent(page))
        page = parent(page)


def _link_crops(site: Site) -> None:
    for kind, names in catalogue.CROPS.items():
        for name in names.split():
            guide = f"/guides/{kind}/{name}"
            product = f"/shop/{catalogue.CROP_DEPARTMENTS[kind]}/{name}"
            site.add_link(guide, product)
            site.add_link(product, guide)


def _link_forms(site: Site) -> None:
    for page in (LOGIN, *CHECKOUT):
        site.links[page] = []
    site.add_link(CART, CHECKOUT[0])
    for page in (ACCOUNT, ORDERS):
        for link in (ACCOUNT, ORDERS, LOGOUT):
            site.add_link(page, link)
