"""Turns sessions into routes: the clicks that were really made.

The back button is usually served from the browser's cache, so the log misses it. A referrer that
names an earlier page of the session shows such a return, and the step is put back in. Web usage
mining calls this path completion.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.arrays import concatenated_ranges
from miners._core.kernels import kernel
from pipeline.sessions.model import NO_REFERRER, Sessions
from pipeline.site.clicked_links import referrers_mislead
from pipeline.site.page_pairs import contains, pair_keys
from pipeline.site.restrictions import LinkRestrictions

# How a step was left: the session ended; by a link; back to an earlier page; by a search engine,
# a bookmark or another tab; by sending a form.
END, CLICK, BACK, ELSEWHERE, SUBMIT = range(5)
TAB_SECONDS = 2  # faster than this, nobody goes back and clicks again: they opened two tabs
MIN_READING_SHARE = 0.01  # of all views; with less, the log's times say nothing about reading

StepMask = NDArray[np.bool_]  # a flag for each step of the routes
PageIds = NDArray[np.int32]
Indexes = NDArray[Any]  # positions in another array
Columns = tuple[NDArray[Any], ...]


class Routes(NamedTuple):
    """One route for each session, in order of visitor. Route r is `offsets[r]:offsets[r + 1]`."""

    offsets: NDArray[np.int64]
    session_ids: NDArray[np.int64]  # for each route
    route_of: NDArray[np.int32]  # this and the next four: for each step
    visitors: NDArray[np.int32]
    pages: PageIds
    left_by: NDArray[np.int8]
    is_quick: StepMask  # whether it was passed through, rather than read
    view_offsets: NDArray[np.int64]  # this and the next: the index behind `views_of`
    views: NDArray[np.int32]

    def views_of(self, page: int) -> NDArray[np.int32]:
        """The steps at which `page` is viewed, in order."""
        return self.views[self.view_offsets[page] : self.view_offsets[page + 1]]

    def views_of_all(self, pages: Indexes) -> NDArray[np.int32]:
        """The steps at which any of `pages` is viewed, page by page."""
        if len(pages) == 1:
            return self.views_of(pages[0])
        starts = self.view_offsets[pages]
        return self.views[concatenated_ranges(starts, self.view_offsets[pages + 1] - starts)]

    def firsts_of_visitors(self, steps: Indexes) -> NDArray[np.bool_]:
        """For steps in ascending order: whether each is the first of its visitor among them."""
        visitors = self.visitors[steps]
        is_first = np.ones(len(steps), dtype=bool)
        is_first[1:] = visitors[1:] != visitors[:-1]
        return is_first

    def count_visitors(self, steps: Indexes) -> int:
        """The distinct visitors of steps in ascending order."""
        return int(np.count_nonzero(self.firsts_of_visitors(steps)))

    def shows_reading(self) -> bool:
        """Whether enough views are long for the times to tell reading from passing through."""
        left = self.left_by != END
        return bool((left & ~self.is_quick).sum() >= MIN_READING_SHARE * left.sum())


def build_routes(sessions: Sessions, restrictions: LinkRestrictions) -> Routes:
    """Complete the sessions' paths, and note how each step was left and whether it was read."""
    order = np.argsort(sessions.visitors, kind="stable")
    referrers = sessions.referrers
    if referrers_mislead(sessions):
        referrers = np.full_like(referrers, NO_REFERRER)
    # A read-only array would have the kernel compiled a second time.
    columns = (sessions.offsets, sessions.steps, sessions.seconds, referrers)
    logged = tuple(np.require(column, requirements=("C", "W")) for column in columns)
    capacity = 2 * len(sessions.steps)
    offsets, pages = np.zeros(len(order) + 1, np.int64), np.empty(capacity, np.int32)
    left_by, is_quick = np.zeros(capacity, np.int8), np.zeros(capacity, np.bool_)
    last_seen_in = np.full(len(sessions.pages), -1, np.int64)
    out = (offsets, pages, left_by, is_quick)
    size = _complete_paths(logged, order, restrictions.pass_through_seconds, last_seen_in, out)
    pages, left_by, is_quick = pages[:size], left_by[:size], is_quick[:size]
    if len(restrictions.form_submissions):
        is_submit = contains(restrictions.form_submissions, pair_keys(pages, np.roll(pages, -1)))
        left_by[is_submit & (left_by != END)] = SUBMIT
    view_offsets, views = group_steps(pages, len(sessions.pages))
    return Routes(
        offsets=offsets,
        session_ids=order,
        visitors=np.repeat(sessions.visitors[order].astype(np.int32), np.diff(offsets)),
        route_of=np.repeat(np.arange(len(order), dtype=np.int32), np.diff(offsets)),
        pages=pages,
        left_by=left_by,
        is_quick=is_quick,
        view_offsets=view_offsets,
        views=views,
    )


def group_steps(groups: PageIds, count: int) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Sort the steps by their groups. Returns where each group starts, and the steps in order.

    Steps of the group -1 come before the first.
    """
    # NumPy sorts 16-bit numbers by radix, which is several times faster.
    small = groups.astype(np.int16) if count <= np.iinfo(np.int16).max else groups
    offsets = np.bincount(groups + 1, minlength=count + 1).cumsum()
    return offsets, np.argsort(small, kind="stable").astype(np.int32)


@kernel
def _complete_paths(
    logged: Columns, order: Indexes, limit: int, last_seen_in: Indexes, out: Columns
) -> int:
    """Copy the sessions into `out` in the given order, with the unlogged returns put in.

    Returns the number of steps written. A view of up to `limit` seconds is quick. `last_seen_in` is
    scratch space: for each page, the latest session that viewed it.
    """
    session_offsets, steps, times, referrers = logged
    offsets, pages, left_by, is_quick = out
    size = 0
    for route, session in enumerate(order):
        first, end = session_offsets[session], session_offsets[session + 1]
        sends_referrers = False
        for step in range(first + 1, end):
            sends_referrers |= referrers[step] >= 0
        for step in range(first, end):
            page, referrer = steps[step], referrers[step]
            if step > first:
                previous = pages[size - 1]
                if page == previous:  # A moved page's old address, then its new one.
                    continue
                seconds = times[step] - times[step - 1]
                is_quick[size - 1] = seconds <= limit
                if referrer == previous or (referrer == NO_REFERRER and not sends_referrers):
                    returns = size - 2 >= offsets[route] and pages[size - 2] == page
                    left_by[size - 1] = BACK if returns else CLICK
                elif last_seen_in[page] == session:
                    left_by[size - 1] = BACK
                elif referrer >= 0 and last_seen_in[referrer] == session:
                    left_by[size - 1] = BACK if seconds >= TAB_SECONDS else ELSEWHERE
                    # The time covers both views, and either may be the one that was read.
                    pages[size], is_quick[size] = referrer, is_quick[size - 1]
                    left_by[size] = CLICK
                    size += 1
                else:
                    left_by[size - 1] = ELSEWHERE
            pages[size] = page
            last_seen_in[page] = session
            size += 1
        offsets[route + 1] = size
    return size
