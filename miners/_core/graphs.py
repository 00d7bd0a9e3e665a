"""Labelled graphs packed into flat arrays, which is the form that kernels read."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from miners._core.input_checks import listed_graphs, warn, warn_of_absent_labels
from miners._core.kernels import kernel

if TYPE_CHECKING:
    import networkx as nx

Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
UInt32s = NDArray[np.uint32]
Nodes = tuple[Hashable, ...]
Edges = tuple[tuple[int, int, Hashable], ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphSet:
    """A collection of labelled graphs, packed into flat arrays.

    `read_graphs` returns one, and every miner takes one in place of NetworkX graphs. Its `len` is
    the number of graphs, and an index gives one of them as a NetworkX graph. Treat the arrays as
    read-only.

    Attributes
    ----------
    directed : bool
        Whether the edges have a direction. An undirected edge is listed once.
    vertex_offsets, edge_offsets : int64 arrays
        Graph g has the vertices `vertex_offsets[g]:vertex_offsets[g + 1]`, and edges likewise.
    vertex_labels, edge_labels : int32 arrays
        Each label, as an index into `vertex_label_names` or `edge_label_names`.
    edge_sources, edge_targets : int32 arrays
        The ends of each edge, counted from its graph's first vertex.
    weights : int64 array
        How many times each graph counts towards support.
    vertex_label_names, edge_label_names : sequences
        The distinct labels.
    vertex_ids : sequence or None
        The input's id for every vertex. With None, a vertex's id is its index in its graph.
    classes : sequence or None
        Each graph's class, if the file gives them.

    Examples
    --------
    >>> import miners, pathlib
    >>> _ = pathlib.Path("co.gsp").write_text("t # 0\\nv 0 C\\nv 1 O\\ne 0 1 double\\n")
    >>> graphs = miners.read_graphs("co.gsp")
    >>> len(graphs), graphs.total_weight, graphs.has_unique_labels
    (1, 1, True)
    >>> graphs.unpack(0)
    (('C', 'O'), ((0, 1, 'double'),))
    >>> graphs.vertex_id(0, 1)
    1
    >>> graphs.to_networkx()[0].edges[0, 1]
    {'label': 'double'}
    """

    directed: bool
    vertex_offsets: Int64s
    vertex_labels: Int32s
    edge_offsets: Int64s
    edge_sources: Int32s
    edge_targets: Int32s
    edge_labels: Int32s
    weights: Int64s
    vertex_label_names: Sequence[Hashable]
    edge_label_names: Sequence[Hashable]
    vertex_ids: Sequence[Hashable] | None = None
    classes: Sequence[Hashable] | None = None

    def __len__(self) -> int:
        return len(self.weights)

    def __iter__(self) -> Iterator[nx.Graph]:
        return (self[graph] for graph in range(len(self)))

    def __getitem__(self, index: int | slice) -> nx.Graph | list[nx.Graph]:
        if isinstance(index, slice):
            return [self[graph] for graph in range(len(self))[index]]
        graph = range(len(self))[index]
        return labelled_graph(*self.unpack(graph), self.directed, partial(self.vertex_id, graph))

    @property
    def total_weight(self) -> int:
        """The sum of the weights: the total that a percentage of support refers to."""
        return int(self.weights.sum())

    @cached_property
    def has_unique_labels(self) -> bool:
        """Whether no graph repeats a vertex label, which spares the miners isomorphism tests."""
        latest_graph = np.full(len(self.vertex_label_names), -1)
        return not _repeats_a_label(self.vertex_offsets, self.vertex_labels, latest_graph)

    def vertex_id(self, graph: int, vertex: int) -> Hashable:
        """Look up the id that a vertex had in the input.

        Parameters
        ----------
        graph, vertex : int
            The graph's position in the set, and the vertex's position in that graph.

        Returns
        -------
        hashable
            The id, or `vertex` itself if the set keeps no ids.
        """
        if self.vertex_ids is None:
            return vertex
        return self.vertex_ids[self.vertex_offsets[graph] + vertex]

    def to_networkx(self) -> list[nx.Graph]:
        """Convert the graphs to NetworkX.

        Returns
        -------
        list of networkx.Graph
            The graphs, with the input's vertex ids and with labels in the attribute `label`. One
            with parallel edges is a multigraph.
        """
        return self[:]

    def unpack(self, graph: int) -> tuple[Nodes, Edges]:
        """Read one graph out of the arrays.

        Parameters
        ----------
        graph : int
            The graph's position, from 0.

        Returns
        -------
        nodes : tuple
            The vertex labels.
        edges : tuple
            A (source index, target index, label) triple for each edge.

        Raises
        ------
        IndexError
            If `graph` is past the last graph.
        """
        vertices = slice(self.vertex_offsets[graph], self.vertex_offsets[graph + 1])
        edges = slice(self.edge_offsets[graph], self.edge_offsets[graph + 1])
        nodes = tuple(self.vertex_label_names[label] for label in self.vertex_labels[vertices])
        labels = [self.edge_label_names[label] for label in self.edge_labels[edges]]
        ends = self.edge_sources[edges].tolist(), self.edge_targets[edges].tolist()
        return nodes, tuple(zip(*ends, labels, strict=True))


@kernel
def _repeats_a_label(offsets: Int64s, labels: Int32s, latest_graph: Int64s) -> bool:
    for graph in range(len(offsets) - 1):
        for vertex in range(offsets[graph], offsets[graph + 1]):
            if latest_graph[labels[vertex]] == graph:
                return True
            latest_graph[labels[vertex]] = graph
    return False


def labelled_graph(
    nodes: Nodes, edges: Edges, directed: bool, vertex_id: Callable[[int], Hashable] = int
) -> nx.Graph:
    """Build a NetworkX graph with `label` attributes: a multigraph only if edges are parallel."""
    import networkx as nx

    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from((vertex_id(index), {"label": label}) for index, label in enumerate(nodes))
    graph.add_edges_from((vertex_id(u), vertex_id(v), {"label": label}) for u, v, label in edges)
    simple = nx.DiGraph(graph) if directed else nx.Graph(graph)
    return simple if simple.number_of_edges() == len(edges) else graph


def as_graph_set(
    graphs: GraphSet | Iterable[nx.Graph], node_label: str = "label", edge_label: str = "label"
) -> GraphSet:
    """Pack NetworkX graphs. A vertex or edge without the label attribute is labelled ""."""
    if isinstance(graphs, GraphSet):
        if (node_label, edge_label) != ("label", "label"):
            warn("node_label and edge_label have no effect on a GraphSet: pass them to read_graphs")
        return graphs
    listed = listed_graphs(graphs)
    warn_of_absent_labels(listed, node_label, edge_label)
    directions = {graph.is_directed() for graph in listed}
    if len(directions) > 1:
        raise ValueError("directed and undirected graphs are mixed: convert them to one kind")

    vertices = [row for graph in listed for row in graph.nodes(data=node_label, default="")]
    edges = []
    for graph in listed:
        index = {vertex: position for position, vertex in enumerate(graph)}
        rows = graph.edges(data=edge_label, default="")
        edges += [(index[source], index[target], label) for source, target, label in rows]
    vertex_labels, vertex_label_names = number_labels([label for _, label in vertices])
    edge_labels, edge_label_names = number_labels([label for _, _, label in edges])
    return GraphSet(
        directed=True in directions,
        vertex_offsets=offsets_of([len(graph) for graph in listed]),
        vertex_labels=vertex_labels,
        edge_offsets=offsets_of([graph.number_of_edges() for graph in listed]),
        edge_sources=np.array([edge[0] for edge in edges], np.int32),
        edge_targets=np.array([edge[1] for edge in edges], np.int32),
        edge_labels=edge_labels,
        weights=np.ones(len(listed), np.int64),
        vertex_label_names=vertex_label_names,
        edge_label_names=edge_label_names,
        vertex_ids=[vertex for vertex, _ in vertices],
    )


def number_labels(labels: Sequence[Hashable]) -> tuple[Int32s, list[Hashable]]:
    """Return each label's number, and the distinct labels. Input order does not affect them."""
    names = sorted(set(labels), key=lambda name: (str(name), type(name).__name__))
    numbers = {name: number for number, name in enumerate(names)}
    return np.array([numbers[label] for label in labels], np.int32), names


def offsets_of(sizes: Sequence[int] | NDArray[np.integer]) -> Int64s:
    """Where each part starts when parts of these sizes are concatenated, and then the total."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets
