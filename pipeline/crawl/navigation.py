"""Tells a page's content from the navigation around it: by its markup, and by repetition."""

from collections import Counter

from selectolax.lexbor import LexborNode

from pipeline.crawl.model import CrawledPage

# A link with the same text on this many pages, and on most, belongs to the site's frame.
MIN_REPEATS = 5

_MAIN = "main, [role=main]"
_NAMES = (
    *("nav", "navbar", "navigation", "menu", "sidebar", "header", "footer", "breadcrumb"),
    *("breadcrumbs", "navheader", "navfooter", "site-header", "site-footer", "pagination"),
)
_ROLES = ("navigation", "banner", "contentinfo", "complementary", "search", "menu")
_NAVIGATION = ", ".join(
    ["nav, header, footer, aside:not([role=note], .footnote)"]
    + [f"[role={role}]" for role in _ROLES]
    + [f"#{name}, .{name}" for name in _NAMES]
)


def content_of(body: LexborNode) -> LexborNode:
    """The element that holds the content. The navigation within it is taken out of the tree."""
    main = body.css_first(_MAIN) or body
    # A theme may give a wrapper such a name as "sidebar", for what stands beside the content.
    parts = {node.mem_id: node for node in main.css(_NAVIGATION)}
    for node in parts.values():
        if node.mem_id != main.mem_id and not node.css_first("article, [role=main], h1 ~ p ~ p"):
            node.decompose(recursive=False)
    return main


def with_repeated_links_as_navigation(pages: dict[str, CrawledPage]) -> dict[str, CrawledPage]:
    """The pages, with the links that most of them share marked as navigation."""
    counts = Counter(link for page in pages.values() for link in page.links if link.in_content)
    needed = max(MIN_REPEATS, sum(page.is_readable for page in pages.values()) / 2)
    repeated = {
        link: link._replace(in_content=False) for link, count in counts.items() if count > needed
    }
    if not repeated:
        return pages
    return {
        address: page._replace(
            links=tuple(dict.fromkeys(repeated.get(link, link) for link in page.links))
        )
        for address, page in pages.items()
    }
