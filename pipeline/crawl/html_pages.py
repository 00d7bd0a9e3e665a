"""Reads one HTML page as a browser that runs no scripts of its own would: links, title and text."""

import re

from selectolax.lexbor import LexborHTMLParser, LexborNode

from pipeline.crawl.addresses import Origin
from pipeline.crawl.decoding import decoded
from pipeline.crawl.model import OK, TAKEN_END, TAKEN_START, CrawledPage, PageLink
from pipeline.crawl.navigation import content_of

MAX_NAME_LENGTH = 300  # of a title or a link's text
MAX_TEXT_LENGTH = 300_000
# After a longer wait, the visitor has read the page: the refresh is a timeout and not a redirect.
MAX_REDIRECT_SECONDS = 10

_LINKS = "a[href], area[href]"
_NOT_SHOWN = ["script", "style", "noscript", "template", "iframe", "textarea", "select"]
_TAKEN = "a[href], h1, h2, h3, h4, h5, h6, pre, button, label, summary, th, dt"
_BLOCKS = (
    "p, div, li, dd, dt, td, th, h1, h2, h3, h4, h5, h6, pre, blockquote, section, article, ul, "
    "ol, table, figcaption, summary, hr, br"
)
_BREAK = "\x01"
_MARKS = re.compile(f"[{_BREAK}{TAKEN_START}{TAKEN_END}]")
_REFRESH = re.compile(
    r"\s*(\d{1,9})[\d.]*\s*[;,\s]\s*(?:url\s*=\s*)?['\"]?([^'\"]+)", re.IGNORECASE
)


def read_html(address: str, content: bytes, charset: str | None, origin: Origin) -> CrawledPage:
    """The page that `content` is. `charset` is the one that the server named, if any."""
    # With `scripting`, what <noscript> holds is no markup, as for nearly every visitor.
    tree = LexborHTMLParser(_MARKS.sub("", decoded(content, charset)), scripting=True)
    base = origin.address_of(_attribute(tree, "base[href]", "href"), address) or address
    has_scripts = tree.css_first("script:not([type*=json])") is not None
    title = tree.css_first("head > title") or tree.css_first("body > title")
    canonical = _attribute(tree, "link[rel~=canonical i]", "href")
    page = CrawledPage(
        address,
        OK,
        redirect=_refresh_target(tree, address, base, origin),
        is_html=True,
        title=_words_of(title),
        canonical=origin.address_of(canonical, base) if canonical else None,
        is_indexable="noindex" not in _attribute(tree, "meta[name=robots i]", "content").lower(),
    )
    if (body := tree.body) is None:  # A frameset's visitors get to its pages without a click.
        frames = (
            origin.address_of(node.attrs.get("src") or "", base) for node in tree.css("frame")
        )
        return page._replace(links=tuple(PageLink(to, "", False) for to in frames if to))
    body.strip_tags(_NOT_SHOWN, recursive=True)
    everywhere = {node.mem_id: _link(node, address, base, origin) for node in body.css(_LINKS)}
    heading = _words_of(body.css_first("main h1, [role=main] h1") or body.css_first("h1"))
    main = content_of(body)
    in_content = {node.mem_id for node in main.css(_LINKS)}
    links = (
        PageLink(*link, in_content=node in in_content) for node, link in everywhere.items() if link
    )
    page = page._replace(heading=heading, links=tuple(dict.fromkeys(links)))
    leads_on = any(origin.local(link.address) for link in page.links)
    return page._replace(is_scripted=has_scripts and not leads_on, paragraphs=_paragraphs(main))


def _attribute(tree: LexborHTMLParser, selector: str, name: str) -> str:
    node = tree.css_first(selector)
    return (node.attrs.get(name) or "") if node else ""


def _refresh_target(tree: LexborHTMLParser, address: str, base: str, origin: Origin) -> str | None:
    refresh = _REFRESH.match(_attribute(tree, "meta[http-equiv=refresh i]", "content"))
    if not refresh or int(refresh[1]) > MAX_REDIRECT_SECONDS:
        return None
    target = origin.address_of(refresh[2], base)
    return None if target == address else target


def _link(node: LexborNode, address: str, base: str, origin: Origin) -> tuple[str, str] | None:
    """A link's address and text, unless it stays on the page or leaves the web."""
    written = (node.attrs.get("href") or "").strip()
    if written.startswith("#") or (target := origin.address_of(written, base)) in (None, address):
        return None
    if not (text := _words_of(node)):
        described = node.css_first("[aria-label], [alt], [title]")
        names = described.attributes if described else {}
        text = _tidy(names.get("aria-label") or names.get("alt") or names.get("title") or "")
    return str(target), text


def _paragraphs(content: LexborNode) -> tuple[str, ...]:
    """The runs of text in `content`, which this changes. One call then gets all of the text."""
    for selector, before, after in ((_BLOCKS, _BREAK, _BREAK), (_TAKEN, TAKEN_START, TAKEN_END)):
        for node in content.css(selector):
            node.insert_before(before)
            node.insert_after(after)
    paragraphs, depth = [], 0
    for run in content.text()[:MAX_TEXT_LENGTH].split(_BREAK):
        # A link may hold several paragraphs, and each must show that its words are taken.
        depth_after = depth + run.count(TAKEN_START) - run.count(TAKEN_END)
        if _MARKS.sub("", run).strip():
            paragraphs.append(TAKEN_START * depth + " ".join(run.split()) + TAKEN_END * depth_after)
        depth = depth_after
    return tuple(paragraphs)


def _words_of(node: LexborNode | None) -> str:
    return _tidy(node.text()) if node else ""


def _tidy(text: str) -> str:
    # Sphinx and MkDocs end each heading with a pilcrow, which links to it.
    return " ".join(_MARKS.sub("", text).split()).rstrip("¶").rstrip()[:MAX_NAME_LENGTH]
