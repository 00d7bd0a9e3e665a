"""The canonical adjacency-matrix code of one graph, written in its own labels.

A code reads a matrix into a sequence, column by column (2000, Definition 6). The canonical code is
the one chosen to stand for all of a graph's vertex orders (Definition 9).
"""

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
    """Compute a code that is equal for two graphs exactly when they are isomorphic.

    Compare directed graphs only with directed ones. The cells come in the order of [1]_, but the
    vertex order need not be the one with the paper's smallest code. This is meant for graphs of a
    pattern's size: a large one with many similar parts can take exponential time.

    Parameters
    ----------
    graph : networkx.Graph
        Directed or undirected. It may have self-loops and parallel edges.
    node_label, edge_label : str, default "label"
        The attributes that hold the labels. Where one is missing, the label is "".

    Returns
    -------
    labels : tuple
        The vertex labels, sorted as text.
    cells : tuple of tuple
        The canonical adjacency matrix, read down each column to the diagonal. A cell lists the
        labels of the edges from one vertex to another. In a directed graph, each cell (i, j)
        above the diagonal is followed by (j, i).

    Raises
    ------
    ValueError
        If the graph has more than 32,767 distinct edge labels.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import adjacency_code
    >>> adjacency_code(nx.Graph([(0, 1, {"label": "bond"})]))
    (('', ''), ((), ('bond',), ()))
    >>> adjacency_code(nx.path_graph(3)) == adjacency_code(nx.star_graph(2))
    True

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "An Apriori-Based Algorithm for Mining Frequent
       Substructures from Graph Data", 2000, Definitions 6 and 9.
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
    """Map each (source, target) to the sorted label numbers of its edges; () if it has none."""
    matrix: dict[tuple[int, int], tuple[int, ...]] = defaultdict(tuple)
    edges = np.column_stack([graph.edge_labels, graph.edge_sources, graph.edge_targets])
    for label, source, target in sorted(edges.tolist()):
        matrix[source, target] += (label,)
        if not graph.directed:
            matrix[target, source] = matrix[source, target]
    return matrix
