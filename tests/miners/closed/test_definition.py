from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from miners._closed import delta_closed
from miners._closed.general import search_space as general
from miners._core.graphs import as_graph_set
from tests.miners.closed.naive_closed import (
    count_subgraphs,
    forms_of,
    labelled,
    listing,
    naive_delta_closed,
    random_graphs,
    random_sessions,
)
from tests.naive_sessions import session_graph


def assert_meets_definition(graphs, minimums, deltas=("0", "0.3", "1", None)):
    counted = count_subgraphs(graphs)
    for minimum in minimums:
        for delta in deltas:
            result = delta_closed(graphs, minimum, delta=delta or 0, all_frequent=delta is None)
            assert forms_of(result) == naive_delta_closed(counted, minimum, delta), (minimum, delta)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_random_graphs_equal_brute_force(seed, directed):
    assert_meets_definition(random_graphs(seed, directed=directed), [1, 2])


@pytest.mark.parametrize("seed", range(20))
def test_random_sessions_equal_brute_force(seed):
    graphs = random_sessions(seed)
    assert_meets_definition(graphs, [1, 3])
    assert_meets_definition([graph.to_undirected() for graph in graphs], [2], ["0.2"])


@pytest.mark.parametrize("seed", range(8))
def test_general_path_equals_tuned_path(seed, take_general_path):
    graphs = random_sessions(seed, count=150, pages=9, steps=6, lookahead=3)
    options = [{"delta": 0}, {"delta": 0.2}, {"all_frequent": True}]
    tuned = [forms_of(delta_closed(graphs, 4, **option)) for option in options]
    take_general_path()
    assert [forms_of(delta_closed(graphs, 4, **option)) for option in options] == tuned
    assert all(tuned)


@pytest.mark.parametrize("directed", [False, True])
def test_pruning_changes_nothing(directed, take_general_path):
    sets = [random_graphs(seed, directed=directed, vertices=9, edges=10) for seed in range(60)]
    pruned = [list(delta_closed(graphs, 2, delta=0)) for graphs in sets]
    take_general_path(prune=False)
    assert [list(delta_closed(graphs, 2, delta=0)) for graphs in sets] == pruned


@pytest.mark.parametrize("directed", [False, True])
def test_skipping_automorphic_embeddings_changes_nothing(directed, monkeypatch):
    def doubled(graph):
        """Two copies that share vertices 0 and 1."""
        return nx.compose(graph, nx.relabel_nodes(graph, lambda v: v if v < 2 else -v))

    sets = [random_graphs(seed, directed=directed, edges=5) for seed in range(40)]
    sets = [[doubled(graph) for graph in graphs] for graphs in sets]
    skipped = [listing(delta_closed(graphs, 2, delta=0)) for graphs in sets]
    monkeypatch.setattr(general, "mark_automorphisms", lambda host: None)
    assert [listing(delta_closed(graphs, 2, delta=0)) for graphs in sets] == skipped


def test_pruning_spares_the_subtrees_of_a_shared_tree():
    tree = nx.balanced_tree(3, 3)
    tree = labelled([*range(39), 0], tree.edges)
    [pattern] = delta_closed([tree, tree], 2)
    assert len(pattern.edges) == 39


def test_an_extension_that_is_not_minimal_yet_does_not_prune():
    assert_meets_definition([labelled("BAAB", [(0, 1), (1, 2), (2, 3)])] * 2, [2])


def test_extensions_are_matched_by_vertex_and_not_up_to_isomorphism():
    same = labelled("BBAC", [(0, 1), (0, 2), (0, 3)])
    opposite = labelled("BBAC", [(0, 1), (0, 2), (1, 3)])
    assert_meets_definition([same, opposite], [2])


def test_an_extension_on_a_cycle_does_not_prune():
    ring = labelled("ABCDE", [(0, 1), (1, 2), (2, 3), (3, 4), (4, 1)])
    unrolled = labelled("ABCDED", [(0, 1), (1, 2), (2, 3), (1, 4), (4, 5)])
    assert_meets_definition([ring, unrolled], [2])


def test_symmetric_hosts():
    shapes = [nx.complete_graph(4), nx.complete_bipartite_graph(2, 3), nx.cycle_graph(5)]
    assert_meets_definition([labelled("A" * len(shape), shape.edges) for shape in shapes], [1, 2])


def test_a_hub_of_equal_leaves_is_embedded_once():
    result = delta_closed([nx.star_graph(100), nx.star_graph(70)], 1, delta=0)
    assert [(pattern.support, len(pattern.edges)) for pattern in result] == [(2, 70), (1, 100)]


def test_graphs_too_large_for_a_bit_mask():
    result = delta_closed([nx.cycle_graph(130), nx.path_graph(140)], 2, all_frequent=True)
    assert [len(pattern.edges) for pattern in result] == list(range(1, 130))


def test_a_route_of_a_thousand_steps_is_one_jump():
    graph = session_graph(range(1000))
    [pattern] = delta_closed([graph] * 5, 5)
    assert (pattern.support, len(pattern.edges)) == (5, graph.number_of_edges())


def test_delta_is_exact(either_path):
    # In floating point (1 - 0.7) * 10 is above 3.
    graphs = [session_graph("abc", 1)] * 3 + [session_graph("ab", 1)] * 7
    assert [pattern.support for pattern in delta_closed(graphs, 1, delta=0.7)] == [3]
    just_below = "0.6999999999999999999999"
    assert [pattern.support for pattern in delta_closed(graphs, 1, delta=just_below)] == [10, 3]


@pytest.mark.parametrize("seed", range(4))
def test_a_weight_counts_like_copies(seed, either_path):
    graphs = random_sessions(seed, count=90)
    weights = np.random.default_rng(seed).integers(0, 12, len(graphs))
    copies = [graph for graph, weight in zip(graphs, weights, strict=True) for _ in range(weight)]
    weighted = replace(as_graph_set(graphs), weights=weights)
    assert forms_of(delta_closed(weighted, "3%")) == forms_of(delta_closed(copies, "3%")) != {}
