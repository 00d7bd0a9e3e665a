"""The ways in which the papers prepare graphs for mining (2000, section 4; 2003, section 3.1)."""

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
    """Copy a graph, adding an edge such as "distance 3" between vertices that many steps apart.

    A pattern can then say how far apart its parts are, without the vertices between them.

    Parameters
    ----------
    graph : networkx.Graph
        In a directed graph, steps follow the edges' direction.
    max_distance : int, default 6
        Vertices whose shortest path has from 2 to this many edges are joined.
    edge_label : str, default "label"
        The attribute that receives the new edges' labels.

    Returns
    -------
    networkx.Graph
        A graph of the same type, with the old edges and the new.

    Raises
    ------
    ValueError
        If `max_distance` is not a whole number of 1 or more.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import with_distance_edges
    >>> with_distance_edges(nx.path_graph(4)).edges[0, 3]
    {'label': 'distance 3'}

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "An Apriori-Based Algorithm for Mining Frequent
       Substructures from Graph Data", 2000, section 4.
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
    """Copy a graph, adding an isolated vertex that states a fact about the whole graph.

    `association_rules(result, head=[label])` then gives the structures that predict that fact.

    Parameters
    ----------
    graph : networkx.Graph
        A graph of any type.
    label : hashable
        The fact, such as "carcinogenic". Choose a label that no ordinary vertex has.
    node_label : str, default "label"
        The attribute that receives the label.

    Returns
    -------
    networkx.Graph
        A graph of the same type, with one more vertex.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import with_class_vertex
    >>> list(with_class_vertex(nx.path_graph(2), "toxic").nodes(data="label"))
    [(0, None), (1, None), ('class 2', 'toxic')]

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "An Apriori-Based Algorithm for Mining Frequent
       Substructures from Graph Data", 2000, section 4.
    """
    copy = graph.copy()
    copy.add_nodes_from([(_new_vertex(copy, "class"), {node_label: label})])
    return copy


def with_edge_vertices(
    graph: nx.Graph, *, node_label: str = "label", edge_label: str = "label"
) -> nx.Graph:
    """Copy a graph, moving each edge's label onto a new vertex that is joined to both its ends.

    This is how [1]_ handles edge labels. `agm` does not need it: use it to get that paper's pattern
    sizes and counts. The edge itself stays, without a label. If it were dropped, its ends would
    induce a subgraph with no edge, which the original graph does not have.

    Parameters
    ----------
    graph : networkx.Graph
        A graph of any type.
    node_label : str, default "label"
        The attribute that receives a new vertex's label: "edge " and then the edge's label.
    edge_label : str, default "label"
        The attribute that holds the edges' labels.

    Returns
    -------
    networkx.Graph
        A graph of the same type, with one more vertex for each edge, and no edge attributes.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import with_edge_vertices
    >>> graph = with_edge_vertices(nx.DiGraph([("u", "v", {"label": "double"})]))
    >>> list(graph.edges)
    [('u', 'v'), ('u', 'edge 2'), ('edge 2', 'v')]
    >>> graph.nodes["edge 2"]
    {'label': 'edge double'}

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "Complete Mining of Frequent Patterns from Graphs:
       Mining Graph Data", 2003, section 3.1, Figures 2 and 3.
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
    """Find a vertex id, such as "class 7", that the graph does not use yet."""
    return next(name for number in count(len(graph)) if (name := f"{kind} {number}") not in graph)
