from itertools import product

import pytest

from miners import agm
from tests.miners.agm import naive_agm as naive


def naive_candidates(frequent, size, vertex_labels, edge_labels, directed, connected):
    """Every way to add a vertex to a frequent pattern, kept if all its parts are frequent."""
    cells = [None, *edge_labels]
    states = list(product(cells, cells if directed else [None]))
    last, found = size - 1, set()
    for nodes, edges in (form for form in frequent if len(form[0]) == last):
        for label, column in product(vertex_labels, product(states, repeat=last)):
            added = [(v, last, out) for v, (out, _) in enumerate(column) if out]
            added += [(last, v, back) for v, (_, back) in enumerate(column) if back]
            whole = (*nodes, label), (*edges, *added)
            if connected and not naive.is_connected(whole):
                continue
            rests = ([v for v in range(size) if v != gone] for gone in range(size))
            parts = (naive.part_form(*whole, directed, rest) for rest in rests)
            if all(p in frequent or (connected and not naive.is_connected(p)) for p in parts):
                found.add(naive.form_of(*whole, directed))
    return len(found)


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("kind", ["undirected", "directed", "unique"])
@pytest.mark.parametrize("seed", range(4))
def test_levels_equal_the_definition(seed, kind, connected):
    directed = kind == "directed"
    graphs = naive.random_graphs(seed, directed=directed, count=14, max_size=5)
    graphs = naive.with_unique_labels(graphs) if kind == "unique" else graphs
    vertex_labels = {label for graph in graphs for _, label in graph.nodes(data="label")}
    edge_labels = {label for graph in graphs for *_, label in graph.edges(data="label")}
    frequent, largest = naive.frequent(graphs, 2, connected), 3 if directed else 5
    expected = []
    for size in range(1, largest + 1):
        count = naive_candidates(frequent, size, vertex_labels, edge_labels, directed, connected)
        count = len(vertex_labels) if size == 1 else count
        if count:
            expected.append((size, count, sum(len(nodes) == size for nodes, _ in frequent)))
    assert list(agm(graphs, 2, connected=connected, max_vertices=largest).levels) == expected


def test_levels_follow_the_minimum_that_a_budget_chose():
    graphs = naive.random_sessions(0)
    result = agm(graphs, 1, budget=50)
    assert result.levels == agm(graphs, result.min_support).levels
    assert sum(level.frequent for level in result.levels) == len(result)


def test_no_graphs_have_no_levels():
    assert agm([], 1).levels == ()
