"""The canonical adjacency-matrix code of one graph, in its own labels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from miners._agm.encoding.codes import EDGE_SET_BITS, EDGE_SET_MASK
from miners._core.graphs import GraphSet, as_graph_set

if TYPE_CHECKING:
    import networkx as nx

Labels = tuple[Hashable, ...]


def adjacency_code(
    graph: nx.Graph, *, node_label: str = "label", edge_label: str = "label"
) -> tuple[Labels, tuple[Labels, ...]]:
    """The sorted vertex labels, and the cells of the canonical adjacency matrix.

    Two graphs of one kind have the same code exactly when they are isomorphic. A cell lists the
    labels of the edges from one vertex to another. The cells run down each column to the
    diagonal; in a directed graph, each is followed by its mirror image.

    >>> import networkx as nx
    >>> adjacency_code(nx.Graph([(0, 1, {"label": "bond"})]))
    (('', ''), ((), ('bond',), ()))
    """
    from miners._agm.general.canonical import canonical_codes

    packed = as_graph_set([graph], node_label, edge_label)
    size, matrix = len(graph), _matrix_of(packed)
    kinds = [(label, matrix[v, v]) for v, label in enumerate(packed.vertex_labels.tolist())]
    # A code puts its highest item first, so number the items backwards to get ascending labels.
    items, edge_sets = sorted(set(kinds), reverse=True), sorted({(), *matrix.values()})
    if len(edge_sets) > EDGE_SET_MASK + 1:
        raise ValueError(f"a code takes up to {EDGE_SET_MASK:,} distinct edge labels: group them")
    numbers = {edge_set: number for number, edge_set in enumerate(edge_sets)}
    code = []
    for v in range(size):
        code.append(items.index(kinds[v]))
        code += [numbers[matrix[u, v]] << EDGE_SET_BITS | numbers[matrix[v, u]] for u in range(v)]

    canonical = iter(canonical_codes(np.array([code]), size)[0].tolist())
    labels, cells = [], []
    for vertex in range(size):
        label, loops = items[next(canonical)]
        for _ in range(vertex):
            both_ways = divmod(next(canonical), EDGE_SET_MASK + 1)
            cells += [edge_sets[number] for number in both_ways[: 1 + packed.directed]]
        labels.append(packed.vertex_label_names[label])
        cells.append(loops)
    named = (tuple(packed.edge_label_names[label] for label in cell) for cell in cells)
    return tuple(labels), tuple(named)


def _matrix_of(graph: GraphSet) -> dict[tuple[int, int], tuple[int, ...]]:
    matrix: dict[tuple[int, int], tuple[int, ...]] = defaultdict(tuple)
    edges = np.column_stack([graph.edge_labels, graph.edge_sources, graph.edge_targets])
    for label, source, target in sorted(edges.tolist()):
        matrix[source, target] += (label,)
        if not graph.directed:
            matrix[target, source] = matrix[source, target]
    return matrix
