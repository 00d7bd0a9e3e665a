"""What a multi-vertex can stand for: a plain vertex's label, or a pattern found so far."""

from dataclasses import replace

import numpy as np

from miners._core.arrays import select_graphs, spans
from miners._core.graphs import GraphSet, Int64s
from miners._grew.canonical.forms import Code, Forms, codes_of


class _Growing:
    """An array that doubles its room when it is full."""

    def __init__(self, first: np.ndarray) -> None:
        self._room = self.filled = first

    def extend(self, more: np.ndarray) -> None:
        start, end = len(self.filled), len(self.filled) + len(more)
        if end > len(self._room):
            self._room = np.empty(2 * end, self._room.dtype)
            self._room[:start] = self.filled
        self._room[start:end] = more
        self.filled = self._room[:end]


class Shapes:
    """Shapes in canonical form. The first `plain_count` are the vertex labels.

    A port is an endpoint identifier that holds across shapes: the place in `table` of the first
    vertex of an orbit. So vertices that a shape's automorphisms swap have one port.
    """

    def __init__(self, graphs: GraphSet) -> None:
        self._graphs = graphs
        self.plain_count = count = len(graphs.vertex_label_names)
        self.numbers: dict[Code, int] = {}
        self._ports = _Growing(np.arange(count, dtype=np.int32))
        self._port_sizes = _Growing(np.ones(count, np.int32))
        self._columns = {
            "vertex_offsets": _Growing(np.arange(count + 1)),
            "vertex_labels": _Growing(np.arange(count, dtype=np.int32)),
            "edge_offsets": _Growing(np.zeros(count + 1, np.int64)),
            "edge_sources": _Growing(np.zeros(0, np.int32)),
            "edge_targets": _Growing(np.zeros(0, np.int32)),
            "edge_labels": _Growing(np.zeros(0, np.int32)),
            "weights": _Growing(np.zeros(count, np.int64)),
        }

    @property
    def table(self) -> GraphSet:
        columns: dict = {name: column.filled for name, column in self._columns.items()}
        return replace(self._graphs, vertex_ids=None, **columns)

    @property
    def ports(self) -> np.ndarray:
        """The port of each vertex of `table`."""
        return self._ports.filled

    @property
    def port_sizes(self) -> np.ndarray:
        """How many of its shape's vertices share each port."""
        return self._port_sizes.filled

    def sizes_of(self, shapes: np.ndarray) -> Int64s:
        offsets = self._columns["vertex_offsets"].filled
        return offsets[shapes + 1] - offsets[shapes]

    def number(self, forms: Forms) -> Int64s:
        """Each form's shape, which is added if it is new."""
        known, plain_count = self.numbers, self.plain_count
        first_new = plain_count + len(known)
        codes = codes_of(forms.graphs)
        shapes = np.array([known.setdefault(code, plain_count + len(known)) for code in codes])
        distinct, firsts = np.unique(shapes, return_index=True)
        self._add(forms, firsts[distinct >= first_new])
        return shapes

    def _add(self, forms: Forms, chosen: Int64s) -> None:
        new = select_graphs(forms.graphs, chosen)
        sizes = np.diff(new.vertex_offsets)
        orbits = forms.orbits[spans(forms.graphs.vertex_offsets[chosen], sizes)]
        ports = orbits + np.repeat(new.vertex_offsets[:-1], sizes)
        self._ports.extend(ports + len(self.ports))
        self._port_sizes.extend(np.bincount(ports, minlength=len(ports)))
        for name, column in self._columns.items():
            more = getattr(new, name)
            column.extend(more[1:] + column.filled[-1] if name.endswith("offsets") else more)
