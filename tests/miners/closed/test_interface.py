import networkx as nx
import pytest

from miners._closed import delta_closed
from tests.miners.closed.naive_closed import labelled, random_graphs, random_sessions


@pytest.mark.parametrize("graphs", [[], [nx.Graph()], [nx.empty_graph(3)], [nx.path_graph(2)]])
@pytest.mark.parametrize("options", [{}, {"budget": 5}, {"all_frequent": True}])
def test_nothing_frequent_is_an_empty_result(graphs, options):
    result = delta_closed(graphs, 2, **options)
    assert (len(result), result.min_support, result.complete) == (0, 2, True)


def test_a_minimum_beyond_any_integer_type(either_path):
    assert len(delta_closed([labelled("AB", [(0, 1)])], 10**30)) == 0


@pytest.mark.parametrize(
    ("graph", "fault"),
    [
        (labelled("AB", [(0, 1), (1, 1)]), "a self-loop at vertex 1"),
        (labelled("AB", [(0, 1), (1, 0)], nx.MultiGraph), "parallel edges between vertices 0 and"),
        (labelled("AA", [(0, 1, "x"), (0, 1, "y")], nx.MultiDiGraph), "parallel edges"),
    ],
)
def test_loops_and_parallel_edges_name_the_option(graph, fault):
    with pytest.raises(ValueError, match=f"graph 1 has {fault}.*drop_loops_and_parallels"):
        delta_closed([type(graph)(), graph], 1)


@pytest.mark.parametrize("labels", ["AB", "AA"])
def test_dropping_keeps_the_parallel_edge_with_the_first_label(labels):
    edges = [(0, 1, "y"), (0, 0, "a"), (1, 0, "x"), (0, 1, "z")]
    graphs = [labelled(labels, order, nx.MultiGraph) for order in (edges, edges[::-1])]
    [pattern] = delta_closed(graphs, 1, drop_loops_and_parallels=True)
    assert (pattern.support, pattern.edges, pattern.graphs()) == (2, ((0, 1, "x"),), [0, 1])


@pytest.mark.parametrize("labels", ["AB", "AA"])
def test_opposite_edges_are_not_parallel(labels):
    [pattern] = delta_closed([labelled(labels, [(0, 1), (1, 0)], nx.DiGraph)], 1)
    assert sorted(pattern.edges) == [(0, 1, ""), (1, 0, "")]


@pytest.mark.parametrize("option", [{"delta": 1.5}, {"delta": "x"}, {"budget": 0}, {"budget": 2.5}])
def test_a_bad_option_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        delta_closed([nx.path_graph(2)], 1, **option)


@pytest.mark.parametrize("graphs", [random_sessions(5), random_graphs(5, directed=True)])
def test_embeddings_are_real(graphs):
    result = delta_closed(graphs, 2, delta=0)
    assert len(result) > 0
    for pattern in result:
        assert len(pattern.graphs()) == pattern.support
        for graph, vertices in pattern.embeddings():
            for u, v, label in pattern.edges:
                assert graphs[graph].edges[vertices[u], vertices[v]]["label"] == label
