"""Finds and counts subpaths: stretches of a route from a source page to a target page.

A subpath's length is its number of clicks. A link from its source to its target would replace them
all with one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.advice.navigation.routes import Columns, Indexes, PageIds, Routes, StepMask
from pipeline.site.page_pairs import TARGET_BITS, Counts, PairKeys, pair_keys, split_keys

INITIAL_CAPACITY = 1 << 18  # pairs; if more are found, the count is repeated with room for all


class SubpathBounds(NamedTuple):
    """Which subpaths count.

    One that starts at step s is `shortest[s]` to `longest[s]` clicks long, and ends at a step where
    `may_end` is set.
    """

    shortest: NDArray[np.int8]
    longest: NDArray[np.int8]
    may_end: StepMask
    limit: int  # no subpath is longer


class AddableLinks(NamedTuple):
    """The links that could be added: from any page in `sources` to any in `targets`.

    The exceptions are in `excluded`: page p's targets start there at `excluded_offsets[p]`.
    """

    sources: NDArray[np.bool_]
    targets: NDArray[np.bool_]
    excluded_offsets: NDArray[np.int64]
    excluded: NDArray[np.int64]


class PairCounts(NamedTuple):
    """The pairs of pages that subpaths join, in the order of their keys."""

    keys: PairKeys
    visitors: Counts  # distinct
    skipped: Counts  # the steps inside each visitor's first subpath, summed
    pairs_seen: int  # including those that were not kept


class Subpaths(NamedTuple):
    """The subpaths between one pair of pages, in order of their first step."""

    starts: NDArray[np.int64]
    lengths: NDArray[np.int64]


def detour_bounds(goes_on: StepMask, skippable: StepMask, lookahead: int) -> SubpathBounds:
    """The bounds of the subpaths of 2 to `lookahead` clicks that a link could replace.

    The first step must go on to the next one. Every step between the ends must go on and be
    skippable.
    """
    positions = np.arange(len(goes_on), dtype=np.int32)
    stops = np.where(goes_on & skippable, np.int32(len(goes_on)), positions)
    next_stop = np.roll(np.minimum.accumulate(stops[::-1])[::-1], -1)
    longest = np.where(goes_on, np.minimum(next_stop - positions, lookahead), 0).astype(np.int8)
    may_end = np.ones(len(longest), dtype=bool)
    return SubpathBounds(np.full_like(longest, 2), longest, may_end, int(longest.max(initial=0)))


def count_pairs(
    routes: Routes, bounds: SubpathBounds, links: AddableLinks, minimum: int
) -> PairCounts:
    """Count the visitors with a subpath for each addable link; keep those with `minimum` or more.

    It goes source by source, so memory grows with the pairs that are kept, not with all that are
    seen.
    """
    found = np.empty((INITIAL_CAPACITY, 4), dtype=np.int64)
    while True:
        scratch = np.zeros((len(links.sources), 4), dtype=np.int32)
        kept, seen = _count_pairs(routes, bounds, links, minimum, (scratch, found))
        if kept <= len(found):
            break
        found = np.empty((kept, 4), dtype=np.int64)
    keys = pair_keys(found[:kept, 0], found[:kept, 1])
    order = np.argsort(keys)
    return PairCounts(keys[order], found[order, 2], found[order, 3], seen)


def find_subpaths(routes: Routes, bounds: SubpathBounds, source: int, target: int) -> Subpaths:
    """All subpaths from `source` to `target`. The search starts from the rarer page's views."""
    views = min(routes.views_of(source), routes.views_of(target), key=len)
    keys = np.empty(len(views), dtype=np.int64)
    while True:
        count = _find_subpaths(routes.pages, bounds, views, source, target, keys)
        if count <= len(keys):
            return Subpaths(*split_keys(np.sort(keys[:count])))
        keys = np.empty(count, dtype=np.int64)


def shortest_in_each_route(routes: Routes, subpaths: Subpaths) -> Subpaths:
    """One subpath for each route that has any: its shortest, and of those the first."""
    by_length = np.argsort(subpaths.lengths, kind="stable")
    _, firsts = np.unique(routes.route_of[subpaths.starts[by_length]], return_index=True)
    return Subpaths(*(column[by_length[firsts]] for column in subpaths))


@kernel
def _count_pairs(
    routes: Routes, bounds: SubpathBounds, links: AddableLinks, minimum: int, tables: Columns
) -> tuple[int, int]:
    """Write a row (source, target, visitors, skipped) to `found` for each pair, while it has room.

    Returns how many pairs qualify, and how many were seen.
    """
    scratch, found = tables
    # Columns, so that one target's counts share a cache line.
    visitors, skipped, last_visitor = scratch[:, 0], scratch[:, 1], scratch[:, 2]
    touched = scratch[:, 3]
    kept = seen = 0
    for source in range(len(links.sources)):
        first_view, end_view = routes.view_offsets[source], routes.view_offsets[source + 1]
        if not links.sources[source] or end_view - first_view < minimum:
            continue
        targets = 0
        for view in range(first_view, end_view):
            start = routes.views[view]
            if bounds.longest[start] < bounds.shortest[start]:
                continue
            visitor = routes.visitors[routes.route_of[start]]
            for length in range(bounds.shortest[start], bounds.longest[start] + 1):
                target = routes.pages[start + length]
                if not bounds.may_end[start + length]:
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
        for link in range(links.excluded_offsets[source], links.excluded_offsets[source + 1]):
            visitors[links.excluded[link]] = 0
        for index in range(targets):
            target = touched[index]
            if visitors[target] >= minimum and links.targets[target]:
                if kept < len(found):
                    found[kept, 0], found[kept, 1] = source, target
                    found[kept, 2], found[kept, 3] = visitors[target], skipped[target]
                kept += 1
            visitors[target] = skipped[target] = 0
        seen += targets
    return kept, seen


@kernel
def _find_subpaths(
    pages: PageIds, bounds: SubpathBounds, views: Indexes, source: int, target: int, keys: PairKeys
) -> int:
    """Write each subpath's start and length to `keys` while it has room, and return their count.

    `views` are all the views of either the source or the target.
    """
    count = 0
    for view in views:
        for length in range(1, bounds.limit + 1):
            start = np.int64(view) if pages[view] == source else view - length
            if start < 0 or not bounds.shortest[start] <= length <= bounds.longest[start]:
                continue
            end = start + length
            if pages[start] == source and pages[end] == target and bounds.may_end[end]:
                if count < len(keys):
                    keys[count] = start << TARGET_BITS | length
                count += 1
    return count
