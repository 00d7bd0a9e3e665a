"""Recognises URLs that are not pages by their path. steps/background.py can overrule most of it."""

import re
from enum import IntEnum


class Role(IntEnum):
    """What a URL or a request is for. All but PAGE are reasons for filtering a line out."""

    PAGE = 0
    API = 1
    FEED = 2
    FRAME = 3
    PROBE = 4
    BACKGROUND = 5  # known by behaviour alone: see steps/background.py
    SUBREQUEST = 6
    PREFETCH = 7

    @property
    def reason(self) -> str:
        return {Role.API: "API call"}.get(self, self.name.lower())


_END = r"(?:[/?]|$)"
# Internal endpoints of well-known software.
_CERTAIN = (
    rf"/(?:wp-json|customer/section/load){_END}|^/(?:socket\.io|sockjs|_blazor){_END}"
    r"|/(?:admin-ajax|wp-cron|xmlrpc|load|load-scripts|load-styles|matomo|piwik)\.php"
)
# Apart from _CERTAIN, these are words that a site may also use for its pages.
_PATTERNS = {
    Role.API: rf"{_CERTAIN}|^/(?:_?api|ajax|rest|rpc|trpc|graphql|livewire){_END}|/trackback$"
    rf"|\.(?:ashx|asmx|svc){_END}|/(?:cron|api|ajax)\.php",
    Role.FEED: r"/(?:feed|rss)(?:/(?:rss2?|atom|rdf)|\.php)?$|^/(?:atom$|feeds/)",
    Role.FRAME: r"/embed$|^/embed/",
    Role.PROBE: r"^/_*(?:healthz?|health[-_]?check|readyz|livez|ping|metrics|server-status)$"
    rf"|^/actuator{_END}|/\.(?:env|git|svn|hg|aws|ssh|ht|DS_Store|vscode)|/wp-config",
}
_ROLE = re.compile("|".join(f"(?P<{role.name}>{text})" for role, text in _PATTERNS.items()))
# Where these are missing, the site does not run that software: a scanner is looking for it.
_ADMIN_PATH = re.compile(
    rf"/(?:wp-(?:login|admin|content|includes)|xmlrpc|phpinfo|adminer|(?:php)?myadmin|phpunit)\b"
    rf"|^/(?:administrator|admin\.php|pma|cgi-bin/luci|boaform|HNAP1){_END}",
    re.IGNORECASE,
)


def known_role(path: str) -> Role:
    """The role that the path suggests, which is PAGE if it matches no pattern."""
    found = _ROLE.search(path)
    return Role[str(found.lastgroup)] if found else Role.PAGE


def is_certainly_no_page(path: str) -> bool:
    """Whether the path is a well-known endpoint, which no behaviour can turn into a page."""
    return re.search(_CERTAIN, path) is not None


def is_sought_by_scanners(path: str) -> bool:
    """Whether a 404 for this path is typical of a vulnerability scanner."""
    return known_role(path) == Role.PROBE or _ADMIN_PATH.search(path) is not None
