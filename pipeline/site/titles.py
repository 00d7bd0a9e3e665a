"""Gives each page the title that a link to it should have: its own, without the site's name."""

import re
from collections import Counter

from pipeline.crawl.model import CrawledPage

_SEPARATOR = re.compile(r"(\s(?:[|·•»«–—-]|::)\s|:\s)")
# A first or last part that this share of the titles have is the name of the site or of a section.
SITE_NAME_SHARE = 0.3
MAX_PAGES_WITH_ONE_TITLE = 3


def short_titles(pages: dict[str, CrawledPage]) -> dict[str, str]:
    """The titles by page. One that says nothing of its page gives way to the page's heading."""
    parts = {title: _SEPARATOR.split(title) for title in {page.title for page in pages.values()}}
    for end in (-1, -1, 0):
        counts = Counter(own[end] for own in parts.values() if len(own) > 1)
        for title, own in parts.items():
            if len(own) > 1 and counts[own[end]] >= max(2, SITE_NAME_SHARE * len(parts)):
                parts[title] = own[:-2] if end else own[2:]
    uses = Counter(page.title for page in pages.values())

    def title_of(page: CrawledPage) -> str:
        is_shared = uses[page.title] > min(MAX_PAGES_WITH_ONE_TITLE, max(1, len(pages) // 2))
        title = "".join(parts[page.title])
        return (page.heading or title) if is_shared else (title or page.heading)

    return {name: title for name, page in pages.items() if (title := title_of(page))}
