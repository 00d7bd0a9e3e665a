import random

import networkx as nx
import pytest

from miners import adjacency_code
from tests.miners.agm import naive_agm as naive


def shuffled(graph, seed):
    copy = type(graph)()
    copy.add_nodes_from(random.Random(seed).sample(list(graph.nodes(data=True)), len(graph)))
    copy.add_edges_from(graph.edges(data=True))
    return copy


def test_the_graphs_of_up_to_seven_vertices_have_one_code_each():
    atlas = nx.graph_atlas_g()
    codes = [adjacency_code(graph) for graph in atlas]
    assert len(set(codes)) == len(atlas)
    assert [adjacency_code(shuffled(graph, 1)) for graph in atlas] == codes


@pytest.mark.parametrize("directed", [False, True])
def test_codes_are_equal_exactly_for_isomorphic_graphs(directed):
    pairs = set()
    for graph in naive.random_graphs(3, directed=directed, multi=True, count=400, max_size=4):
        nodes, edges = graph.nodes(data="label"), graph.edges(data="label")
        form = naive.part_form(nodes, edges, directed, list(graph))
        pairs |= {(form, adjacency_code(shuffled(graph, seed))) for seed in range(2)}
    assert len({form for form, _ in pairs}) == len({code for _, code in pairs}) == len(pairs)


@pytest.mark.parametrize(
    "graph",
    [
        nx.hypercube_graph(5),
        nx.paley_graph(29).to_undirected(),
        nx.complete_graph(30),
        nx.frucht_graph(),
        nx.disjoint_union_all([nx.cycle_graph(3)] * 6 + [nx.cycle_graph(6)] * 2),
    ],
)
def test_regular_graphs(graph):
    assert len({adjacency_code(shuffled(graph, seed)) for seed in range(5)}) == 1


def test_cells_come_in_the_papers_order():
    graph = nx.DiGraph([("b", "a", {"label": "back"}), ("b", "b", {"label": "loop"})])
    naive.with_unique_labels([graph])
    assert adjacency_code(graph) == (("a", "b"), ((), (), ("back",), ("loop",)))
