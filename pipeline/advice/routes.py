"""Sessions as the clicks that were really made, with the back button's unlogged ones put in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.sessions.model import NO_REFERRER, Sessions
from pipeline.site.clicked_links import referrers_mislead
from pipeline.site.page_pairs import contains, pair_keys
from pipeline.site.protected_steps import Guards

# How a step was left: the session ended; by a link; back to an earlier page; by a search engine,
# a bookmark or another tab; by sending a form.
END, CLICK, BACK, ELSEWHERE, SUBMIT = range(5)
# Nobody looks at a page, goes back and clicks again faster than this: they opened two tabs.
TAB_SECONDS = 2
# With fewer views read than this, the log's times say nothing about reading.
MIN_READING_SHARE = 0.01
AUTO_FACTOR, MIN_AUTO_SECONDS, MAX_AUTO_SECONDS = 4, 30, 60


class Routes(NamedTuple):
    """Route r has the steps `offsets[r]:offsets[r + 1]`. They are in order of visitor."""

    offsets: NDArray[np.int64]
    session_ids: NDArray[np.int64]  # for each route
    visitors: NDArray[np.int64]  # for each route
    route_of: NDArray[np.int32]  # this and the next three: for each step
    pages: NDArray[np.int32]
    left_by: NDArray[np.int8]
    is_quick: NDArray[np.bool_]
    # Page p is viewed at the steps `views[view_offsets[p]:view_offsets[p + 1]]`, in order.
    view_offsets: NDArray[np.int64]
    views: NDArray[np.int32]


class _Logged(NamedTuple):
    offsets: NDArray[np.int64]
    steps: NDArray[np.int32]
    seconds: NDArray[np.int32]
    referrers: NDArray[np.int32]


class _Completed(NamedTuple):
    offsets: NDArray[np.int64]
    pages: NDArray[np.int32]
    left_by: NDArray[np.int8]
    is_quick: NDArray[np.bool_]


def pass_through_limit(sessions: Sessions, setting: int | str) -> int:
    """The longest view that is not reading. Slow pages and connections lengthen every view."""
    if isinstance(setting, int):
        return min(setting, 86_400)
    times = np.delete(np.diff(sessions.seconds, prepend=0), sessions.offsets[:-1])
    quick = times[times < MIN_AUTO_SECONDS]
    typical = np.median(quick) if len(quick) else 0
    return int(np.clip(AUTO_FACTOR * typical, MIN_AUTO_SECONDS, MAX_AUTO_SECONDS))


def build_routes(sessions: Sessions, guards: Guards, pass_through_seconds: int) -> Routes:
    order = np.argsort(sessions.visitors, kind="stable")
    referrers = sessions.referrers
    if referrers_mislead(sessions):
        referrers = np.full_like(referrers, NO_REFERRER)
    # A read-only array would have the kernel compiled a second time.
    columns = (sessions.offsets, sessions.steps, sessions.seconds, referrers)
    logged = _Logged._make(np.require(column, requirements=("C", "W")) for column in columns)
    room = 2 * len(sessions.steps)
    done = _Completed(
        offsets=np.zeros(len(order) + 1, np.int64),
        pages=np.empty(room, np.int32),
        left_by=np.zeros(room, np.int8),
        is_quick=np.zeros(room, np.bool_),
    )
    last_seen_in = np.full(len(sessions.pages), -1, np.int64)
    _complete(logged, order, pass_through_seconds, last_seen_in, done)
    size = done.offsets[-1]
    pages, left_by, is_quick = done.pages[:size], done.left_by[:size], done.is_quick[:size]
    if len(guards.submits):
        is_submit = contains(guards.submits, pair_keys(pages, np.roll(pages, -1)))
        left_by[is_submit & (left_by != END)] = SUBMIT
    by_page = pair_keys(pages, np.arange(len(pages)))
    by_page.sort()
    return Routes(
        offsets=done.offsets,
        session_ids=order,
        visitors=sessions.visitors[order],
        route_of=np.repeat(np.arange(len(order), dtype=np.int32), np.diff(done.offsets)),
        pages=pages,
        left_by=left_by,
        is_quick=is_quick,
        view_offsets=np.searchsorted(by_page, pair_keys(np.arange(len(sessions.pages) + 1), 0)),
        views=by_page.astype(np.int32),
    )


def shows_reading(routes: Routes) -> bool:
    left = routes.left_by != END
    return bool((left & ~routes.is_quick).sum() >= MIN_READING_SHARE * left.sum())


def reach(goes_on: NDArray[np.bool_], skippable: NDArray[np.bool_], limit: int) -> NDArray[np.int8]:
    """For each step, how many steps ahead a link from it could land.

    It must go on to the next step, and every step between must go on and be skippable.
    """
    positions = np.arange(len(goes_on), dtype=np.int32)
    stops = np.where(goes_on & skippable, np.int32(len(goes_on)), positions)
    next_stop = np.roll(np.minimum.accumulate(stops[::-1])[::-1], -1)
    return np.where(goes_on, np.minimum(next_stop - positions, limit), 0).astype(np.int8)


@kernel
def _complete(
    logged: _Logged,
    order: NDArray[np.int64],
    pass_through_seconds: int,
    last_seen_in: NDArray[np.int64],
    done: _Completed,
) -> None:
    size = 0
    for route, session in enumerate(order):
        first, end = logged.offsets[session], logged.offsets[session + 1]
        sends_referrers = False
        for step in range(first + 1, end):
            sends_referrers |= logged.referrers[step] >= 0
        for step in range(first, end):
            page, referrer = logged.steps[step], logged.referrers[step]
            if step > first:
                previous = done.pages[size - 1]
                if page == previous:  # An old address and its new one.
                    continue
                seconds = logged.seconds[step] - logged.seconds[step - 1]
                is_quick = seconds <= pass_through_seconds
                done.is_quick[size - 1] = is_quick
                if referrer == previous or (referrer == NO_REFERRER and not sends_referrers):
                    returns = size - 2 >= done.offsets[route] and done.pages[size - 2] == page
                    done.left_by[size - 1] = BACK if returns else CLICK
                elif last_seen_in[page] == session:
                    done.left_by[size - 1] = BACK
                elif referrer >= 0 and last_seen_in[referrer] == session:
                    done.left_by[size - 1] = BACK if seconds >= TAB_SECONDS else ELSEWHERE
                    # The time covers both views, and either may be the one that was read.
                    done.pages[size], done.is_quick[size] = referrer, is_quick
                    done.left_by[size] = CLICK
                    size += 1
                else:
                    done.left_by[size - 1] = ELSEWHERE
            done.pages[size] = page
            last_seen_in[page] = session
            size += 1
        done.offsets[route + 1] = size
