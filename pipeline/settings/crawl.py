import re
from dataclasses import dataclass
from urllib.parse import urlsplit

from pipeline.settings.fields import between, setting


def web_address(value: str) -> None:
    """Check that the value is empty, or the http or https address of a site."""
    try:
        parts = urlsplit(value)
        is_valid = parts.scheme in ("http", "https") and parts.port != 0
        is_valid &= bool(re.fullmatch(r"[\w.:-]+", parts.hostname or ""))
        (parts.hostname or "").encode("idna")
    except ValueError:
        is_valid = False
    if value and not is_valid:
        raise ValueError('an address such as "https://example.org/"')


def without_password(url: str) -> str:
    return re.sub(r"(?<=://)[^/?#]*@", "", url, count=1)


@dataclass(frozen=True, kw_only=True)
class CrawlSettings:
    """Reading the site itself."""

    site_url: str = setting(
        "", "The site's address, or a staging copy's. Each run then crawls it again.", web_address
    )
    crawl_max_pages: int = setting(5000, "How many addresses a crawl may ask for.", between(1))
    crawl_delay: float = setting(
        0.5,
        "Seconds between a crawl's requests. A longer Crawl-delay in robots.txt is obeyed.",
        between(0, 3600),
    )
    crawl_minutes: int = setting(60, "How long a crawl may take.", between(1))
