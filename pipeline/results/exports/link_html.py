"""The HTML of an advised link, for the user to paste into a page."""

import re
from html import escape
from urllib.parse import quote

from pipeline.runtime.text import printable


def link_html(target: str) -> str:
    """An <a> element that leads to `target`. Its text is guessed from the address."""
    # A name without a leading slash starts with a host. Prefixing "//" also disarms `javascript:`.
    address = "/" + target.lstrip("/") if target.startswith("/") else "//" + target
    address = re.sub("%(?![0-9A-Fa-f]{2})", "%25", quote(address, safe="/?=&%:@+,*"))
    name = target.partition("?")[0].rstrip("/*").rpartition("/")[2]
    words = re.sub(r"[-_+]+", " ", re.sub(r"\.\w{2,5}$", "", name)).strip() or "home"
    return f'<a href="{escape(address)}">{escape(printable(words[0].upper() + words[1:]))}</a>'
