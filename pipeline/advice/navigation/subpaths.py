"""Finds and counts subpaths: stretches of a route from a source page to a target page.

A subpath's length is its number of clicks. A link from its source to its target would replace them
all with one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.advice.navigation.routes import Columns, Indexes, PageIds, Routes, StepMask
from pipeline.site.page_pairs import TARGET_BITS, Counts, PairKeys, split_keys

INITIAL_CAPACITY = 1 << 16  # pairs; if more are found, the count is repeated with room for all
MAX_LENGTH = 60  # savings.py keeps lengths as the bits of an integer
NO_PAGE, ANY_PAGE = -1, -2
Reach = NDArray[np.int8]  # for each step: the most clicks in a subpath that starts there


class Subpaths(NamedTuple):
    """Some subpaths, in order of their first step."""

    starts: NDArray[np.int64]
    lengths: NDArray[np.int64]

    def where(self, kept: Indexes) -> "Subpaths":
        return Subpaths(self.starts[kept], self.lengths[kept])

    def within(self, reach: Reach) -> "Subpaths":
        return self.where(self.lengths <= reach[self.starts])


class PairCounts(NamedTuple):
    """Pairs of a source and a target that subpaths join. Either may be a page or a page type."""

    sources: NDArray[np.int64]
    targets: NDArray[np.int64]
    visitors: Counts  # distinct, at any pace
    passing: Counts  # those of them who did not stop to read
    skipped: Counts  # the steps inside the first subpath of each of those, summed
    seen: int  # how many pairs were joined at all

    def where(self, kept: Indexes) -> "PairCounts":
        sources, targets, visitors, passing, skipped = (column[kept] for column in self[:-1])
        return PairCounts(sources, targets, visitors, passing, skipped, self.seen)


def reach_of(goes_on: StepMask, skippable: StepMask) -> Reach:
    """How far subpaths reach that start on a step which goes on, and skip only skippable ones."""
    positions = np.arange(len(goes_on), dtype=np.int32)
    stops = np.where(skippable, np.int32(len(goes_on)), positions)
    next_stop = np.roll(np.minimum.accumulate(stops[::-1])[::-1], -1)
    return np.where(goes_on, np.minimum(next_stop - positions, MAX_LENGTH), 0).astype(np.int8)


def find_subpaths(
    routes: Routes, ends: Indexes, target_of: Indexes, reach: Reach, lengths: tuple[int, int]
) -> Subpaths:
    """The subpaths that end at one of the steps `ends`, and have from and to `lengths` clicks.

    `target_of` gives, for the page on which a subpath starts, the page on which it must end. That
    may be ANY_PAGE, or NO_PAGE.
    """
    keys = np.empty(len(ends), dtype=np.int64)
    while (count := _find_subpaths(routes.pages, ends, target_of, reach, lengths, keys)) > len(
        keys
    ):
        keys = np.empty(count, dtype=np.int64)
    return Subpaths(*split_keys(np.sort(keys[:count])))


def shortest_of_each(owners: Indexes, subpaths: Subpaths) -> Subpaths:
    """One subpath for each owner, such as a route: its shortest, and of those the first."""
    by_length = np.argsort(subpaths.lengths, kind="stable")
    return subpaths.where(by_length[np.unique(owners[by_length], return_index=True)[1]])


def count_pairs(
    routes: Routes, sources: Columns, targets: Columns, reaches: Columns, limit: int, minimum: int
) -> PairCounts:
    """Count the visitors who went from each source to each target in 2 to `limit` clicks.

    `sources` is the steps by source, from `group_steps`. `targets` holds each step's target, or a
    negative number, and each step's key: a subpath counts only if its two ends have the same one.
    `reaches` is the reach at any pace, and without reading.

    Pairs with fewer than `minimum` visitors are left out. It goes source by source, so memory grows
    only with the pairs that are kept.
    """
    room = INITIAL_CAPACITY
    while True:
        found = np.empty((room, 5), dtype=np.int64)
        scratch = np.zeros((targets[0].max(initial=0) + 1, 6), dtype=np.int32)
        steps = (routes.visitors, *targets, *reaches)
        kept, seen = _count_pairs(sources, steps, limit, minimum, scratch, found)
        if kept <= room:
            return PairCounts._make((*found[:kept].T, seen))
        room = kept


@kernel
def _find_subpaths(
    pages: PageIds,
    ends: Indexes,
    target_of: Indexes,
    reach: Reach,
    lengths: tuple[int, int],
    keys: PairKeys,
) -> int:
    """Write each subpath's start and length to `keys` while it has room, and return their count."""
    count = 0
    for end in ends:
        for length in range(lengths[0], min(lengths[1], end) + 1):
            start = np.int64(end) - length
            target = target_of[pages[start]]
            if (target == pages[end] or target == ANY_PAGE) and length <= reach[start]:
                if count < len(keys):
                    keys[count] = start << TARGET_BITS | length
                count += 1
    return count


@kernel
def _count_pairs(
    sources: Columns, steps: Columns, limit: int, minimum: int, scratch: Indexes, found: Indexes
) -> tuple[int, int]:
    """Write a row of `PairCounts` to `found` for each pair that qualifies, while it has room."""
    offsets, views = sources
    visitor_of, targets, keys, at_any_pace, without_reading = steps
    # Columns, so that one target's counts share a cache line.
    visitors, passing, skipped = scratch[:, 0], scratch[:, 1], scratch[:, 2]
    last_visitor, last_passing, touched = scratch[:, 3], scratch[:, 4], scratch[:, 5]
    kept = seen = 0
    for source in range(len(offsets) - 1):
        count = 0
        for start in views[offsets[source] : offsets[source + 1]]:
            for length in range(2, min(at_any_pace[start], limit) + 1):
                target, visitor = targets[start + length], visitor_of[start] + 1
                if target < 0 or keys[start] != keys[start + length]:
                    continue
                if visitors[target] == 0:
                    touched[count] = target
                    count += 1
                visitors[target] += last_visitor[target] != visitor
                last_visitor[target] = visitor
                if length <= without_reading[start] and last_passing[target] != visitor:
                    last_passing[target] = visitor
                    passing[target] += 1
                    skipped[target] += length - 1
        for target in touched[:count]:
            if visitors[target] >= minimum:
                if kept < len(found):
                    found[kept, 0], found[kept, 1] = source, target
                    for column in range(3):
                        found[kept, 2 + column] = scratch[target, column]
                kept += 1
            for column in range(5):
                scratch[target, column] = 0
        seen += count
    return kept, seen
