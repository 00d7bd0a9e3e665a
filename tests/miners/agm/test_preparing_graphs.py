from statistics import mean

import networkx as nx
import pytest

from miners import (
    adjacency_code,
    agm,
    planted_graphs,
    with_class_vertex,
    with_distance_edges,
    with_edge_vertices,
)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_distance_edges(kind):
    chain = nx.path_graph(5, kind)
    edges = with_distance_edges(chain, 3).edges(data="label")
    assert sorted(edge for edge in edges if edge[2]) == [
        (0, 2, "distance 2"),
        (0, 3, "distance 3"),
        (1, 3, "distance 2"),
        (1, 4, "distance 3"),
        (2, 4, "distance 2"),
    ]
    assert (len(edges), chain.number_of_edges()) == (9, 4)


def test_a_class_vertex_never_replaces_another():
    graph = with_class_vertex(with_class_vertex(nx.Graph([("class 2", "class 3")]), "x"), "y")
    assert sorted(graph.nodes[vertex]["label"] for vertex in nx.isolates(graph)) == ["x", "y"]


def test_edge_labels_become_vertices_and_the_edges_stay():
    graph = nx.DiGraph([("u", "v", {"label": "p"}), ("u", "u", {"label": "q"})])
    converted = with_edge_vertices(graph)
    named = nx.relabel_nodes(converted, nx.get_node_attributes(converted, "label"))
    assert set(named.edges(data="label")) == {
        (source, target, None)
        for source, target in [
            *[("u", "v"), ("u", "edge p"), ("edge p", "v")],
            *[("u", "u"), ("u", "edge q"), ("edge q", "u")],
        ]
    }


@pytest.mark.parametrize("directed", [False, True])
def test_planted_patterns_are_recovered(directed):
    graphs, patterns, planted = planted_graphs(1000, directed=directed, seed=1)
    minimum = min(map(planted.count, range(len(patterns))))
    found = {adjacency_code(pattern.to_networkx()): pattern for pattern in agm(graphs, minimum)}
    for number, pattern in enumerate(patterns):
        planted_in = {index for index, choice in enumerate(planted) if choice == number}
        assert planted_in <= set(found[adjacency_code(pattern)].graphs())


def test_the_generator_follows_its_parameters():
    graphs, patterns, _ = planted_graphs(500, graph_size=12, label_count=3, edge_probability=0.3)
    assert (len(graphs), len(patterns)) == (500, 10)
    assert mean(map(len, graphs)) == pytest.approx(12, abs=0.2)
    assert mean(map(nx.density, graphs)) == pytest.approx(0.3, abs=0.03)
    assert {label for graph in graphs for _, label in graph.nodes(data="label")} == set("012")


def test_the_generator_is_seeded():
    first, again, other = (planted_graphs(5, seed=seed).graphs for seed in (1, 1, 2))
    assert all(map(nx.utils.graphs_equal, first, again))
    assert not all(map(nx.utils.graphs_equal, first, other))
