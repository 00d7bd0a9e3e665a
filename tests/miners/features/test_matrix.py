import random
from collections import Counter
from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest

import miners
from miners import pattern_matrix
from miners._features import search

pytestmark = pytest.mark.filterwarnings("error")


def random_graph(chance, directed, most_vertices, labels):
    """Half are simple and have one edge label, so that they are often symmetric."""
    graph, is_plain = nx.MultiDiGraph() if directed else nx.MultiGraph(), chance.random() < 0.5
    for vertex in range(chance.randint(1, most_vertices)):
        graph.add_node(vertex, label="A" if is_plain else chance.choice(labels))
    for _ in range(chance.randint(0, 2 * len(graph))):
        u, v = chance.choices(list(graph), k=2)
        if not (is_plain and (u == v or graph.has_edge(u, v))):
            graph.add_edge(u, v, label="x" if is_plain else chance.choice("xx" + labels[-1]))
    return graph


def edges_of(graph, images):
    ends = tuple if graph.is_directed() else frozenset
    edges = graph.edges(data="label")
    return Counter((ends([images[u], images[v]]), label) for u, v, label in edges)


def naive_count(pattern, graph, induced):
    """The distinct subgraphs that some mapping of the vertices makes of the pattern."""
    present, copies = edges_of(graph, list(graph)), set()
    wanted, labels = (nx.get_node_attributes(each, "label") for each in (pattern, graph))
    for images in permutations(graph, len(pattern)):
        if all(labels[image] == wanted[vertex] for vertex, image in enumerate(images)):
            among = Counter({e: n for e, n in present.items() if set(e[0]) <= set(images)})
            edges = edges_of(pattern, images)
            if edges == among if induced else edges <= among:
                copies.add((frozenset(images), frozenset(edges.items())))
    return len(copies)


@pytest.mark.parametrize(("directed", "induced"), list(product([False, True], repeat=2)))
def test_counts_and_presence_equal_trying_every_mapping(directed, induced, monkeypatch):
    monkeypatch.setattr(search, "SPARE_ROOM", 0)
    monkeypatch.setattr("miners._features.matrix._BATCHES_PER_THREAD", 1)
    chance = random.Random(3)
    patterns = [random_graph(chance, directed, 4, "AABP") for _ in range(45)]
    graphs = [random_graph(chance, directed, 5, "AABG") for _ in range(14)] + patterns[:6]
    expected = np.array([[naive_count(p, graph, induced) for p in patterns] for graph in graphs])
    assert (expected > 1).sum() > 40
    counts = pattern_matrix(patterns, graphs, induced=induced, counts=True, threads=2)
    assert counts.toarray().tolist() == expected.tolist()
    presence = pattern_matrix(patterns, graphs, induced=induced, threads=1)
    assert presence.toarray().tolist() == np.minimum(expected, 1).tolist()


@pytest.mark.parametrize("directed", [False, True])
def test_a_result_is_matched_as_its_miner_means_it(directed):
    graphs = miners.planted_graphs(30, graph_size=7, label_count=2, directed=directed).graphs
    induced = miners.agm(graphs, 4, count_occurrences=True)
    assert pattern_matrix(induced, graphs, counts=True).sum(axis=0).tolist() == list(
        induced.occurrences
    )
    for result in induced, miners.delta_closed(graphs, 12):
        matrix = pattern_matrix(result, graphs)
        assert matrix.sum(axis=0).tolist() == [pattern.support for pattern in result]
    some = pattern_matrix(result[2:5], graphs, induced=False)
    assert some.toarray().tolist() == matrix[:, 2:5].toarray().tolist()


@pytest.mark.parametrize(
    ("pattern", "graph", "count"),
    [
        (nx.star_graph(20), nx.star_graph(22), 231),
        (nx.complete_graph(14), nx.complete_graph(15), 15),
        (nx.empty_graph(20), nx.empty_graph(21), 21),
        (nx.Graph(zip(range(12), range(12, 24), strict=True)), nx.path_graph(24), 1),
        (nx.cycle_graph(6), nx.hexagonal_lattice_graph(2, 2), 4),
    ],
)
def test_a_symmetric_pattern_counts_once_for_each_place(pattern, graph, count):
    assert pattern_matrix([pattern], [graph], induced=False, counts=True)[0, 0] == count


def test_label_names_apply_to_whichever_side_is_in_networkx():
    visit, packed = nx.DiGraph([(0, 1, {"link": "direct"})]), miners.sequence_graphs(["ab", "ba"])
    nx.set_node_attributes(visit, {0: "a", 1: "b"}, "page")
    options = {"induced": True, "node_label": "page", "edge_label": "link"}
    assert pattern_matrix(packed, [visit], **options).toarray().tolist() == [[1, 0]]
    assert pattern_matrix([visit], packed, **options).toarray().tolist() == [[1], [0]]


def test_nothing_to_match_gives_an_empty_matrix():
    edge = nx.path_graph(2)
    assert pattern_matrix([], [edge], induced=True).shape == (1, 0)
    assert pattern_matrix([edge], [], induced=True).shape == (0, 1)
    assert pattern_matrix([edge], [nx.Graph()], induced=True, counts=True).nnz == 0


def test_mistakes_are_named():
    graphs = [nx.path_graph(2)]
    result = miners.delta_closed(graphs, 1)
    with pytest.raises(TypeError, match="pass induced=True"):
        pattern_matrix(list(result), graphs)
    with pytest.raises(TypeError, match=r"\[pattern\]"):
        pattern_matrix(result[0], graphs)
    with pytest.raises(ValueError, match="the graphs are directed, but the patterns are not"):
        pattern_matrix(result, [nx.DiGraph([(0, 1)])])
    with pytest.raises(ValueError, match="pattern 1 has no vertex"):
        pattern_matrix([*graphs, nx.Graph()], graphs, induced=False)


@pytest.mark.parametrize("label", [6, ""])
def test_labels_that_differ_only_by_mistake_warn(label):
    pattern, graph = nx.path_graph(1), nx.path_graph(1)
    pattern.nodes[0]["label"], graph.nodes[0]["label"] = "6", label
    with pytest.warns(UserWarning, match="no vertex can match"):
        assert pattern_matrix([pattern], [graph], induced=False).nnz == 0


def test_real_molecules_hold_each_pattern_as_often_as_its_support(corpus):
    graphs = miners.read_graphs(corpus / "graphs/pte.gsp")
    for result in miners.delta_closed(graphs, 17), miners.agm(graphs, "30%", max_vertices=7):
        supports = pattern_matrix(result, graphs).sum(axis=0)
        assert supports.tolist() == [pattern.support for pattern in result]
