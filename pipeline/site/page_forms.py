"""Tells pages from images, feeds, documents and bare scripts, by their addresses."""

import re
from enum import IntEnum

from pipeline.sessions.pages import is_document

_NOT_FOR_READING = re.compile(r"gif|jpe?g|png|webp|avif|svg|bmp|ico|tiff?|xbm|rss|atom|rdf|xml|htc")
_SCRIPTS = re.compile(r"f?cgi|pl|exe|dll")
_FEED_OR_IMAGE = re.compile(
    r"/(?:imagemap/|attachment/|(?:feed|rss2?|atom)(?:\.php)?$"
    r"|(?:image|img|thumb|thumbnail|showimage)\.(?:php|aspx?|jsp))"
)
_FEED_OR_IMAGE_QUERY = re.compile(r"(?:^|&)(?:feed=|format=feed|attachment_id=)")
_SCRIPT = re.compile(
    r"/(?:(?:cgi-bin|htbin|cgi|wp-admin|wp-content|wp-includes)/"
    r"|(?:download|redirect|go|out|click)\.(?:php|aspx?|jsp)$)"
)


class PageForm(IntEnum):
    """What an address serves. A bare script has lost the parameters that it needs."""

    PAGE = 0
    DOCUMENT = 1
    BARE_SCRIPT = 2
    IMAGE_OR_FEED = 3


def form_of(page: str) -> PageForm:
    path, _, query = page.lower().partition("?")
    extension = path.rpartition(".")[2]
    if _NOT_FOR_READING.fullmatch(extension) or _FEED_OR_IMAGE.search(path):
        return PageForm.IMAGE_OR_FEED
    if query:
        return PageForm.IMAGE_OR_FEED if _FEED_OR_IMAGE_QUERY.search(query) else PageForm.PAGE
    if is_document(path):
        return PageForm.DOCUMENT
    return (
        PageForm.BARE_SCRIPT
        if _SCRIPTS.fullmatch(extension) or _SCRIPT.search(path)
        else PageForm.PAGE
    )
