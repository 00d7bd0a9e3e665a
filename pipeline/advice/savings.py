"""Clicks saved: a route's steps, less its shortest way through with the new links."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.advice.detours import Spans
from pipeline.advice.routes import Routes


class Gain(NamedTuple):
    """What one more link saves, for each visitor whom it helps."""

    clicks: NDArray[np.int64]
    sessions: NDArray[np.int64]

    @property
    def total(self) -> int:
        return int(self.clicks.sum())


class Savings:
    """A growing set of new links."""

    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        # Bit n of a step's entry: a new link leads from it to n steps ahead.
        self._jumps = np.zeros(len(routes.pages), dtype=np.int64)
        self._best = np.zeros(np.diff(routes.offsets).max(initial=0) + 1, dtype=np.int64)

    def gain(self, spans: Spans) -> Gain:
        """On top of the links so far."""
        found = Gain(*(np.zeros(len(spans.starts), dtype=np.int64) for _ in Gain._fields))
        helped = _gain(self._routes, self._jumps, spans, self._best, found)
        return Gain(found.clicks[:helped], found.sessions[:helped])

    def add(self, spans: Spans) -> Gain:
        gain = self.gain(spans)
        np.bitwise_or.at(self._jumps, spans.starts, 1 << spans.lengths)
        return gain


@kernel
def _gain(
    routes: Routes, jumps: NDArray[np.int64], spans: Spans, best: NDArray[np.int64], found: Gain
) -> int:
    helped, last_visitor, span = 0, -1, 0
    while span < len(spans.starts):
        route = routes.route_of[spans.starts[span]]
        first, end = routes.offsets[route], routes.offsets[route + 1]
        before = _most_saved(jumps[first:end], best)
        first_span = span
        while span < len(spans.starts) and spans.starts[span] < end:
            jumps[spans.starts[span]] ^= 1 << spans.lengths[span]
            span += 1
        clicks = _most_saved(jumps[first:end], best) - before
        for tried in range(first_span, span):
            jumps[spans.starts[tried]] ^= 1 << spans.lengths[tried]
        if clicks > 0:
            if routes.visitors[route] != last_visitor:
                last_visitor = routes.visitors[route]
                helped += 1
            found.clicks[helped - 1] += clicks
            found.sessions[helped - 1] += 1
    return helped


@kernel
def _most_saved(jumps: NDArray[np.int64], best: NDArray[np.int64]) -> int:
    """`best[step]` becomes the most that can be saved from that step on."""
    best[len(jumps)] = 0
    for step in range(len(jumps) - 1, -1, -1):
        best[step] = best[step + 1]
        length = 2
        while jumps[step] >> length:
            if jumps[step] >> length & 1:
                best[step] = max(best[step], length - 1 + best[step + length])
            length += 1
    return best[0]
