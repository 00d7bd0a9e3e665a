"""The addresses that a crawl has still to ask for, the most useful first."""

import heapq
from collections.abc import Iterator
from enum import IntEnum
from itertools import count
from typing import NamedTuple

from pipeline.ingest.urls import read_url


class Urgency(IntEnum):
    """Pages that people visit come first, so that a crawl which is cut short still has them."""

    LINKED_AND_VISITED = 0
    VISITED = 1
    OTHER_PAGE = 2
    FILE = 3


class Pending(NamedTuple):
    urgency: Urgency
    order: int
    address: str
    barren_run: int  # see traps.py


class Frontier:
    """A queue that gives each address once. `visited` maps pages' names to their addresses."""

    def __init__(self, visited: dict[str, str], keep_query: tuple[str, ...]) -> None:
        self._visited, self._keep_query = visited, keep_query
        self._queue: list[Pending] = []
        self._order = count()
        self._best_runs: dict[str, int] = {}
        self._done: set[str] = set()
        self._done_pages: set[str] = set()
        self._guessed = {address: page for page, address in visited.items()}
        for address in visited.values():
            self._push(Urgency.VISITED, address, 0)

    def add(self, address: str, barren_run: int = 0) -> None:
        """Queue an address, unless it is queued already with no longer a run of barren pages."""
        if address in self._done or self._best_runs.get(address, barren_run + 1) <= barren_run:
            return
        self._best_runs[address] = barren_run
        url = read_url(address, self._keep_query)
        # A page that is visited does not vouch for every query that can be put after it.
        if url.page in self._visited and ("?" in address) == ("?" in url.page):
            is_first = url.page not in self._done_pages or "?" not in address
            self._push(Urgency.LINKED_AND_VISITED, address, 0 if is_first else barren_run)
        else:
            self._push(Urgency.FILE if url.is_asset else Urgency.OTHER_PAGE, address, barren_run)

    @property
    def size(self) -> int:
        """About how many addresses are done or waiting."""
        return len(self._done) + len(self._queue)

    def mark_done(self, address: str, is_missing: bool) -> None:
        self._done.add(address)
        if not is_missing:  # Another spelling of the page may work.
            self._done_pages.add(read_url(address, self._keep_query).page)

    def __iter__(self) -> Iterator[Pending]:
        """Take addresses from the queue, which may grow meanwhile."""
        while self._queue:
            pending = heapq.heappop(self._queue)
            # The address of a visited page is a guess, needless once a link has led to that page.
            is_needless = self._guessed.get(pending.address) in self._done_pages
            if pending.address not in self._done and not (
                is_needless and pending.urgency == Urgency.VISITED
            ):
                yield pending

    def _push(self, urgency: Urgency, address: str, barren_run: int) -> None:
        heapq.heappush(self._queue, Pending(urgency, next(self._order), address, barren_run))
