"""The patterns that one run has found, which serve as the labels of multi-vertices (§3.1).

The paper identifies an edge's endpoint by its rank in the pattern's canonical order. That splits
the extensions of a symmetric pattern among several edge types, each of which may be too rare. So
here an endpoint is identified by its orbit: the set of vertices that the pattern's automorphisms
can map it to.
"""

from dataclasses import replace

import numpy as np

from miners._core.arrays import concatenated_ranges, select_graphs
from miners._core.graphs import GraphSet, Int64s
from miners._grew.canonical.forms import CanonicalCode, CanonicalForms, codes_of


class _GrowingArray:
    """An array that can be appended to in amortised constant time. `filled` is its content."""

    def __init__(self, first: np.ndarray) -> None:
        self._buffer = self.filled = first

    def extend(self, more: np.ndarray) -> None:
        start, end = len(self.filled), len(self.filled) + len(more)
        if end > len(self._buffer):
            self._buffer = np.empty(2 * end, self._buffer.dtype)
            self._buffer[:start] = self.filled
        self._buffer[start:end] = more
        self.filled = self._buffer[:end]


class PatternCatalogue:
    """Numbers distinct patterns, and keeps each in canonical form with its orbits.

    The first `plain_count` patterns are single vertices, one for each vertex label. `ids` gives the
    number of every later one by its canonical code.

    An orbit is numbered by the position of its first vertex among all the vertices of `table`. So
    an orbit's number tells its pattern too.
    """

    def __init__(self, graphs: GraphSet) -> None:
        self._graphs = graphs
        self.plain_count = count = len(graphs.vertex_label_names)
        self.ids: dict[CanonicalCode, int] = {}
        self._orbits = _GrowingArray(np.arange(count, dtype=np.int32))
        self._orbit_sizes = _GrowingArray(np.ones(count, np.int32))
        self._columns = {
            "vertex_offsets": _GrowingArray(np.arange(count + 1)),
            "vertex_labels": _GrowingArray(np.arange(count, dtype=np.int32)),
            "edge_offsets": _GrowingArray(np.zeros(count + 1, np.int64)),
            "edge_sources": _GrowingArray(np.zeros(0, np.int32)),
            "edge_targets": _GrowingArray(np.zeros(0, np.int32)),
            "edge_labels": _GrowingArray(np.zeros(0, np.int32)),
            "weights": _GrowingArray(np.zeros(count, np.int64)),
        }

    @property
    def table(self) -> GraphSet:
        """All the patterns, as graphs in the order of their numbers."""
        columns: dict = {name: column.filled for name, column in self._columns.items()}
        return replace(self._graphs, vertex_ids=None, **columns)

    @property
    def orbits(self) -> np.ndarray:
        """The orbit of each vertex of `table`."""
        return self._orbits.filled

    @property
    def orbit_sizes(self) -> np.ndarray:
        """The number of vertices in each orbit, indexed by the orbit's number."""
        return self._orbit_sizes.filled

    def sizes_of(self, patterns: np.ndarray) -> Int64s:
        """Return the number of vertices in each of these patterns."""
        offsets = self._columns["vertex_offsets"].filled
        return offsets[patterns + 1] - offsets[patterns]

    def register(self, forms: CanonicalForms) -> Int64s:
        """Return the pattern number of each form, adding those that are new."""
        known, plain_count = self.ids, self.plain_count
        first_new = plain_count + len(known)
        codes = codes_of(forms.graphs)
        patterns = np.array([known.setdefault(code, plain_count + len(known)) for code in codes])
        distinct, firsts = np.unique(patterns, return_index=True)
        self._add(forms, firsts[distinct >= first_new])
        return patterns

    def _add(self, forms: CanonicalForms, chosen: Int64s) -> None:
        new = select_graphs(forms.graphs, chosen)
        sizes = np.diff(new.vertex_offsets)
        orbits = forms.orbits[concatenated_ranges(forms.graphs.vertex_offsets[chosen], sizes)]
        orbits += np.repeat(new.vertex_offsets[:-1], sizes)
        self._orbits.extend(orbits + len(self.orbits))
        self._orbit_sizes.extend(np.bincount(orbits, minlength=len(orbits)))
        for name, column in self._columns.items():
            more = getattr(new, name)
            column.extend(more[1:] + column.filled[-1] if name.endswith("offsets") else more)
