"""Addresses that are well known to be no pages. For most, what people do can overrule this."""

import re
from enum import IntEnum


class Role(IntEnum):
    """What an address is for. All but PAGE are reasons for leaving a line out."""

    PAGE = 0
    API = 1
    FEED = 2
    FRAME = 3
    PROBE = 4
    BACKGROUND = 5  # known by behaviour alone: see background.py
    SUBREQUEST = 6
    PREFETCH = 7

    @property
    def reason(self) -> str:
        return {Role.API: "API call"}.get(self, self.name.lower())


_END = r"(?:[/?]|$)"
# What some software calls its machinery.
_CERTAIN = (
    rf"/(?:wp-json|customer/section/load){_END}|^/(?:socket\.io|sockjs|_blazor){_END}"
    r"|/(?:admin-ajax|wp-cron|xmlrpc|load|load-scripts|load-styles|matomo|piwik)\.php"
)
# Words that a site may also use for its pages.
_PATTERNS = {
    Role.API: rf"{_CERTAIN}|^/(?:_?api|ajax|rest|rpc|trpc|graphql|livewire){_END}|/trackback$"
    rf"|\.(?:ashx|asmx|svc){_END}|/(?:cron|api|ajax)\.php",
    Role.FEED: r"/(?:feed|rss)(?:/(?:rss2?|atom|rdf)|\.php)?$|^/(?:atom$|feeds/)",
    Role.FRAME: r"/embed$|^/embed/",
    Role.PROBE: r"^/_*(?:healthz?|health[-_]?check|readyz|livez|ping|metrics|server-status)$"
    rf"|^/actuator{_END}|/\.(?:env|git|svn|hg|aws|ssh|ht|DS_Store|vscode)|/wp-config",
}
_ROLE = re.compile("|".join(f"(?P<{role.name}>{text})" for role, text in _PATTERNS.items()))
# Where these are missing, the site does not run that software: somebody is trying doors.
_DOOR = re.compile(
    rf"/(?:wp-(?:login|admin|content|includes)|xmlrpc|phpinfo|adminer|(?:php)?myadmin|phpunit)\b"
    rf"|^/(?:administrator|admin\.php|pma|cgi-bin/luci|boaform|HNAP1){_END}",
    re.IGNORECASE,
)


def known_role(path: str) -> Role:
    found = _ROLE.search(path)
    return Role[str(found.lastgroup)] if found else Role.PAGE


def is_certainly_no_page(path: str) -> bool:
    return re.search(_CERTAIN, path) is not None


def is_sought_by_scanners(path: str) -> bool:
    """For an address that was not found."""
    return known_role(path) == Role.PROBE or _DOOR.search(path) is not None
