"""How often a pair would turn up if visitors had no aim.

An aimless walker leaves each page the way that a random one of its real views was left. So it
keeps the popularity of every page and link, and forgets only where it came from.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._kernel import kernel
from pipeline.advice.pairs import Keys, split_keys
from pipeline.advice.routes import Routes

NOWHERE = -1
WALKS_PER_VIEW, MIN_WALKS, MAX_WALKS = 8, 2_000, 12_000
# Beyond chance takes this many times what the walkers make, and more than luck among all pairs.
MIN_LIFT = 3.0
# Knuth's MMIX generator. Its own arithmetic keeps results the same on every machine.
MULTIPLIER, INCREMENT = 6364136223846793005, 1442695040888963407


class _Chain(NamedTuple):
    """For each view, in the order of `Routes.views`."""

    view_offsets: NDArray[np.int64]
    first_move: NDArray[np.int32]  # the next page if a span can start with this view
    later_move: NDArray[np.int32]  # the next page if a span can pass over it
    is_quick: NDArray[np.bool_]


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
    first_move = next_pages[routes.views]
    later_move = np.where(skippable[routes.views], first_move, np.int32(NOWHERE))
    chain = _Chain(routes.view_offsets, first_move, later_move, routes.is_quick[routes.views])
    views = np.diff(routes.view_offsets)
    sources, targets = split_keys(keys)
    expected = np.zeros((2, len(keys)))
    for source in np.unique(sources).tolist():
        walks = min(max(WALKS_PER_VIEW * int(views[source]), MIN_WALKS), MAX_WALKS)
        counts = np.zeros((3, len(views)), dtype=np.int32)
        _walk(chain, source, walks, limit, counts)
        ours = sources == source
        # One more arrival, since none in so few walks does not show that none is possible.
        expected[:, ours] = (counts[:2, targets[ours]] + 1) / walks * views[source]
    return Expected(*expected)


def is_beyond_chance(
    observed: NDArray[np.int64], expected: NDArray[np.float64], pairs_seen: int
) -> NDArray[np.bool_]:
    """Chernoff's bound on a Poisson count, corrected for the number of pairs that were seen."""
    surprise = observed * np.log(observed / expected) - (observed - expected)
    return (observed >= MIN_LIFT * expected) & (surprise >= np.log(max(pairs_seen, 100)))


@kernel
def _walk(chain: _Chain, source: int, walks: int, limit: int, counts: NDArray[np.int32]) -> None:
    arrivals, passing_arrivals, last_walk = counts[0], counts[1], counts[2]
    state = np.uint64(source)
    for walk in range(1, walks + 1):
        page, is_passing = source, True
        for step in range(limit):
            state = state * np.uint64(MULTIPLIER) + np.uint64(INCREMENT)
            first, end = chain.view_offsets[page], chain.view_offsets[page + 1]
            view = first + (np.int64(state >> np.uint64(33)) * (end - first) >> 31)
            page = chain.later_move[view] if step else chain.first_move[view]
            if page == NOWHERE:
                break
            is_passing &= step == 0 or chain.is_quick[view]
            if last_walk[page] != walk:
                last_walk[page] = walk
                arrivals[page] += 1
                passing_arrivals[page] += is_passing
