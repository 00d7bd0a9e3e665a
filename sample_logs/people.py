"""Simulated visitors. Each comes with a goal, and takes the best way that the site offers."""

import random
from collections.abc import Iterator

from sample_logs import catalogue
from sample_logs.browser import AGENTS, NEWSLETTER, SEARCH_ENGINE, Browser, Request
from sample_logs.site import (
    ACCOUNT,
    CART,
    CHECKOUT,
    HOME,
    LOGIN,
    LOGOUT,
    ORDERS,
    USEFUL_LINKS,
    Link,
    Site,
    parent,
)

HOURLY_TRAFFIC = [2, 1, 1, 1, 1, 2, 4, 6, 8, 9, 10, 10, 11, 11, 10, 9, 9, 10, 12, 14, 13, 10, 6, 3]
WEEKLY_TRAFFIC = [0.9, 0.85, 0.85, 0.9, 1.0, 1.25, 1.25]
RETURNING_SHARE = 0.25
_BROKEN_LINKS = dict(catalogue.BROKEN_LINKS)


def people(rng: random.Random, site: Site, start: int, days: int, daily: int) -> Iterator[Request]:
    """Yield people's requests. `start` is a Monday's midnight; `daily` is the mean visits a day."""
    known: list[tuple[str, str]] = []
    demand = {link: rng.uniform(1, 4) for link in USEFUL_LINKS}
    for day in range(days):
        for _ in range(round(daily * WEEKLY_TRAFFIC[day % 7] * rng.uniform(0.92, 1.08))):
            if known and rng.random() < RETURNING_SHARE:
                address, agent = rng.choice(known)
            else:
                address = "10." + ".".join(str(rng.randrange(1, 255)) for _ in range(3))
                agent = rng.choice(AGENTS)
                known.append((address, agent))
            hour = rng.choices(range(24), HOURLY_TRAFFIC)[0] + rng.random()
            browser = Browser(rng, address, agent, start + (day * 24 + hour) * 3600)
            _SimulatedVisit(rng, site, browser, demand).play()
            yield from browser.requests


class _SimulatedVisit:
    """One person's visit: a goal picked at random, then some wandering."""

    def __init__(
        self, rng: random.Random, site: Site, browser: Browser, demand: dict[Link, float]
    ) -> None:
        self.rng = rng
        self.site = site
        self.browser = browser
        self.demand = demand

    def play(self) -> None:
        goals = {
            self._land_on_article: 42,
            self._find_from_home: 24,
            self._want_next_page: 19,
            self._look_in_wrong_place: 6,
            self._read_two_pages: 4,
            self._check_orders: 5,
        }
        self.rng.choices(list(goals), list(goals.values()))[0]()
        if self.browser.page in self.site.popularity:
            self._wander()

    def _land_on_article(self) -> None:
        self.browser.arrive(self._article(), self.rng.choice([SEARCH_ENGINE] * 5 + [NEWSLETTER]))
        self._read()

    def _find_from_home(self) -> None:
        self._enter_at_home()
        self._go_to(self._article())

    def _want_next_page(self) -> None:
        source, target = self._wanted_link(catalogue.WANTED_NEXT)
        self.browser.arrive(source, SEARCH_ENGINE)
        self._read()
        if self._chance(0.75):
            self._go_to(target)

    def _look_in_wrong_place(self) -> None:
        expected_under, target = self._wanted_link(catalogue.LOOKED_FOR)
        self._enter_at_home()
        if (expected_under, target) in self.site.missing:
            self._pass_through(self.site.route(HOME, expected_under))
            self.browser.back()
            self.browser.glance()
        self._go_to(target)

    def _read_two_pages(self) -> None:
        first, second = self._wanted_link(catalogue.READ_TOGETHER)
        self.browser.arrive(first, NEWSLETTER)
        self._read()
        if second in self.site.links[first]:
            self.browser.click(second)
        else:
            self.browser.arrive(second, SEARCH_ENGINE)
        self._read()

    def _check_orders(self) -> None:
        self._enter_at_home()
        self._pass_through([LOGIN])
        self.browser.submit(LOGIN, ACCOUNT)
        self.browser.glance()
        self.browser.click(ORDERS)
        self.browser.read()
        if self._chance(0.4):
            self.browser.click(LOGOUT)

    def _wander(self) -> None:
        """Browse on after the goal: buy, follow a link, try the section's index, or leave."""
        while True:
            page = self.browser.page
            if page.startswith("/shop/") and self._chance(0.16):
                self._buy()
                return
            if self._chance(0.58):
                return
            if self._chance(0.25):
                if len(self.browser.history) > 1 and self.browser.history[-2][0] == parent(page):
                    self.browser.back()
                else:
                    self.browser.click(parent(page))
                self.browser.glance()
            links = self.site.links[self.browser.page]
            self.browser.click(self._article(links))
            self._read()

    def _buy(self) -> None:
        self.browser.submit(f"{CART}/add", CART)
        self.browser.glance()
        if self._chance(0.35):
            return
        self.browser.click(CHECKOUT[0])
        for next_step in CHECKOUT[1:]:
            self.browser.now += self.rng.uniform(8, 50)
            if self._chance(0.1):
                return
            self.browser.submit(self.browser.page, next_step)

    def _enter_at_home(self) -> None:
        self.browser.arrive(HOME, self.rng.choice(["-", SEARCH_ENGINE]))
        self.browser.glance()

    def _go_to(self, goal: str) -> None:
        route = self.site.route(self.browser.page, goal)
        if len(route) > 2 and self.browser.page != HOME and self._chance(0.2):
            route = [HOME, *self.site.route(HOME, goal)]
        self._pass_through(route[:-1])
        self.browser.click(goal)
        self._read()

    def _pass_through(self, pages: list[str]) -> None:
        for page in pages:
            self.browser.click(page)
            self.browser.glance()

    def _read(self) -> None:
        self.browser.read()
        if (broken := _BROKEN_LINKS.get(self.browser.page)) and self._chance(0.15):
            self.browser.click_broken(broken)

    def _article(self, among: list[str] | None = None) -> str:
        """Pick a page with content, weighted by popularity."""
        popularity = self.site.popularity
        pages = [page for page in among or popularity if page in popularity]
        return self.rng.choices(pages, [popularity[page] for page in pages])[0]

    def _wanted_link(self, links: list[Link]) -> Link:
        return self.rng.choices(links, [self.demand[link] for link in links])[0]

    def _chance(self, probability: float) -> bool:
        return self.rng.random() < probability
