import random
from collections import Counter
from itertools import permutations

import networkx as nx
import pytest

from miners._core import matching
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


def test_a_label_that_no_graph_has_matches_nothing():
    pattern, graph = nx.path_graph(2), nx.path_graph(3)
    pattern.nodes[0]["label"] = "unseen"
    assert locator(as_graph_set([pattern]), as_graph_set([graph]), induced=False)(0, False) == []
