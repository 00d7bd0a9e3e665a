"""Inputs that take the general path off its quickest loops, and the lists of graphs it keeps."""

import pickle
import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from miners._closed import delta_closed
from miners._core.graphs import as_graph_set
from tests.miners.closed.naive_closed import (
    count_subgraphs,
    forms_of,
    labelled,
    listing,
    naive_delta_closed,
    random_graphs,
)


def spread_out(graph, step):
    """The same graph with `step` lone vertices before each one, so that it counts as large."""
    spread = type(graph)()
    for vertex, label in graph.nodes(data="label"):
        spread.add_nodes_from((vertex, lone) for lone in range(step - 1))
        spread.add_node(vertex, label=label)
    spread.add_edges_from(graph.edges(data=True))
    return spread


# Vertices 16 or 32 apart share bits of a mask, and 64 or 9,500 apart need wider fields too.
@pytest.mark.parametrize(("step", "seeds"), [(16, 10), (32, 10), (64, 10), (9_500, 1)])
@pytest.mark.parametrize("directed", [False, True])
def test_the_distance_between_vertices_does_not_matter(directed, step, seeds):
    for seed in range(seeds):
        graphs = random_graphs(seed, directed=directed, vertices=7, edges=9)[: 1 + seeds]
        spread = as_graph_set(spread_out(graph, step) for graph in graphs)
        for options in {"delta": 0}, {"all_frequent": True}:
            expected = listing(delta_closed(graphs, 2, **options))
            assert listing(delta_closed(spread, 2, **options)) == expected


@pytest.mark.parametrize("directed", [False, True])
def test_more_kinds_of_edge_than_a_word_has_bits(directed):
    rng, kind = random.Random(0), nx.DiGraph if directed else nx.Graph
    pairs = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 1)]
    graphs = [
        labelled("AAAA", [(*pair, str(rng.randrange(90))) for pair in pairs], kind)
        for _ in range(60)
    ]
    expected = naive_delta_closed(count_subgraphs(graphs), 1, None)
    assert forms_of(delta_closed(graphs, 1, all_frequent=True)) == expected


def test_a_blanket_of_several_words(take_general_path):
    leaves = range(1, 150)
    stars = [labelled(range(150), [(0, v) for v in leaves if v % 7 != gap]) for gap in range(4)]
    tuned = delta_closed(stars, 1, delta=0)
    take_general_path()
    sizes = [
        sorted((pattern.support, len(pattern.edges)) for pattern in result)
        for result in (tuned, delta_closed(stars, 1, delta=0))
    ]
    assert sizes[0] == sizes[1] != []


@pytest.mark.parametrize("options", [{"all_frequent": True}, {"delta": 0.3}, {"budget": 9}])
def test_the_lists_of_graphs_are_those_of_the_embeddings(options, shrink_tasks):
    rng = random.Random(0)
    graphs = []
    for graph in random_graphs(4, directed=False, vertices=6, edges=7) * 2:
        graphs += [nx.Graph()] * rng.choice([0, 127, 128, 300]) + [graph]
    for _ in range(2):
        result = delta_closed(graphs, 2, **options)
        assert len(result) > 1
        for pattern in [*result, *result[::-3]]:
            assert pattern.graphs() == sorted({found.graph for found in pattern.embeddings()})
        shrink_tasks()


def test_a_graph_of_no_weight_is_listed():
    graphs = replace(as_graph_set([nx.path_graph(3)] * 3), weights=np.array([5, 0, 1]))
    [pattern] = delta_closed(graphs, 1)
    assert (pattern.support, pattern.graphs()) == (6, [0, 1, 2])


def test_iterating_indexing_and_pickling_agree(either_path):
    result = delta_closed([labelled("ABCD", [(0, 1), (1, 2), (2, 3)])] * 2, 1, all_frequent=True)
    copy = pickle.loads(pickle.dumps(result))
    assert list(result) == result[:] == list(copy)
    assert [pattern.graphs() for pattern in copy] == [[0, 1]] * 6
