"""Rules out, 64 graphs at a time, those that lack some vertex or edge of a pattern."""

import numpy as np

from miners._core.feature_table import FeatureTable, collect, features_of, intersect, mark_graphs
from miners._core.graphs import GraphSet, Int64s, offsets_of
from miners._core.kernels import as_index, kernel
from miners._core.kernels.intrinsics import trailing_zeros

_MOST_REPEATS = 8
# Beyond this many words in all, features share bitsets.
MAX_WORDS = 1 << 23


class GraphFilter:
    """Finds the graphs that may hold a pattern. If it `is_exact`, all of them do.

    That needs labels to be unique, so that a pattern can lie in a graph in only one way. Patterns
    that are not `induced` must have no parallel edges.
    """

    def __init__(
        self, patterns: GraphSet, graphs: GraphSet, numbers: tuple[Int64s, Int64s], induced: bool
    ) -> None:
        self._patterns = features_of(patterns, *numbers)
        edge_labels = len(graphs.edge_label_names)
        hosts = features_of(
            graphs, np.arange(len(graphs.vertex_label_names)), np.arange(edge_labels)
        )
        is_unique = graphs.has_unique_labels and patterns.has_unique_labels
        repeats, words = 1 if is_unique else _MOST_REPEATS, len(graphs) // 64 + 1
        slots, count = 256, -1
        while count < 0:
            slots *= 4
            keys, numbering, seen = np.zeros((slots, 3), np.int64), *np.zeros((2, slots), np.int64)
            table = FeatureTable(keys, numbering, seen, repeats, np.zeros((1, 1), np.int64))
            count = collect(self._patterns, table, 0, False)
            if count >= 0 and induced and is_unique:  # The edges that a pattern may forbid.
                count = collect(hosts, table, count, True)
        rows = max(1, min(count * repeats, MAX_WORDS // words))
        self._table = table._replace(bits=np.zeros((rows, words), np.int64))
        self.is_exact = mark_graphs(hosts, self._table) and is_unique and rows >= count
        self._forbidden_labels = edge_labels if induced and self.is_exact else 0

    def candidates(self, first: int, end: int) -> tuple[Int64s, Int64s]:
        """List the graphs that pass for the patterns `first:end`, as a `ListGraphs` does."""
        passed = np.full((end - first, self._table.bits.shape[1]), -1, np.int64)
        table = self._table._replace(seen=np.zeros_like(self._table.seen))
        intersect(self._patterns, first, table, self._forbidden_labels, passed)
        offsets = offsets_of(np.bitwise_count(passed.view(np.uint64)).sum(axis=1, dtype=np.int64))
        graphs = np.empty(offsets[-1], np.int64)
        _list_bits(passed, graphs)
        return offsets, graphs


@kernel
def _list_bits(bitsets: Int64s, positions: Int64s) -> None:
    count = 0
    for row in range(len(bitsets)):
        for word in range(bitsets.shape[1]):
            bits = bitsets[row, word]
            while bits:
                positions[as_index(count)] = 64 * word + trailing_zeros(bits)
                bits, count = bits & (bits - 1), count + 1
