"""A simulated browser, which turns clicks into the requests that a server would log."""

import random
import time
import zlib
from typing import NamedTuple

from sample_logs import catalogue

ORIGIN = "https://www.example.org"
SEARCH_ENGINE = "https://search.example.org/"
NEWSLETTER = "https://mail.example.org/"
AGENTS = [
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) "
    "Chrome/134.0.0.0 Safari/537.36",
    "Mozilla/5.0 (iPhone; CPU iPhone OS 18_3 like Mac OS X) AppleWebKit/605.1.15 "
    "(KHTML, like Gecko) Version/18.3 Mobile/15E148 Safari/604.1",
    "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) "
    "Chrome/134.0.0.0 Mobile Safari/537.36",
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:136.0) Gecko/20100101 Firefox/136.0",
]
SHARED_ASSETS = ["/static/site.css", "/static/site.js", "/static/logo.svg"]
BACK_FROM_CACHE = 0.7
_OLD_ADDRESSES = {(source, target): old for source, old, target in catalogue.OLD_LINKS}


class Request(NamedTuple):
    at: float
    address: str
    agent: str
    path: str
    status: int = 200
    referrer: str = "-"
    method: str = "GET"

    def line(self) -> str:
        """The request as a line in the combined log format."""
        stamp = time.strftime("%d/%b/%Y:%H:%M:%S", time.gmtime(self.at))
        size = {200: 4000 + zlib.crc32(self.path.encode()) % 30_000, 404: 1270}.get(self.status, 0)
        return (
            f'{self.address} - - [{stamp} +0000] "{self.method} {self.path} HTTP/1.1" '
            f'{self.status} {size} "{self.referrer}" "{self.agent}"\n'
        )


class Browser:
    """A browser during one visit, which records its `requests` and advances its own clock.

    `history` is the back button's stack: each page with its referrer, the current page last.
    """

    def __init__(self, rng: random.Random, address: str, agent: str, start: float) -> None:
        self.rng = rng
        self.address = address
        self.agent = agent
        self.now = start
        self.requests: list[Request] = []
        self.history: list[tuple[str, str]] = []
        self._cached: set[str] = set()

    @property
    def page(self) -> str:
        return self.history[-1][0]

    def arrive(self, page: str, referrer: str = "-") -> None:
        """Open a page, and fetch those of its assets that are not cached yet."""
        query = "?utm_source=newsletter" if referrer == NEWSLETTER else ""
        self._request(page + query, 304 if page in self._cached else 200, referrer)
        self.history.append((page, referrer))
        pictures = [f"/images{page}.jpg"] if page.count("/") == 3 else []
        for asset in SHARED_ASSETS + pictures:
            if asset not in self._cached:
                self._request(asset, 200, ORIGIN + page)
        self._cached.update([page], SHARED_ASSETS, pictures)

    def click(self, page: str) -> None:
        if old_address := _OLD_ADDRESSES.get((self.page, page)):
            self._request(old_address, 301, ORIGIN + self.page)
        self.arrive(page, ORIGIN + self.page)

    def click_broken(self, address: str) -> None:
        self._request(address, 404, ORIGIN + self.page)
        self.glance()

    def fail_to_arrive(self, address: str, status: int, referrer: str) -> None:
        self._request(address, status, referrer)

    def call(self, api: str) -> None:
        self._request(api, 200, ORIGIN + self.page)

    def submit(self, action: str, next_page: str) -> None:
        """Post a form, and follow the redirect to `next_page`."""
        self._request(action, 303, ORIGIN + self.page, "POST")
        self.click(next_page)

    def back(self) -> None:
        """Go back a page: mostly from the cache, else by a request with the original referrer."""
        self.history.pop()
        if self.rng.random() > BACK_FROM_CACHE:
            self.arrive(*self.history.pop())

    def glance(self) -> None:
        """Wait the few seconds that it takes to find the next link."""
        self.now += 2 + self.rng.lognormvariate(1.6, 0.6)

    def read(self) -> None:
        """Wait about a minute. Some readers only skim, and a few stay past the session timeout."""
        self.now += 3 + self.rng.lognormvariate(4.1, 0.65)

    def _request(self, path: str, status: int, referrer: str, method: str = "GET") -> None:
        self.now += 0.1
        self.requests.append(
            Request(self.now, self.address, self.agent, path, status, referrer, method)
        )
