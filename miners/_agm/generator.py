"""Synthetic test data: random graphs, each with a known pattern planted in it.

This is the generator of 2003, section 4 and Table I (also 2000, section 3).
"""

from __future__ import annotations

import random
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

from miners._core.thresholds import check_counts, proportion

if TYPE_CHECKING:
    import networkx as nx


class PlantedGraphs(NamedTuple):
    """The random graphs that `planted_graphs` returns, with the patterns planted in them.

    Attributes
    ----------
    graphs : list of networkx.Graph
        The graphs to mine.
    patterns : list of networkx.Graph
        The paper's basic patterns.
    planted : list of int
        `graphs[i]` holds `patterns[planted[i]]` as an induced subgraph.

    Examples
    --------
    >>> from miners import planted_graphs
    >>> data = planted_graphs(20, pattern_count=3)
    >>> len(data.graphs[0]) >= len(data.patterns[data.planted[0]])
    True

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "Complete Mining of Frequent Patterns from Graphs:
       Mining Graph Data", 2003, section 4.
    """

    graphs: list[nx.Graph]
    patterns: list[nx.Graph]
    planted: list[int]


def planted_graphs(
    graph_count: int = 10_000,
    *,
    graph_size: int = 10,
    pattern_count: int = 10,
    pattern_size: int = 4,
    label_count: int = 5,
    edge_probability: float = 0.5,
    directed: bool = False,
    seed: int = 0,
) -> PlantedGraphs:
    """Make random graphs, and plant one of a few random patterns in each as an induced subgraph.

    The defaults, and the letters below, are those of Table I in [1]_. Sizes are drawn from a normal
    distribution with a standard deviation of 1, but no graph is smaller than its pattern.

    Parameters
    ----------
    graph_count : int, default 10,000
        The number of graphs, D.
    graph_size : int, default 10
        The mean number of vertices in a graph, T.
    pattern_count : int, default 10
        The number of patterns, L.
    pattern_size : int, default 4
        The mean number of vertices in a pattern, I.
    label_count : int, default 5
        The number of vertex labels, N. They are "0", "1" and so on. Edges have no label.
    edge_probability : float, default 0.5
        The probability p that two vertices have an edge between them.
    directed : bool, default False
        Give each edge a random direction.
    seed : int, default 0
        The same seed gives the same graphs.

    Returns
    -------
    PlantedGraphs
        The graphs, the patterns, and which pattern is in each graph.

    Raises
    ------
    ValueError
        If a count or size is not a whole number of 1 or more, or `edge_probability` is not
        from 0 to 1.

    Examples
    --------
    >>> from miners import planted_graphs
    >>> graphs, patterns, planted = planted_graphs(100, pattern_count=2)
    >>> len(graphs), len(patterns), sorted(set(planted))
    (100, 2, [0, 1])

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "Complete Mining of Frequent Patterns from Graphs:
       Mining Graph Data", 2003, section 4.
    """
    import networkx as nx

    check_counts(graph_count=graph_count, graph_size=graph_size, label_count=label_count)
    check_counts(pattern_count=pattern_count, pattern_size=pattern_size)
    probability, rng = float(proportion(edge_probability, "edge_probability")), random.Random(seed)

    def random_graph(mean_size: int, min_size: int) -> nx.Graph:
        graph = nx.DiGraph() if directed else nx.Graph()
        for vertex in range(max(min_size, round(rng.gauss(mean_size, 1)))):
            graph.add_node(vertex, label=str(rng.randrange(label_count)))
        for pair in combinations(graph, 2):
            if rng.random() < probability:
                graph.add_edge(*(pair if rng.random() < 0.5 else reversed(pair)))
        return graph

    patterns = [random_graph(pattern_size, 1) for _ in range(pattern_count)]
    graphs, planted = [], []
    for _ in range(graph_count):
        planted.append(rng.randrange(pattern_count))
        pattern = patterns[planted[-1]]
        graphs.append(random_graph(graph_size, len(pattern)))
        _overlay(pattern, graphs[-1], rng.sample(list(graphs[-1]), len(pattern)))
    return PlantedGraphs(graphs, patterns, planted)


def _overlay(pattern: nx.Graph, graph: nx.Graph, places: list[int]) -> None:
    """Give the graph's vertices at `places` the pattern's labels, and exactly its edges."""
    graph.remove_edges_from((source, target) for source in places for target in places)
    graph.add_nodes_from((places[vertex], data) for vertex, data in pattern.nodes(data=True))
    graph.add_edges_from((places[source], places[target]) for source, target in pattern.edges)
