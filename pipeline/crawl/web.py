"""Fetches a site's pages politely: by its robots.txt, at a set pace, and waiting when told to."""

import time
from importlib.metadata import version
from urllib.parse import unquote, urlsplit

from protego import Protego
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry, make_headers

from pipeline.crawl.actions import is_action
from pipeline.crawl.addresses import Origin
from pipeline.crawl.connection import SiteConnection
from pipeline.crawl.decoding import decoded
from pipeline.crawl.model import (
    NO_STATUS,
    OK,
    CrawledPage,
    CrawlError,
    CrawlStopped,
    Reply,
    ServerGaveUp,
)
from pipeline.ingest.rows.agents import OWN_CRAWLER
from pipeline.ingest.urls import ROBOTS_FILE
from pipeline.settings.crawl import CrawlSettings, without_password

FORBIDDEN, ACTION = "forbidden by robots.txt", "actions such as logging out"
TOO_MANY_REQUESTS, UNAVAILABLE = 429, 503
TRIES = 3
MAX_WAIT_SECONDS = 120
MAX_FAILURES_IN_A_ROW = 10
MAX_ROBOTS_REDIRECTS = 5
USUAL_SITEMAPS = ["/sitemap.xml"]


class WebSource:
    """The `PageSource` for a web server. Call `read_robots` first, and `close` last."""

    is_of_files = False

    def __init__(self, url: str, settings: CrawlSettings) -> None:
        self.url, self._origin, parts = without_password(url), Origin(url), urlsplit(url)
        self._connection = SiteConnection(self._origin)
        self._headers = {"Accept": "text/html, */*;q=0.5"} | make_headers(
            accept_encoding="gzip",
            user_agent=f"{OWN_CRAWLER}/{version('trodden')} (a bot that checks a site's own links)",
            basic_auth=parts.username and unquote(f"{parts.username}:{parts.password or ''}"),
            basic_auth_encoding="utf-8",
        )
        self._robots = Protego.parse("")
        self._delay = settings.crawl_delay
        self._next_request = time.monotonic()
        self._deadline = self._next_request + 60 * settings.crawl_minutes
        self._failures_in_a_row = 0

    def close(self) -> None:
        self._connection.close()

    def read_robots(self) -> None:
        """Learn the site's rules. As RFC 9309 has it, a server that fails here allows nothing."""
        address: str | None = ROBOTS_FILE
        for _ in range(MAX_ROBOTS_REDIRECTS):
            if not address or not address.startswith("/") or is_action(address):
                return
            reply = self.fetch(address, any_type=True)
            if reply.problem or reply.status >= 500 or reply.status == TOO_MANY_REQUESTS:
                cause = reply.problem or f"status {reply.status}"
                cure = "Check the address, and that the server is up."
                if "certificate" in cause:
                    cure = "To trust a certificate of your own, name its file in SSL_CERT_FILE."
                raise CrawlError(f"Cannot read {self._origin.root}{ROBOTS_FILE}: {cause}. {cure}")
            if reply.status == OK:
                self._obey(decoded(reply.body or b"", reply.charset))
            address = reply.location and self._origin.address_of(reply.location, address)

    def _obey(self, rules: str) -> None:
        self._robots = Protego.parse(rules)
        rate = self._robots.request_rate(OWN_CRAWLER)
        by_rate = rate.seconds / max(1, rate.requests) if rate else 0
        self._delay = max(self._delay, self._robots.crawl_delay(OWN_CRAWLER) or 0, by_rate)
        self._next_request = time.monotonic() + self._delay

    def sitemaps(self) -> list[str]:
        # A staging copy's robots.txt may name only the live site's.
        return [*self._robots.sitemaps, *USUAL_SITEMAPS]

    def unlinked_addresses(self) -> list[str]:
        return []

    def refusal(self, address: str) -> str | None:
        if not self._robots.can_fetch(self._origin.root + address, OWN_CRAWLER):
            return FORBIDDEN
        return ACTION if is_action(address) else None

    def fetch(
        self, address: str, known: CrawledPage | None = None, any_type: bool = False
    ) -> Reply:
        if self._failures_in_a_row >= MAX_FAILURES_IN_A_ROW:
            raise ServerGaveUp("the server had ceased to answer")
        conditions = {"If-None-Match": known.etag} if known else {}
        conditions |= {"If-Modified-Since": known.last_modified} if known else {}
        headers = self._headers | {name: value for name, value in conditions.items() if value}
        for attempt in range(TRIES):
            self._wait_for_turn()
            reply, retry_after = self._connection.get(address, headers, any_type)
            is_busy = reply.status == TOO_MANY_REQUESTS or bool(
                reply.status == UNAVAILABLE and (retry_after or not attempt)
            )
            if reply.status == TOO_MANY_REQUESTS and not attempt:
                self._delay = max(self._delay, min(2 * self._delay, 5))
            pause = _seconds_to_wait(retry_after, attempt) if is_busy else 0
            self._next_request = time.monotonic() + max(self._delay, pause)
            if not is_busy:
                break
        has_failed = reply.status in (NO_STATUS, TOO_MANY_REQUESTS, 502, UNAVAILABLE, 504)
        self._failures_in_a_row = (self._failures_in_a_row + 1) * has_failed
        return reply

    def _wait_for_turn(self) -> None:
        pause = max(0, self._next_request - time.monotonic())
        if pause > max(MAX_WAIT_SECONDS, self._delay):
            raise ServerGaveUp(f"the server asked for a pause of {pause:,.0f} seconds")
        if time.monotonic() + pause > self._deadline:
            raise CrawlStopped("its time was up (`crawl_minutes`)")
        time.sleep(pause)


def _seconds_to_wait(retry_after: str, attempt: int) -> float:
    """What a Retry-After header asks for, as seconds or a date. Without one, longer each time."""
    try:
        return Retry().parse_retry_after(retry_after)
    except (InvalidHeader, ValueError, OverflowError):
        return float(2**attempt)
