"""What a crawl finds, and what it needs from a source of pages.

An *address* is a percent-encoded path with its query. Only one that lies on another origin is a
full URL.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Protocol

from pipeline.runtime.errors import TroddenError

# In a paragraph, these enclose the words that cannot take a link: those of a link or a heading.
TAKEN_START, TAKEN_END = "\x02", "\x03"
OK, NOT_MODIFIED, NOT_FOUND, NO_STATUS = 200, 304, 404, 0
MISSING_STATUSES = (404, 410)


class CrawlError(TroddenError):
    """The crawl as a whole is of no use."""


class CrawlStopped(Exception):
    """The crawl must end here. Its text finishes the sentence "It stopped early, because ..."."""


class ServerGaveUp(CrawlStopped):
    """The server is down or overloaded, and none of our own limits was reached."""


class PageLink(NamedTuple):
    address: str
    text: str
    in_content: bool  # or else in the navigation


class CrawledPage(NamedTuple):
    """What one address gave. docs/crawling.md explains the fields."""

    address: str
    status: int
    problem: str | None = None  # why there is no status, or why the page was not read
    redirect: str | None = None
    in_sitemap: bool = False
    is_html: bool = False  # whether the fields below are known
    title: str = ""
    heading: str = ""
    canonical: str | None = None
    is_indexable: bool = True
    is_scripted: bool = False  # it has scripts but no link, so a script must make its links
    links: tuple[PageLink, ...] = ()
    paragraphs: tuple[str, ...] = ()
    etag: str | None = None
    last_modified: str | None = None

    @property
    def is_readable(self) -> bool:
        """Whether a visitor is shown this page."""
        return self.is_html and self.status == OK and self.redirect is None

    @property
    def has_failed(self) -> bool:
        """Whether the server did not give an answer about the address itself."""
        is_refused = self.status in (401, 403, 429) or self.status >= 500
        return is_refused or (self.status == NO_STATUS and self.problem is not None)


@dataclass(frozen=True, kw_only=True)
class Crawl:
    url: str  # where it started, or the folder that it read
    is_of_files: bool
    finished: datetime
    start: str  # the address at which the first request ended
    aliases: tuple[str, ...]  # the sites whose links were followed here, by path
    stopped_because: str | None  # None if it read all that it found
    server_gave_up: bool
    skipped: dict[str, int]  # addresses, by reason
    pages: dict[str, CrawledPage]  # by address


class CrawlHints(NamedTuple):
    """What the logs know of the site."""

    visited: dict[str, str]  # each page's name with its likely address, the busiest first
    hosts: tuple[str, ...] = ()  # the live site's names
    keep_query: tuple[str, ...] = ()


class Reply(NamedTuple):
    """A source's answer. `body` is None if it was not wanted."""

    status: int
    problem: str | None = None
    location: str | None = None
    body: bytes | None = None
    charset: str | None = None
    etag: str | None = None
    last_modified: str | None = None


class PageSource(Protocol):
    """A web server, or a folder that answers as one would."""

    url: str  # of the start page
    is_of_files: bool

    def sitemaps(self) -> list[str]:
        """The URLs at which sitemaps may be."""

    def unlinked_addresses(self) -> list[str]:
        """The pages that are known to exist, and that have not been asked for."""

    def refusal(self, address: str) -> str | None:
        """Why the address must not be asked for, if it must not."""

    def fetch(
        self, address: str, known: CrawledPage | None = None, any_type: bool = False
    ) -> Reply:
        """Ask for an address. The status is NOT_MODIFIED if `known` is still right.

        Only HTML has a body, unless `any_type` is true. Raises CrawlStopped.
        """
