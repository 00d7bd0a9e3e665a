import random
from collections import Counter
from itertools import permutations

import networkx as nx
import pytest

from miners._core import graph_filter, matching
from miners._core.graphs import as_graph_set
from miners._core.matching import locator


def random_multigraph(rng, directed, most_vertices, most_edges):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    names = rng.sample("abcdefgh", rng.randint(1, most_vertices))
    graph.add_nodes_from((name, {"label": rng.choice("AAB")}) for name in names)
    for _ in range(rng.randint(0, most_edges)):
        graph.add_edge(rng.choice(names), rng.choice(names), label=rng.choice("xxy"))
    return graph


def labels_between(graph, source, target):
    return Counter(edge["label"] for edge in (graph.get_edge_data(source, target) or {}).values())


def naive_embeddings(pattern, graph, induced):
    fits = Counter.__eq__ if induced else Counter.__le__
    for images in permutations(graph, len(pattern)):
        pairs = list(zip(pattern, images, strict=True))
        if all(pattern.nodes[v]["label"] == graph.nodes[w]["label"] for v, w in pairs) and all(
            fits(labels_between(pattern, u, v), labels_between(graph, image_u, image_v))
            for u, image_u in pairs
            for v, image_v in pairs
        ):
            yield images


@pytest.mark.parametrize("induced", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_embeddings_equal_trying_every_mapping(directed, induced, monkeypatch):
    monkeypatch.setattr(matching, "INITIAL_CAPACITY", 8)
    rng = random.Random(1)
    graphs = [random_multigraph(rng, directed, 6, 9) for _ in range(20)]
    patterns = [random_multigraph(rng, directed, 4, 3) for _ in range(40)]
    locate = locator(as_graph_set(patterns), as_graph_set(graphs), induced=induced)
    total = 0
    for index, pattern in enumerate(patterns):
        expected = {
            (position, images)
            for position, graph in enumerate(graphs)
            for images in naive_embeddings(pattern, graph, induced)
        }
        assert sorted(locate(index, False)) == sorted(expected)
        firsts = locate(index, True)
        assert set(firsts) <= expected
        assert [first.graph for first in firsts] == sorted({graph for graph, _ in expected})
        total += len(expected)
    assert total > 200


@pytest.mark.parametrize("most_words", [3, 1 << 20])
@pytest.mark.parametrize("labels", ["repeated", "unique", "unique, no parallels"])
@pytest.mark.parametrize("induced", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_lists_of_graphs_equal_those_of_the_embeddings(
    directed, induced, labels, most_words, monkeypatch
):
    monkeypatch.setattr(graph_filter, "MAX_WORDS", most_words)
    rng = random.Random(2)
    graphs = [random_multigraph(rng, directed, 6, 9) for _ in range(70)]
    patterns = [random_multigraph(rng, directed, 3, 3) for _ in range(40)]
    if not induced:
        patterns = list(map(nx.DiGraph if directed else nx.Graph, patterns))
    if "no parallels" in labels:
        graphs = list(map(nx.DiGraph if directed else nx.Graph, graphs))
    for graph in graphs + patterns if "unique" in labels else []:
        nx.set_node_attributes(graph, {name: name for name in graph}, "label")
    locate = locator(as_graph_set(patterns), as_graph_set(graphs), induced=induced)
    expected = [[found.graph for found in locate(index, True)] for index in range(len(patterns))]
    assert sum(map(len, expected)) > 50
    for index in [*range(len(patterns)), *rng.sample(range(len(patterns)), 10)]:
        assert locate.graphs_of(index) == expected[index]


def test_a_label_that_no_graph_has_matches_nothing():
    pattern, graph = nx.path_graph(2), nx.path_graph(3)
    pattern.nodes[0]["label"] = "unseen"
    assert locator(as_graph_set([pattern]), as_graph_set([graph]), induced=False)(0, False) == []
