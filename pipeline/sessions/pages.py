"""Applies the user's page rules at analysis: site prefixes, case, exclusion and grouping."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from pipeline.ingest.urls import site_of
from pipeline.settings.sessions import SessionSettings

_DOCUMENT = re.compile(r"\.(?:txt|pdf|ps|docx?|xlsx?|pptx?|csv|zip|gz|mp[34g]|mov|avi|wav)$", re.I)


def is_document(path: str) -> bool:
    """Whether the path is that of a file which people open or download, and no page embeds."""
    return _DOCUMENT.search(path) is not None


def path_of(name: str) -> str:
    """A page's name without the site that may stand before it."""
    return name[max(name.find("/"), 0) :]


def site_before(name: str) -> str:
    """The site that stands before a page's path in its name, or "" if none does."""
    return name.removesuffix(path_of(name))


def page_matcher(patterns: Iterable[str], *, fold_case: bool = False) -> re.Pattern[str]:
    """Compile wildcard patterns, in which `*` stands for any text, into one regex.

    Use it with `fullmatch`. The match's group n is the nth pattern.
    """
    choices = "|".join(f"({_wildcard_regex(pattern)})" for pattern in patterns)
    return re.compile(choices or "(?!)", re.DOTALL | (re.IGNORECASE if fold_case else 0))


def _wildcard_regex(pattern: str) -> str:
    first, *rest = map(re.escape, (pattern.rstrip("/") or "/").split("*"))
    # Atomic groups, as in fnmatch: strangers choose the text, so matching must not backtrack.
    middle = "".join(f"(?>.*?{piece})" for piece in rest[:-1])
    return f"{first}{middle}.*{rest[-1]}" if rest else first


@dataclass(frozen=True)
class PageNamer:
    """Turns a logged host and path into the page's name in the results.

    `sites` are the sites analysed, the busiest first, as `site_of` writes them; it is empty when
    the logs show none. With `several_sites`, a name starts with its site: example.org/docs.
    Without it, only the pages of `side_sites` do: hosts with a sliver of the traffic.
    """

    settings: SessionSettings
    sites: tuple[str, ...] = ()
    several_sites: bool = False
    side_sites: frozenset[str] = frozenset()

    def name(self, host: str | None, path: str) -> str | None:
        """The page's name, or None if it is excluded. This does not check `is_internal(host)`."""
        path = path.lower() if self.settings.fold_case else path
        site = site_of(host) if host else ""
        prefix = site if self.several_sites or site in self.side_sites else ""
        if not (self.settings.exclude or self.settings.group):
            return prefix + path
        if self._excluded.fullmatch(path) or self._excluded.fullmatch(site + path):
            return None
        if match := self._groups.fullmatch(path) or self._groups.fullmatch(site + path):
            group = self.settings.group[(match.lastindex or 1) - 1]
            return prefix + group.removeprefix(site)
        return prefix + path

    def is_internal(self, host: str) -> bool:
        return site_of(host) in self._site_set

    @cached_property
    def _site_set(self) -> frozenset[str]:
        return frozenset(self.sites)

    @cached_property
    def _excluded(self) -> re.Pattern[str]:
        return page_matcher(self.settings.exclude, fold_case=self.settings.fold_case)

    @cached_property
    def _groups(self) -> re.Pattern[str]:
        return page_matcher(self.settings.group, fold_case=self.settings.fold_case)
