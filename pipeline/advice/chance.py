"""How often a pair would turn up if visitors had no aim.

An aimless walker leaves each page the way that a random one of its real views was left. So it
keeps the popularity of every page and link, and forgets only where it came from.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.advice.routes import Routes
from pipeline.site.page_pairs import Keys, split_keys

NOWHERE = -1
WALKS_PER_VIEW, MIN_WALKS, MAX_WALKS = 4, 1_500, 12_000
# Beyond chance takes this many times what the walkers make, and more than luck among all pairs.
MIN_LIFT = 3.0
RISK = 0.2  # at most, that luck alone makes any pair pass
# Knuth's MMIX generator. Its own arithmetic keeps results the same on every machine.
MULTIPLIER, INCREMENT = 6364136223846793005, 1442695040888963407
# A move is the next page, shifted past two flags about the view that it leaves.
SKIPPABLE, QUICK, FLAG_BITS = 1, 2, 2


class Expected(NamedTuple):
    at_any_pace: NDArray[np.float64]
    passing: NDArray[np.float64]  # without reading on the way


def expected_spans(
    routes: Routes,
    keys: Keys,
    next_pages: NDArray[np.int32],
    skippable: NDArray[np.bool_],
    limit: int,
) -> Expected:
    """For each pair, in how many of its source's views a walker would get to its target."""
    flags = skippable * np.int8(SKIPPABLE) | routes.is_quick * np.int8(QUICK)
    moves = (next_pages << FLAG_BITS | flags)[routes.views]
    views = np.diff(routes.view_offsets)
    sources, targets = split_keys(keys)
    expected = np.zeros((2, len(keys)))
    for source in sorted(set(sources.tolist())):
        walks = min(max(WALKS_PER_VIEW * int(views[source]), MIN_WALKS), MAX_WALKS)
        paths = np.full((limit, walks), NOWHERE, dtype=np.int32)
        _walk(routes.view_offsets, moves, source, paths)
        ours = sources == source
        slots = np.full(len(views), NOWHERE, dtype=np.int32)
        slots[targets[ours]] = np.arange(np.count_nonzero(ours))
        arrivals = np.zeros((3, np.count_nonzero(ours)), dtype=np.int64)
        _count_arrivals(paths, slots, arrivals)
        # One more arrival, since none in so few walks does not show that none is possible.
        expected[:, ours] = (arrivals[:2] + 1) / walks * views[source]
    return Expected(*expected)


def is_beyond_chance(
    observed: NDArray[np.int64], expected: NDArray[np.float64], pairs_seen: int
) -> NDArray[np.bool_]:
    """Chernoff's bound on a Poisson count, corrected for the number of pairs that were seen."""
    surprise = observed * np.log(observed / expected) - (observed - expected)
    return (observed >= MIN_LIFT * expected) & (surprise >= np.log(max(pairs_seen, 100) / RISK))


@kernel
def _walk(
    view_offsets: NDArray[np.int64], moves: NDArray[np.int32], source: int, paths: NDArray[np.int32]
) -> None:
    """Fills in each walker's moves. All take a step together, so their memory reads overlap."""
    state = np.uint64(source)
    for step in range(paths.shape[0]):
        for walker in range(paths.shape[1]):
            page = source
            if step:
                before = paths[step - 1, walker]
                if before < 0 or (step > 1 and not before & SKIPPABLE):
                    continue
                page = before >> FLAG_BITS
            state = state * np.uint64(MULTIPLIER) + np.uint64(INCREMENT)
            first, end = view_offsets[page], view_offsets[page + 1]
            draw = np.int64(state >> np.uint64(33))
            paths[step, walker] = moves[first + (draw * (end - first) >> 31)]


@kernel
def _count_arrivals(
    paths: NDArray[np.int32], slots: NDArray[np.int32], counts: NDArray[np.int64]
) -> None:
    at_any_pace, passing, last_walker = counts[0], counts[1], counts[2]
    for walker in range(paths.shape[1]):
        is_passing = True
        for step in range(paths.shape[0]):
            move = paths[step, walker]
            if move < 0 or (step and not move & SKIPPABLE):
                break
            is_passing &= step == 0 or move & QUICK != 0
            slot = slots[move >> FLAG_BITS]
            if slot != NOWHERE and last_walker[slot] != walker + 1:
                last_walker[slot] = walker + 1
                at_any_pace[slot] += 1
                passing[slot] += is_passing
