"""Recognises logins, the steps of forms and the pages that end them, by their English names."""

import re
from enum import IntFlag
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray


class PageRole(IntFlag):
    """What a page is for. An end page is a thank-you or logout page."""

    SIGN_IN = 1
    FORM_STEP = 2
    END_PAGE = 4
    ARTICLE = 8  # Help pages are named after what they explain: /help/checkout is no checkout.


def _segment_regex(names: str, also_within: str = "(?!)") -> str:
    """A regex for a path segment that is one of `names`, or is short and holds `also_within`."""
    word = r"[a-z0-9]++"  # Possessive: strangers choose the text, so matching must not backtrack.
    within = rf"(?:{word}[-_])?(?:{also_within})(?:[-_]?\d++|[-_]{word}){{0,2}}"
    return rf"(?:{names}|{within})(?:\.{word})?"


_DONE = r"thanks|thank[-_]?you|success|confirm(?:ation|ed)|receipt|unsubscribed?"
_SEGMENTS = {
    PageRole.SIGN_IN: _segment_regex(
        r"(?:wp-|user[-_]?|customer[-_]?)?(?:log[-_]?[io]n|sign[-_]?in)|o?auth\d?|sso|2fa|mfa"
    ),
    PageRole.END_PAGE: _segment_regex(
        rf"{_DONE}|done|completed?|submitted|"
        rf"(?:order|payment|booking|checkout|signup|form|message|contact)[-_]?"
        rf"(?:{_DONE}|completed?|received|placed|sent)",
        also_within=r"thank[-_]?you|log(?:ged)?[-_]?(?:out|off)|sign(?:ed)?[-_]?out",
    ),
    PageRole.FORM_STEP: _segment_regex(
        r"cart|basket|shopping[-_]?(?:cart|bag)|pay|payment|register|registration|sign[-_]?up|"
        r"verify|confirm|wizard|step[-_]?\d++|(?:reset|forgot)[-_]?password|password[-_]?reset",
        also_within=r"checkout",
    ),
    PageRole.ARTICLE: _segment_regex(r"help|faqs?|docs?|support|blog|news|guides?|wiki|kb"),
}
_ROLE = re.compile("|".join(f"(?P<{role.name}>{segment})" for role, segment in _SEGMENTS.items()))


def roles_of(pages: list[str]) -> NDArray[np.int64]:
    """Each page's `PageRole` flags. ARTICLE only cancels FORM_STEP, and is never returned."""
    # Pages share most of their segments, so each is matched only once.
    matches = filter(None, map(_ROLE.fullmatch, set(_segments("/".join(pages)))))
    known = {match[0]: PageRole[str(match.lastgroup)].value for match in matches}
    found = (known.keys() & _segments(page) for page in pages)
    roles = np.array([reduce(or_, map(known.get, segments), 0) for segments in found], np.int64)
    roles[roles & PageRole.ARTICLE > 0] &= ~(PageRole.FORM_STEP | PageRole.ARTICLE).value
    return roles


def _segments(path: str) -> list[str]:
    """A path's segments in lower case. A query's names and values count as segments."""
    if "?" in path:
        path = path.replace("?", "/").replace("&", "/").replace("=", "/")
    return path.lower().split("/")
