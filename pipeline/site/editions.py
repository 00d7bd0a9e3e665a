"""Follows the page types whose addresses hold dates: which of their pages was the latest when."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.sessions.model import Sessions
from pipeline.site.page_types import MIN_TYPE_PAGES, NO_TYPE, PageTypes

NEVER = np.iinfo(np.int64).max
# A year, perhaps with a month or week and a day: 2025, 2025-w10, 2025/03/10 or 20250310.
_DATE = re.compile(r"(?<!\d)(199\d|20[0-4]\d)(?:[-/_.]?[wq]?(\d\d?)(?:[-/_.]?(\d\d?))?)?(?!\d)")


class Editions(NamedTuple):
    """The pages that were in turn the latest of one type, and the time from which each was."""

    pages: NDArray[np.int64]
    since: NDArray[np.int64]

    def latest_at(self, times: NDArray[np.int64]) -> NDArray[np.int64]:
        return self.pages[np.maximum(np.searchsorted(self.since, times, "right") - 1, 0)]


def find_editions(sessions: Sessions, levels: list[PageTypes]) -> dict[str, Editions]:
    """The editions of each dated type, by its name.

    A page is taken to be published when it is first viewed. It is then the latest, unless a page
    with a later date was viewed before.
    """
    dates = {
        page: tuple(int(part or 0) for part in found.groups())
        for page, found in enumerate(map(_DATE.search, sessions.pages))
        if found
    }
    if len(dates) < MIN_TYPE_PAGES:
        return {}
    first_seen = np.full(len(sessions.pages), NEVER)
    np.minimum.at(first_seen, sessions.steps, np.repeat(sessions.starts, np.diff(sessions.offsets)))
    viewed = sorted((page for page in dates if first_seen[page] < NEVER), key=first_seen.item)
    editions = {}
    for types in levels:
        is_typed = types.of_page != NO_TYPE
        sizes = np.bincount(types.of_page[is_typed & (first_seen < NEVER)])
        by_type: dict[int, list[int]] = {}
        for page in filter(is_typed.item, viewed):
            by_type.setdefault(types.of_page.item(page), []).append(page)
        for number, pages in by_type.items():
            # Many names hold a year by chance, as /products/turbo-2000 does.
            if len(pages) >= max(MIN_TYPE_PAGES, 0.8 * sizes[number]):
                latest = pages[:1]
                for page in pages[1:]:
                    if dates[page] >= dates[latest[-1]]:
                        latest.append(page)
                editions[types.names[number]] = Editions(np.array(latest), first_seen[latest])
    return editions
