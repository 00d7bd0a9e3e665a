"""Answers `Pattern.graphs`, reading ahead when the patterns are asked in order.

One call to a kernel costs more than finding a pattern did. So a run of requests in order fetches
ever longer runs of patterns, while a single request pays for just its own.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from miners._core.graphs import Int64s

# Takes the patterns `first:end`, and may serve fewer, but at least one. Returns offsets and graphs:
# the graphs of the n-th of those patterns are `graphs[offsets[n]:offsets[n + 1]]`, in rising order.
ListGraphs = Callable[[int, int], tuple[Int64s, Int64s]]

# A run stops growing when its lists hold about this many graphs.
_GRAPHS_PER_RUN = 1 << 17


class GraphLookup:
    """Keeps the lists of the latest run of patterns."""

    def __init__(self, list_graphs: ListGraphs, graph_count: int) -> None:
        self._list_graphs, self._graph_count = list_graphs, graph_count
        # The first pattern, offsets and graphs, in one tuple so that threads see them together.
        self._run: tuple[int, list[int], np.ndarray] | None = None

    def graphs_of(self, index: int) -> list[int]:
        run = self._run
        if run is None or not 0 <= index - run[0] < len(run[1]) - 1:
            run = self._run = self._fetch(index)
        first, offsets, graphs = run
        return graphs[offsets[index - first] : offsets[index - first + 1]].tolist()

    def _fetch(self, index: int) -> tuple[int, list[int], np.ndarray]:
        count = 1
        if self._run:
            first, known, graphs = self._run
            if index == first + len(known) - 1:
                count = (len(known) - 1) * (2 if len(graphs) + len(known) < _GRAPHS_PER_RUN else 1)
        offsets, graphs = self._list_graphs(index, index + count)
        return index, offsets.tolist(), self._positions.take(graphs)

    @cached_property
    def _positions(self) -> np.ndarray:
        """One Python integer for each graph. Sharing them saves a list time and memory."""
        return np.arange(self._graph_count).astype(object)
