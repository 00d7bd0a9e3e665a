"""The HTML of an advised link, for the user to paste into a page."""

import re
from html import escape
from urllib.parse import quote

from pipeline.runtime.text import printable


def link_html(address: str, text: str) -> str:
    return f'<a href="{escape(address)}">{escape(printable(text))}</a>'


def likely_address(page: str, is_folder: bool = False) -> str:
    """The address of a page that only the log knows. `is_folder` gives it its closing slash."""
    # A name without a leading slash starts with a host. Prefixing "//" also disarms `javascript:`.
    path, mark, query = ("/" + page.lstrip("/") if page[:1] == "/" else f"//{page}").partition("?")
    address = (path.rstrip("/") + "/" if is_folder else path) + mark + query
    return re.sub("%(?![0-9A-Fa-f]{2})", "%25", quote(address, safe="/?=&%:@+,*"))


def likely_title(page: str) -> str:
    """A page's title, guessed from the end of its address."""
    name = page.partition("?")[0].rstrip("/*").rpartition("/")[2]
    words = re.sub(r"[-_+]+", " ", re.sub(r"\.\w{2,5}$", "", name)).strip() or "home"
    return words[0].upper() + words[1:]
