"""Counts the clicks that new links save: a route's clicks, less those of its shortest version."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.advice.navigation.routes import Columns, Routes
from pipeline.advice.navigation.subpaths import Subpaths
from pipeline.advice.parameters import HABIT_FACTOR

Jumps = NDArray[np.int64]  # for each step: bit n is set if a new link leads n steps ahead


class LinkGain(NamedTuple):
    """What one more link saves."""

    clicks: NDArray[np.int64]  # for each visitor whom it helps

    @property
    def total(self) -> int:
        return int(self.clicks.sum())

    @property
    def without_habits(self) -> float:
        """The total, less what the few visitors save who save far more than the others."""
        most = HABIT_FACTOR * np.median(self.clicks) if len(self.clicks) else 0
        return float(np.minimum(self.clicks, most).sum())


class SavingsCounter:
    """A growing set of new links, which tells what one more would save on top of them."""

    def __init__(self, routes: Routes) -> None:
        self._routes = routes.offsets, routes.route_of, routes.visitors  # Each array slows a call.
        self._jumps = np.zeros(len(routes.pages), dtype=np.int64)
        self._best = np.zeros(np.diff(routes.offsets).max(initial=0) + 1, dtype=np.int64)

    def gain(self, subpaths: Subpaths) -> LinkGain:
        """What a link over these subpaths would save on top of the links added so far."""
        clicks = np.zeros(len(subpaths.starts), dtype=np.int64)
        return LinkGain(clicks[: _gain(self._routes, self._jumps, subpaths, self._best, clicks)])

    def add(self, subpaths: Subpaths) -> LinkGain:
        """Add the link over these subpaths, and return its gain."""
        gain = self.gain(subpaths)
        np.bitwise_or.at(self._jumps, subpaths.starts, 1 << subpaths.lengths)
        return gain


@kernel
def _gain(
    routes: Columns,
    jumps: Jumps,
    subpaths: Subpaths,
    best: NDArray[np.int64],
    found: NDArray[np.int64],
) -> int:
    """Fill `found` with the savings of each visitor helped, and return how many they are.

    Each route is scored without the link and with it. `jumps` is left as it was.
    """
    offsets, route_of, visitors = routes
    helped, last_visitor, subpath = 0, -1, 0
    while subpath < len(subpaths.starts):
        route = route_of[subpaths.starts[subpath]]
        first, end = offsets[route], offsets[route + 1]
        before = _most_saved(jumps[first:end], best)
        first_subpath = subpath
        while subpath < len(subpaths.starts) and subpaths.starts[subpath] < end:
            jumps[subpaths.starts[subpath]] ^= 1 << subpaths.lengths[subpath]
            subpath += 1
        clicks = _most_saved(jumps[first:end], best) - before
        for tried in range(first_subpath, subpath):
            jumps[subpaths.starts[tried]] ^= 1 << subpaths.lengths[tried]
        if clicks > 0:
            if visitors[first] != last_visitor:
                last_visitor = visitors[first]
                helped += 1
            found[helped - 1] += clicks
    return helped


@kernel
def _most_saved(jumps: Jumps, best: NDArray[np.int64]) -> int:
    """The most clicks that `jumps` can save in one route, by dynamic programming from its end.

    `best[step]` becomes the most that can be saved from that step on.
    """
    best[len(jumps)] = 0
    for step in range(len(jumps) - 1, -1, -1):
        best[step] = best[step + 1]
        length = 2
        while jumps[step] >> length:
            if jumps[step] >> length & 1:
                best[step] = max(best[step], length - 1 + best[step + length])
            length += 1
    return best[0]
