"""The random graphs of the 2003 AGM paper's Table I."""

from __future__ import annotations

import random
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

from miners._core.thresholds import check_counts, share

if TYPE_CHECKING:
    import networkx as nx


class PlantedGraphs(NamedTuple):
    """`graphs[i]` holds `patterns[planted[i]]` as an induced subgraph."""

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
    """Make random graphs, and lay one of a few random patterns over each.

    The arguments are the paper's D, |T|, L, |I|, N and p, with its defaults. Sizes are normal
    around their mean with a standard deviation of 1, but no graph is smaller than its pattern.
    Vertex labels are "0", "1" and so on. Edges have no label, and if `directed` a random direction.
    """
    import networkx as nx

    check_counts(graph_count=graph_count, graph_size=graph_size, label_count=label_count)
    check_counts(pattern_count=pattern_count, pattern_size=pattern_size)
    probability, rng = float(share(edge_probability, "edge_probability")), random.Random(seed)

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
    graph.remove_edges_from((source, target) for source in places for target in places)
    graph.add_nodes_from((places[vertex], data) for vertex, data in pattern.nodes(data=True))
    graph.add_edges_from((places[source], places[target]) for source, target in pattern.edges)
