"""Recognises the addresses at which a GET does something: logs out, fills a cart, deletes."""

import re
from urllib.parse import unquote

_WORD = r"[a-z0-9]++"  # Possessive: strangers choose the text, so matching must not backtrack.
_ALWAYS = (
    r"(?:log|sign)[-_]?(?:out|off)|unsubscribe|opt[-_]?out"
    r"|(?:add|remove|delete|empty|clear)[-_]?(?:to|from)?[-_]?"
    r"(?:cart|basket|bag|trolley|wish[-_]?list|compare|favou?rites?)|(?:cart|basket)[-_]?add"
)
_VERBS = (
    "add|remove|delete|destroy|trash|cancel|vote|upvote|like|follow|subscribe|approve|activate"
    "|verify|confirm|reset|buy|buy[-_]?now|reorder"
)
_SCRIPT = r"(?:\.(?:php|aspx?|jsp|do|cgi|js))?"
# A manual's /sql-delete.html and a blog's /how-to-log-out-of-everything are pages.
_SEGMENT = re.compile(
    rf"(?:{_WORD}[-_.])?(?:{_ALWAYS})(?:[-_]{_WORD})?(?:\.{_WORD})?|(?:{_VERBS}){_SCRIPT}"
    r"|wp-admin|cdn-cgi|wp-cron\.php"
)
_PARAMETER = re.compile(
    rf"(?:{_ALWAYS}|{_VERBS}|remove_item|replytocom|_?(?:wp)?nonce|\w*token|form_key|sesskey)=.*"
    rf"|\w*(?:{_ALWAYS})(?:=.*)?|\w+=(?:[\w./]*[./_]|special:user)?(?:{_ALWAYS})"
    rf"|(?:action|act|a|do|task|mode|op|cmd|route)=(?:[\w./]*[./])?(?:{_VERBS}|edit)\w*"
)
# The cart itself is a page, but whatever lies below it or has a query changes it.
_IN_CART = re.compile(r"/(?:cart|basket)(?:\.\w++|/)?\?.|/(?:cart|basket)/[^?]|/special:userlogout")


def is_action(address: str) -> bool:
    path, _, query = unquote(address).lower().partition("?")
    if _IN_CART.search(address.lower()):
        return True
    in_path = any(map(_SEGMENT.fullmatch, re.split("[/;]", path)))
    return in_path or any(map(_PARAMETER.fullmatch, query.split("&")))
