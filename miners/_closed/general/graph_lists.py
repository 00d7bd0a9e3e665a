"""The graphs that hold each pattern, which the search knows anyway and keeps for `Pattern.graphs`.

A list is stored as the gaps between its graphs, then a 0. A gap takes a byte for every seven of its
bits, with the top bit set in all but the last. So most graphs take one byte.
"""

from dataclasses import dataclass

import numpy as np

from miners._closed.patterns import LIST_BYTES, Bytes, FoundPatterns, PatternBuffer
from miners._core.graphs import Int64s
from miners._core.kernels import as_index, as_int, kernel, kernel_helper

_MORE = 128


@dataclass(frozen=True)
class StoredLists:
    """Lists the graphs of the patterns `order` of `found`, for a `GraphLookup`."""

    found: FoundPatterns
    order: Int64s

    def __call__(self, first: int, end: int) -> tuple[Int64s, Int64s]:
        chosen = self.order[first:end]
        starts, text = self.found.list_starts[chosen], self.found.graph_lists
        offsets = np.zeros(len(chosen) + 1, np.int64)
        # No graph in a list weighs less than 1, and none takes less than a byte.
        graphs = np.empty(np.minimum(self.found.supports[chosen], len(text)).sum(), np.int64)
        _read_lists(text, starts, offsets, graphs)
        return offsets, graphs[: offsets[-1]]


def most_list_bytes(graph_count: int) -> int:
    """No gap takes more bytes than it is long."""
    return graph_count + 1


@kernel_helper
def write_list(buffer: PatternBuffer, graphs: Int64s) -> int:
    """Append a rising list of graphs to the buffer, and return where it starts."""
    start = end = buffer.used[LIST_BYTES]
    previous = -1
    for graph in graphs:
        gap, previous = graph - previous, graph
        while gap >= _MORE:
            buffer.graph_lists[as_index(end)] = _MORE + gap % _MORE
            gap, end = gap // _MORE, end + 1
        buffer.graph_lists[as_index(end)] = gap
        end += 1
    buffer.graph_lists[end], buffer.used[LIST_BYTES] = 0, end + 1
    return start


@kernel
def _read_lists(text: Bytes, starts: Int64s, offsets: Int64s, graphs: Int64s) -> None:
    count = 0
    for pattern in range(len(starts)):
        position, graph, scale = starts[pattern], -1, 1
        while text[as_index(position)]:
            byte = as_int(text[as_index(position)])
            graph += (byte & (_MORE - 1)) * scale
            graphs[as_index(count)] = graph
            count += byte < _MORE
            position, scale = position + 1, 1 if byte < _MORE else scale * _MORE
        offsets[pattern + 1] = count
