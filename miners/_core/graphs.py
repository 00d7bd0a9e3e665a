"""Labelled graphs packed into flat arrays, which is the form that kernels read."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel

if TYPE_CHECKING:
    import networkx as nx

Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Nodes = tuple[Hashable, ...]
Edges = tuple[tuple[int, int, Hashable], ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphSet:
    """Graph g has the vertices `vertex_offsets[g]:vertex_offsets[g + 1]`, and edges likewise.

    Edge ends count from the graph's first vertex, and an undirected edge is listed once. Labels
    are indexes into the name lists. A graph counts `weights[g]` times towards support.
    `vertex_ids` holds the caller's name for every vertex; without it, a vertex is its index.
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

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def total_weight(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def has_unique_labels(self) -> bool:
        """No graph has two vertices with one label, so no isomorphism test is ever needed."""
        latest_graph = np.full(len(self.vertex_label_names), -1)
        return not _repeats_a_label(self.vertex_offsets, self.vertex_labels, latest_graph)

    def vertex_id(self, graph: int, vertex: int) -> Hashable:
        if self.vertex_ids is None:
            return vertex
        return self.vertex_ids[self.vertex_offsets[graph] + vertex]

    def to_networkx(self) -> list[nx.Graph]:
        """The graphs, with `label` attributes; one with parallel edges is a multigraph."""
        return [
            labelled_graph(*self.unpack(graph), self.directed, partial(self.vertex_id, graph))
            for graph in range(len(self))
        ]

    def unpack(self, graph: int) -> tuple[Nodes, Edges]:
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
        return graphs
    if hasattr(graphs, "is_directed"):
        raise TypeError("this miner takes a collection of graphs: pass [graph] for a single one")
    listed = list(graphs)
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
    """Number labels in an order that does not depend on the order of the graphs."""
    names = sorted(set(labels), key=lambda name: (str(name), type(name).__name__))
    numbers = {name: number for number, name in enumerate(names)}
    return np.array([numbers[label] for label in labels], np.int32), names


def offsets_of(sizes: Sequence[int] | NDArray[np.integer]) -> Int64s:
    """Where each of several runs starts when they are laid end to end, and where the last ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets
