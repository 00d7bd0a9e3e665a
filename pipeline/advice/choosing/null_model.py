"""The null model: how often one page would lead to another if visitors clicked at random.

A random walker leaves each page the way that a random one of its real views was left. That is a
first-order Markov chain: it keeps the popularity of every page and link, and forgets only where it
came from.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.advice.navigation.routes import Indexes, PageIds, Routes, StepMask
from pipeline.site.page_pairs import Counts, PairKeys, split_keys

NOWHERE = -1
WALKS_PER_VIEW, MIN_WALKS, MAX_WALKS = 4, 1_500, 12_000
MIN_LIFT = 3.0  # a significant count is at least this many times the expected one
FAMILYWISE_ERROR = 0.2  # the bound on the chance that luck alone makes any pair significant
# Knuth's MMIX generator. Its own arithmetic keeps results the same on every machine.
MULTIPLIER, INCREMENT = 6364136223846793005, 1442695040888963407
Moves = NDArray[np.int32]  # `next_page << FLAG_BITS`, plus the flags of the view that is left
SKIPPABLE, QUICK, FLAG_BITS = 1, 2, 2
Estimates = NDArray[np.float64]  # expected counts


class ExpectedArrivals(NamedTuple):
    """For each pair, how many of its source's views would lead to its target by chance."""

    at_any_pace: Estimates
    passing: Estimates  # without reading on the way


def expected_arrivals(
    routes: Routes, keys: PairKeys, next_pages: PageIds, skippable: StepMask, limit: int
) -> ExpectedArrivals:
    """Estimate each pair's chance count by seeded random walks of up to `limit` clicks.

    `next_pages` gives the page after each step, or NOWHERE. A walk ends at a step that is not
    skippable.
    """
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
        # Add-one smoothing: no arrival in so few walks does not show that none is possible.
        expected[:, ours] = (arrivals[:2] + 1) / walks * views[source]
    return ExpectedArrivals(*expected)


def exceeds_chance(observed: Counts, expected: Estimates, pairs_seen: int) -> NDArray[np.bool_]:
    """Whether each count is significantly above its expected value.

    The test is Chernoff's bound on a Poisson count, with a Bonferroni correction for the number of
    pairs that were seen.
    """
    surprise = observed * np.log(observed / expected) - (observed - expected)
    threshold = np.log(max(pairs_seen, 100) / FAMILYWISE_ERROR)
    return (observed >= MIN_LIFT * expected) & (surprise >= threshold)


@kernel
def _walk(view_offsets: Indexes, moves: Moves, source: int, paths: Moves) -> None:
    """Fill `paths[step, walker]` with the moves of random walks from `source`.

    All walkers take each step together, so that their memory reads overlap.
    """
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
def _count_arrivals(paths: Moves, slots: Indexes, counts: Counts) -> None:
    """Count the walkers that reach each target: at any pace, and without reading on the way.

    `slots` gives a target page's column in `counts`. The third row is scratch space.
    """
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
