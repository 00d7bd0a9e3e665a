"""The ways in which the AGM papers prepare graphs. Each gives a copy."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import count
from typing import TYPE_CHECKING

from miners._core.thresholds import check_counts

if TYPE_CHECKING:
    import networkx as nx


def with_distance_edges(
    graph: nx.Graph, max_distance: int = 6, *, edge_label: str = "label"
) -> nx.Graph:
    """Join vertices that are 2 to `max_distance` steps apart by an edge such as "distance 3".

    A pattern can then say how far apart its parts are, without the vertices between them. In a
    directed graph, steps follow the edges' direction.
    """
    import networkx as nx

    check_counts(max_distance=max_distance)
    copy = graph.copy()
    for source, distances in nx.all_pairs_shortest_path_length(graph, max_distance):
        for target, distance in distances.items():
            if distance >= 2 and not copy.has_edge(source, target):
                copy.add_edges_from([(source, target, {edge_label: f"distance {distance}"})])
    return copy


def with_class_vertex(graph: nx.Graph, label: Hashable, *, node_label: str = "label") -> nx.Graph:
    """Add an isolated vertex that holds a fact about the whole graph, such as "carcinogenic".

    `association_rules(result, head=[label])` then gives the structures that predict that fact.
    """
    copy = graph.copy()
    copy.add_nodes_from([(_new_vertex(copy, "class"), {node_label: label})])
    return copy


def with_edge_vertices(
    graph: nx.Graph, *, node_label: str = "label", edge_label: str = "label"
) -> nx.Graph:
    """Turn each edge's label into a vertex, such as "edge 2", on a detour between its ends.

    The edge itself stays, without a label: were it dropped, its ends would look unconnected.
    """
    copy = type(graph)()
    copy.graph.update(graph.graph)
    copy.add_nodes_from(graph.nodes(data=True))
    for source, target, label in graph.edges(data=edge_label, default=""):
        middle = _new_vertex(copy, "edge")
        copy.add_nodes_from([(middle, {node_label: f"edge {label}"})])
        copy.add_edges_from([(source, target), (source, middle)])
        if source != target or graph.is_directed():
            copy.add_edge(middle, target)
    return copy


def _new_vertex(graph: nx.Graph, kind: str) -> str:
    return next(name for number in count(len(graph)) if (name := f"{kind} {number}") not in graph)
