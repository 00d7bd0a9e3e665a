import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from miners._core.graphs import as_graph_set
from miners._core.workers import Threads
from miners._grew.canonical.forms import canonical_forms, codes_of
from tests.miners.grew.naive_grew import isomorphic


def forms_of(graphs):
    return canonical_forms(as_graph_set(graphs), Threads(2), np.zeros(1, np.int64))


def shuffled(graph, rng):
    copy = type(graph)()
    copy.add_nodes_from(rng.sample(list(graph.nodes(data=True)), len(graph)))
    copy.add_edges_from(rng.sample(list(graph.edges(data=True)), graph.number_of_edges()))
    return copy


def with_hub(*parts):
    graph = nx.disjoint_union_all(parts)
    graph.add_edges_from([("hub", vertex) for vertex in graph])
    return graph


def torus(steps):
    cells = [(row, column) for row in range(4) for column in range(4)]
    return nx.Graph(((r, c), ((r + dr) % 4, (c + dc) % 4)) for r, c in cells for dr, dc in steps)


# Colour refinement cannot tell these two apart.
SHRIKHANDE, ROOK = torus([(0, 1), (1, 0), (1, 1)]), torus([(0, 1), (0, 2), (1, 0), (2, 0)])
SYMMETRIC = [
    nx.star_graph(60),
    nx.star_graph(2000),
    nx.cycle_graph(60),
    nx.complete_graph(12),
    nx.complete_bipartite_graph(2, 30),
    nx.complete_bipartite_graph(8, 8),
    nx.balanced_tree(2, 5),
    nx.hypercube_graph(5),
    nx.circular_ladder_graph(20),
    nx.windmill_graph(20, 3),
    nx.hoffman_singleton_graph(),
    nx.corona_product(nx.frucht_graph(), nx.complete_graph(2)),
    with_hub(*map(nx.cycle_graph, [3, 3, 4, 4, 5, 5, 6])),
    with_hub(*map(nx.cycle_graph, [3, 3, 3, 4, 5, 6, 6])),
    SHRIKHANDE,
    ROOK,
    with_hub(SHRIKHANDE, ROOK),
    *(nx.random_regular_graph(3, 40, seed=seed) for seed in range(3)),
]


@pytest.mark.filterwarnings("ignore:.*bipartite")
def test_symmetric_graphs_of_sixty_edges_and_more_have_one_code_each():
    rng = random.Random(0)
    codes = [
        set(codes_of(forms_of([shuffled(graph, rng) for _ in range(6)]).graphs))
        for graph in SYMMETRIC
    ]
    assert [len(found) for found in codes] == [1] * len(SYMMETRIC)
    assert len(set.union(*codes)) == len(SYMMETRIC)


def test_every_graph_of_up_to_seven_vertices_has_one_code_of_its_own():
    rng, atlas = random.Random(0), nx.graph_atlas_g()[1:]
    codes = codes_of(forms_of(atlas).graphs)
    assert len(set(codes)) == len(atlas)
    for _ in range(3):
        assert codes_of(forms_of([shuffled(graph, rng) for graph in atlas]).graphs) == codes


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_codes_are_equal_just_when_labelled_multigraphs_are_isomorphic(kind):
    rng, graphs = random.Random(0), []
    for _ in range(120):
        graph = kind()
        graph.add_nodes_from((vertex, {"label": rng.choice("AAAAAB")}) for vertex in range(4))
        for _ in range(4):
            graph.add_edge(rng.randrange(4), rng.randrange(4), label=rng.choice("xxxxxy"))
        graphs += [graph, shuffled(graph, rng)]
    codes = codes_of(forms_of(graphs).graphs)
    assert codes[::2] == codes[1::2]
    for first, second in combinations(range(0, len(graphs), 2), 2):
        assert (codes[first] == codes[second]) == isomorphic(graphs[first], graphs[second])


def test_orbits_are_those_of_the_automorphisms():
    graphs = nx.graph_atlas_g()[1:209]
    forms = forms_of(graphs)
    for graph, first in zip(graphs, forms.graphs.vertex_offsets, strict=False):
        mapped_pairs = {
            pair for found in nx.vf2pp_all_isomorphisms(graph, graph) for pair in found.items()
        }
        orbit = {vertex: forms.orbits[first + forms.ranks[first + vertex]] for vertex in graph}
        assert {(u, v) for u in graph for v in graph if orbit[u] == orbit[v]} == mapped_pairs


def test_vertices_of_an_asymmetric_regular_graph_share_no_orbit():
    assert len(set(forms_of([nx.frucht_graph()]).orbits)) == 12
