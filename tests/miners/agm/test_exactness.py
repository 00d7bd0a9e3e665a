import dataclasses
import random

import networkx as nx
import numpy as np
import pytest

from miners._agm import agm
from miners._core.graphs import as_graph_set
from tests.miners.agm import naive_agm as naive
from tests.naive_sessions import session_graph


@pytest.mark.parametrize("multi", [False, True])
@pytest.mark.parametrize("labels", ["a", "ab"])
@pytest.mark.parametrize("directed", [False, True])
def test_equals_brute_force(directed, labels, multi):
    for seed in range(12):
        graphs = naive.random_graphs(seed, directed=directed, labels=labels, multi=multi)
        supports, occurrences = naive.count_everything(graphs)
        minimum = 1 + seed % 3
        expected = {form: count for form, count in supports.items() if count >= minimum}
        result = agm(graphs, minimum, count_occurrences=True)
        assert naive.as_supports(result) == expected
        assert result.occurrences == tuple(occurrences[naive.pattern_form(p)] for p in result)
        assert list(agm(graphs, minimum)) == list(result)
        connected = [p for p in result if naive.is_connected((p.nodes, p.edges))]
        assert list(agm(graphs, minimum, connected=True)) == connected


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_both_paths_equal_brute_force_on_sessions(seed, connected, general_agm):
    graphs, minimum = naive.random_sessions(seed), 1 + seed % 4
    result = agm(graphs, minimum, connected=connected)
    assert naive.as_supports(result) == naive.frequent(graphs, minimum, connected)
    assert list(general_agm(graphs, minimum, connected=connected)) == list(result)


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_unique_labels_with_loops_and_parallel_edges(directed, connected, general_agm):
    for seed in range(10):
        graphs = naive.random_graphs(seed, directed=directed, multi=True, count=20)
        graphs = naive.with_unique_labels(graphs)
        options = {"connected": connected, "count_occurrences": True}
        result = agm(graphs, 1 + seed % 2, **options)
        assert naive.as_supports(result) == naive.frequent(graphs, 1 + seed % 2, connected)
        general = general_agm(graphs, 1 + seed % 2, **options)
        assert (list(general), general.occurrences) == (list(result), result.occurrences)


def test_parallel_edges_are_noticed_without_a_loop(either_agm):
    double = nx.MultiDiGraph([("a", "b"), ("a", "b"), ("b", "a")])
    graphs = naive.with_unique_labels([double, nx.MultiDiGraph([("a", "b"), ("b", "a")])])
    assert naive.as_supports(either_agm(graphs, 1)) == naive.frequent(graphs, 1)


@pytest.mark.parametrize("seed", range(4))
def test_a_weight_counts_as_copies(seed, either_agm):
    graphs = naive.random_sessions(seed, count=150)
    weights = random.Random(seed).choices([0, 1, 1, 1, 2, 5, 21], k=len(graphs))
    weighted = dataclasses.replace(as_graph_set(graphs), weights=np.array(weights))
    copies = [graph for graph, weight in zip(graphs, weights, strict=True) for _ in range(weight)]
    result = either_agm(weighted, 20, count_occurrences=True)
    expected = agm(copies, 20, count_occurrences=True)
    assert len(result) > 20
    assert (list(result), result.occurrences) == (list(expected), expected.occurrences)


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_a_size_limit_leaves_the_smaller_patterns(size, either_agm):
    graphs = naive.random_sessions(3)
    expected = [pattern for pattern in agm(graphs, 2) if len(pattern.nodes) <= size]
    assert list(either_agm(graphs, 2, max_vertices=size)) == expected


def test_the_order_of_graphs_and_vertices_does_not_matter():
    graphs, rng = naive.random_graphs(5, directed=False, count=12), random.Random(0)
    shuffled = []
    for graph in reversed(graphs):
        copy = nx.MultiGraph()
        copy.add_nodes_from(rng.sample(list(graph.nodes(data=True)), len(graph)))
        copy.add_edges_from(graph.edges(data=True))
        shuffled.append(copy)
    assert list(agm(shuffled, 2)) == list(agm(graphs, 2))


def test_graphs_of_more_than_64_vertices():
    result = agm([nx.cycle_graph(150)], 1, max_vertices=3, count_occurrences=True)
    shapes = [(len(pattern.nodes), len(pattern.edges)) for pattern in result]
    assert dict(zip(shapes, result.occurrences, strict=True)) == {
        (1, 0): 150,
        (2, 0): 150 * 147 // 2,
        (2, 1): 150,
        (3, 0): 150 * 146 * 145 // 6,
        (3, 1): 150 * 146,
        (3, 2): 150,
    }


@pytest.mark.parametrize(
    "graph",
    [
        nx.petersen_graph(),
        nx.circulant_graph(11, [1, 3]),
        nx.complete_bipartite_graph(5, 5),
        nx.disjoint_union_all([nx.cycle_graph(3), nx.cycle_graph(3), nx.cycle_graph(6)]),
        nx.disjoint_union_all([nx.cycle_graph(n, nx.DiGraph) for n in (3, 4, 2, 2)]),
    ],
)
def test_symmetric_graphs_count_each_vertex_set_once(graph):
    result = agm([graph], 1, count_occurrences=True, node_label="")
    assert sum(result.occurrences) == 2 ** len(graph) - 1


def test_a_long_route_has_few_connected_patterns(either_agm):
    route = naive.with_unique_labels([nx.path_graph(70, nx.DiGraph)])
    assert len(either_agm(route, 1, connected=True)) == 70 * 71 // 2


@pytest.mark.parametrize("graphs", [[], [nx.Graph()], [nx.path_graph(3)]])
def test_nothing_frequent(graphs, either_agm):
    result = either_agm(graphs, 2)
    assert (list(result), result.complete, result.min_support) == ([], True, 2)


def test_patterns_lead_back_to_the_graphs():
    graphs = naive.random_graphs(1, directed=True, multi=True)
    for pattern in agm(graphs, 2):
        assert len(pattern.graphs()) == pattern.support
        for index, vertices in pattern.embeddings():
            nodes, edges = graphs[index].nodes(data="label"), graphs[index].edges(data="label")
            assert naive.part_form(nodes, edges, True, vertices) == naive.pattern_form(pattern)


def test_many_labels_that_seldom_occur_together(either_agm):
    rng = random.Random(0)
    routes = [[f"/{page}" for page in rng.sample(range(3000), 3)] for _ in range(600)]
    graphs = [session_graph(route) for route in routes + routes[::2]]
    assert naive.as_supports(either_agm(graphs, 2)) == naive.frequent(graphs, 2)
