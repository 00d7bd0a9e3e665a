"""One thing to fix. store/schema/fixes.sql explains the fields."""

from typing import NamedTuple

# A link on more pages than this comes from a template, and is one thing to fix.
MAX_SEPARATE_PAGES = 5

FixKey = tuple[str, str, str]  # kind, source and target


class Fix(NamedTuple):
    kind: str
    target: str
    visitors: int
    found_by: str
    page: str | None = None
    is_for_page_alone: bool = False
    detail: str | None = None
    amount: int | None = None
    pages: tuple[str, ...] = ()
    page_count: int = 0
    referrers: tuple[str, ...] = ()
    replacement: str | None = None
    replacement_by: str | None = None

    @property
    def source(self) -> str:
        """What `trodden dismiss` takes with the target. No page is named like a kind."""
        return self.page if self.page and self.is_for_page_alone else self.kind

    @property
    def key(self) -> FixKey:
        return self.kind, self.source, self.target
