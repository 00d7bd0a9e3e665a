"""Counts spans: a view of one page, and a view of another a few steps later."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.advice.routes import Routes
from pipeline.site.page_pairs import TARGET_BITS, Keys, pair_keys, split_keys

FIRST_ROOM = 1 << 18  # pairs; with more, the count is made again


class Window(NamedTuple):
    """For each step: spans from it are `shortest` to `longest` steps long, and end at `ends`."""

    shortest: NDArray[np.int8]
    longest: NDArray[np.int8]
    ends: NDArray[np.bool_]
    limit: int  # no span is longer


class Allowed(NamedTuple):
    """Which links could be added. Page p has `taken[taken_offsets[p]:taken_offsets[p + 1]]`."""

    sources: NDArray[np.bool_]
    targets: NDArray[np.bool_]
    taken_offsets: NDArray[np.int64]
    taken: NDArray[np.int64]


class Tally(NamedTuple):
    """Pairs in the order of their keys. `skipped` sums each visitor's first span's inner steps."""

    keys: Keys
    visitors: NDArray[np.int64]
    skipped: NDArray[np.int64]
    pairs_seen: int  # those with too few visitors too


class Spans(NamedTuple):
    """One pair's spans, in order of their first step."""

    starts: NDArray[np.int64]
    lengths: NDArray[np.int64]


def detour_window(longest: NDArray[np.int8]) -> Window:
    ends = np.ones(len(longest), dtype=bool)
    return Window(np.full_like(longest, 2), longest, ends, int(longest.max(initial=0)))


def allowed_links(sources: NDArray[np.bool_], targets: NDArray[np.bool_], taken: Keys) -> Allowed:
    """`taken` is sorted."""
    offsets = np.searchsorted(taken, pair_keys(np.arange(len(sources) + 1), 0))
    return Allowed(sources, targets, offsets, split_keys(taken)[1])


def tally(routes: Routes, window: Window, allowed: Allowed, min_visitors: int) -> Tally:
    """Goes source by source, so memory follows the pairs that are kept, not all that are seen."""
    found = np.empty((FIRST_ROOM, 4), dtype=np.int64)
    while True:
        scratch = np.zeros((len(allowed.sources), 4), dtype=np.int32)
        kept, seen = _tally(routes, window, allowed, min_visitors, scratch, found)
        if kept <= len(found):
            break
        found = np.empty((kept, 4), dtype=np.int64)
    keys = pair_keys(found[:kept, 0], found[:kept, 1])
    order = np.argsort(keys)
    return Tally(keys[order], found[order, 2], found[order, 3], seen)


def spans_of(routes: Routes, window: Window, source: int, target: int) -> Spans:
    """Found from the rarer of the two pages."""
    from_source, from_target = (views_of(routes, page) for page in (source, target))
    backwards = len(from_target) < len(from_source)
    anchors = from_target if backwards else from_source
    keys = np.empty(len(anchors), dtype=np.int64)
    while (count := _find(routes.pages, window, anchors, backwards, source, target, keys)) > len(
        keys
    ):
        keys = np.empty(count, dtype=np.int64)
    return Spans(*split_keys(np.sort(keys[:count])))


def views_of(routes: Routes, page: int) -> NDArray[np.int32]:
    return routes.views[routes.view_offsets[page] : routes.view_offsets[page + 1]]


@kernel
def _tally(
    routes: Routes,
    window: Window,
    allowed: Allowed,
    min_visitors: int,
    scratch: NDArray[np.int32],
    found: NDArray[np.int64],
) -> tuple[int, int]:
    # Columns, so that one target's counts share a cache line.
    visitors, skipped, last_visitor = scratch[:, 0], scratch[:, 1], scratch[:, 2]
    touched = scratch[:, 3]
    kept = seen = 0
    for source in range(len(allowed.sources)):
        first_view, end_view = routes.view_offsets[source], routes.view_offsets[source + 1]
        if not allowed.sources[source] or end_view - first_view < min_visitors:
            continue
        targets = 0
        for view in range(first_view, end_view):
            start = routes.views[view]
            if window.longest[start] < window.shortest[start]:
                continue
            visitor = routes.visitors[routes.route_of[start]]
            for length in range(window.shortest[start], window.longest[start] + 1):
                target = routes.pages[start + length]
                if not window.ends[start + length]:
                    continue
                if visitors[target] == 0:
                    touched[targets] = target
                    targets += 1
                elif last_visitor[target] == visitor:
                    continue
                last_visitor[target] = visitor
                visitors[target] += 1
                skipped[target] += length - 1
        visitors[source] = 0
        for link in range(allowed.taken_offsets[source], allowed.taken_offsets[source + 1]):
            visitors[allowed.taken[link]] = 0
        for index in range(targets):
            target = touched[index]
            if visitors[target] >= min_visitors and allowed.targets[target]:
                if kept < len(found):
                    found[kept, 0], found[kept, 1] = source, target
                    found[kept, 2], found[kept, 3] = visitors[target], skipped[target]
                kept += 1
            visitors[target] = skipped[target] = 0
        seen += targets
    return kept, seen


@kernel
def _find(
    pages: NDArray[np.int32],
    window: Window,
    anchors: NDArray[np.int32],
    backwards: bool,
    source: int,
    target: int,
    keys: Keys,
) -> int:
    count = 0
    for anchor in anchors:
        for length in range(1, window.limit + 1):
            start = anchor - length if backwards else np.int64(anchor)
            if start < 0 or not window.shortest[start] <= length <= window.longest[start]:
                continue
            end = start + length
            if pages[start] == source and pages[end] == target and window.ends[end]:
                if count < len(keys):
                    keys[count] = start << TARGET_BITS | length
                count += 1
    return count
