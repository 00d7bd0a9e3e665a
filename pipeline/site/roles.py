"""What a page's name says about its role: a login, a step of a form, or the end of one."""

import re
from enum import IntFlag
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray


class Role(IntFlag):
    SIGN_IN = 1
    STEP = 2
    ENDING = 4
    ARTICLE = 8  # Help pages are named after what they explain: /help/checkout is no checkout.


def _part(names: str, also_within: str = "(?!)") -> str:
    """`names` as a whole part of a path, and `also_within` as a word of a short one."""
    word = r"[a-z0-9]++"  # Possessive: strangers choose the text, so matching must not backtrack.
    within = rf"(?:{word}[-_])?(?:{also_within})(?:[-_]?\d++|[-_]{word}){{0,2}}"
    return rf"(?:{names}|{within})(?:\.{word})?"


_DONE = r"thanks|thank[-_]?you|success|confirm(?:ation|ed)|receipt|unsubscribed?"
_PARTS = {
    Role.SIGN_IN: _part(
        r"(?:wp-|user[-_]?|customer[-_]?)?(?:log[-_]?[io]n|sign[-_]?in)|o?auth\d?|sso|2fa|mfa"
    ),
    Role.ENDING: _part(
        rf"{_DONE}|done|completed?|submitted|"
        rf"(?:order|payment|booking|checkout|signup|form|message|contact)[-_]?"
        rf"(?:{_DONE}|completed?|received|placed|sent)",
        also_within=r"thank[-_]?you|log(?:ged)?[-_]?(?:out|off)|sign(?:ed)?[-_]?out",
    ),
    Role.STEP: _part(
        r"cart|basket|shopping[-_]?(?:cart|bag)|pay|payment|register|registration|sign[-_]?up|"
        r"verify|confirm|wizard|step[-_]?\d++|(?:reset|forgot)[-_]?password|password[-_]?reset",
        also_within=r"checkout",
    ),
    Role.ARTICLE: _part(r"help|faqs?|docs?|support|blog|news|guides?|wiki|kb"),
}
_ROLE = re.compile("|".join(f"(?P<{role.name}>{part})" for role, part in _PARTS.items()))


def roles_of(pages: list[str]) -> NDArray[np.int64]:
    """Each page's `Role` flags, of which ARTICLE is never one."""
    # Pages share most parts of their paths, so each part is looked at once.
    matches = filter(None, map(_ROLE.fullmatch, set(_parts("/".join(pages)))))
    known = {match[0]: Role[str(match.lastgroup)].value for match in matches}
    found = (known.keys() & _parts(page) for page in pages)
    roles = np.array([reduce(or_, map(known.get, parts), 0) for parts in found], dtype=np.int64)
    roles[roles & Role.ARTICLE > 0] &= ~(Role.STEP | Role.ARTICLE).value
    return roles


def _parts(path: str) -> list[str]:
    if "?" in path:
        path = path.replace("?", "/").replace("&", "/").replace("=", "/")
    return path.lower().split("/")
