"""Lists the pages in a site's sitemaps: XML or plain text, gzipped or not, with their indexes."""

import html
import re
import zlib
from collections import deque

from pipeline.crawl.addresses import Origin
from pipeline.crawl.decoding import decoded
from pipeline.crawl.model import OK, PageSource

MAX_SITEMAP_REQUESTS = 50
MAX_SITEMAP_BYTES = 50 * 2**20  # the protocol's own limit, unpacked
# A pattern and not an XML parser, because many sitemaps are ill-formed, and it expands no entities.
_LOCATION = re.compile(r"<loc>\s*+(?:<!\[CDATA\[)?([^<]*?)(?:\]\]>\s*+)?</loc>")
_LINE = re.compile(r"^https?://\S+", re.MULTILINE)


def sitemap_addresses(source: PageSource, origin: Origin) -> list[str]:
    """The addresses that the sitemaps list, those of other sites among them."""
    pending = deque(filter(None, map(origin.address_of, source.sitemaps())))
    asked: set[str] = set()
    found: dict[str, None] = {}
    while pending and len(asked) < MAX_SITEMAP_REQUESTS:
        address = origin.local(pending.popleft())
        if address is None or address in asked or source.refusal(address):
            continue
        asked.add(address)
        reply = source.fetch(address, any_type=True)
        if reply.location:
            pending.extend(filter(None, [origin.address_of(reply.location, address)]))
        elif reply.status == OK and reply.body:
            text = decoded(_unpacked(reply.body), reply.charset)
            urls = _LOCATION.findall(text) if "<" in text else _LINE.findall(text)
            listed = filter(None, (origin.address_of(html.unescape(url), address) for url in urls))
            if "<sitemapindex" in text:
                pending.extend(listed)
            else:
                found.update(dict.fromkeys(listed))
    return list(found)


def _unpacked(content: bytes) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        return zlib.decompressobj(wbits=31).decompress(content, MAX_SITEMAP_BYTES)
    except zlib.error:
        return b""
