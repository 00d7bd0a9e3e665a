import random

import networkx as nx
import pytest

from miners._files import read_graphs
from miners._grew import grew
from tests.miners.grew import naive_grew as naive

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def repetitive_graph(seed, kind):
    """Damaged copies of a small random graph, loops included, with some edges between them."""
    rng = random.Random(seed)
    size, vertex_labels, edge_labels = rng.randint(3, 7), "AB"[: seed % 2 + 1], "xxy"[seed % 3 :]
    labels = rng.choices(vertex_labels, k=size)
    edges = [(*rng.choices(range(size), k=2), rng.choice(edge_labels)) for _ in range(2 * size)]
    graph = kind()
    vertices = rng.sample(range(8 * size), 8 * size)
    graph.add_nodes_from((vertex, {"label": labels[vertex % size]}) for vertex in vertices)
    for first in range(0, 8 * size, size):
        for source, target, label in edges:
            if rng.random() < 0.9:
                graph.add_edge(first + source, first + target, label=label)
        graph.add_edge(*rng.sample(vertices, 2), label="x")
    return graph


@pytest.mark.parametrize("variant", ["se", "me"])
@pytest.mark.parametrize("kind", KINDS)
def test_one_run_keeps_both_properties(kind, variant):
    for seed in range(12):
        graph = repetitive_graph(seed, kind)
        result = grew(graph, 2 + seed % 3, variant=variant)
        assert result
        naive.check_embeddings(result, graph)
        naive.check_nesting(result)
        naive.check_distinct(result)


@pytest.mark.parametrize("variant", ["se", "me"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_run_ends_only_when_no_edge_type_is_frequent(kind, variant):
    for seed in range(5):
        graph = repetitive_graph(seed, kind)
        left = naive.possible_contractions(grew(graph, 3, variant=variant), graph)
        assert left
        assert max(map(naive.most_disjoint, left)) < 3


@pytest.mark.parametrize("scheme", ["simple", "adaptive", "sequential"])
@pytest.mark.parametrize("variant", ["se", "me"])
def test_several_runs_give_real_and_distinct_patterns(variant, scheme):
    for seed, kind in enumerate(KINDS):
        graph = repetitive_graph(seed, kind)
        result = grew(graph, 2, variant=variant, runs=4, scheme=scheme, seed=seed)
        assert len(result) >= len(grew(graph, 2, variant=variant))
        naive.check_embeddings(result, graph)
        naive.check_distinct(result)


def test_on_a_forest_the_first_round_finds_a_maximum_matching():
    for seed in range(10):
        tree = nx.random_labeled_tree(80, seed=seed)
        [edge] = grew(tree, 2, max_vertices=2)
        assert edge.support == len(nx.max_weight_matching(tree, maxcardinality=True))


def test_coverage_is_that_of_the_embeddings():
    graph = repetitive_graph(1, nx.Graph)
    result = grew(graph, 7)
    places = [(pattern, place) for pattern in result for _, place in pattern.embeddings()]
    vertices = {vertex for _, place in places for vertex in place}
    edges = {edge for pattern, place in places for edge in naive.placed_edges(pattern, place)}
    assert result.vertex_coverage == len(vertices) / len(graph)
    assert result.edge_coverage == len(edges) / graph.number_of_edges() < 1


@pytest.fixture(scope="module", params=["ibm05", "citeseer"])
def real_graph(request, corpus):
    path = corpus / "graphs" / f"{request.param}.gsp"
    graph = nx.MultiGraph()
    for kind, *fields in map(str.split, path.read_text().splitlines()):
        if kind == "v":
            graph.add_node(int(fields[0]), label=fields[1])
        elif kind == "e":
            graph.add_edge(int(fields[0]), int(fields[1]), label=fields[2])
    return read_graphs(path), graph


@pytest.mark.parametrize("minimum", [5, 20, 100])
@pytest.mark.parametrize("variant", ["se", "me"])
def test_real_graphs_keep_both_properties(real_graph, variant, minimum):
    packed, graph = real_graph
    result = grew(packed, minimum, variant=variant)
    assert result.vertex_coverage > 0.5
    naive.check_embeddings(result, graph)
    naive.check_nesting(result)


def test_coverage_grows_with_runs_as_in_the_papers_tables_3_and_5(real_graph):
    packed, _ = real_graph
    last = {}
    for scheme in "simple", "adaptive", "sequential":
        results = [grew(packed, 10, runs=runs, scheme=scheme) for runs in (1, 2, 5)]
        for measure in len, lambda result: result.edge_coverage:
            assert measure(results[0]) < measure(results[1]) < measure(results[2])
        assert results[0].vertex_coverage < results[2].vertex_coverage
        last[scheme] = results[2].edge_coverage
    assert last["simple"] < min(last["adaptive"], last["sequential"])
