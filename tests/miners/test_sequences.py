import random
from pathlib import Path

import networkx as nx
import pytest

from miners import sequence_graphs
from tests.naive_sessions import session_graph


@pytest.mark.parametrize("lookahead", [1, 2, 5, 10**30])
def test_graphs_equal_the_definition(lookahead):
    chance = random.Random(0)
    paths = [chance.choices(["a", "b", "c", 1, "1", (2,)], k=n % 12) for n in range(100)]
    graphs = sequence_graphs(map(iter, paths), lookahead=lookahead)
    for graph, path in zip(graphs, paths, strict=True):
        named = nx.relabel_nodes(graph, dict(graph.nodes(data="label")))
        assert nx.utils.graphs_equal(named, session_graph(path, min(lookahead, 12)))


def test_no_sequences_give_no_graphs():
    assert len(sequence_graphs([])) == 0


@pytest.mark.parametrize("wrong", ["paths.txt", Path("paths"), {"ann": "ab"}, [1, 2], [[["a"]]]])
def test_anything_else_is_told_what_to_pass(wrong):
    with pytest.raises(TypeError, match="a list of sequences"):
        sequence_graphs(wrong)


def test_the_lookahead_is_checked():
    with pytest.raises(ValueError, match="lookahead"):
        sequence_graphs(["ab"], lookahead=0)
