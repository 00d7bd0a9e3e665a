import ast
import inspect
import operator
import os

import networkx as nx
import numpy as np
import pytest

import miners
from miners._core.graphs import as_graph_set
from miners._core.kernels import kernel, kernel_helper
from miners._core.thresholds import support_count


def test_type_checkers_see_the_names_that_are_exported():
    nodes = ast.walk(ast.parse(inspect.getsource(miners)))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    declared = {alias.asname for node in imports for alias in node.names if alias.asname}
    assert declared - {"SubgraphVectorizer"} == set(miners.__all__) == set(dir(miners))
    assert not hasattr(miners, "gspan")


@kernel_helper
def write_at(numbers, index):
    numbers[index] = 1


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="run by `make test-bounds`")
def test_bounds_checks_catch_a_bad_index():
    write, numbers = kernel(lambda numbers, index: write_at(numbers, index)), np.zeros(9)
    write(numbers[:3], 2)
    with pytest.raises(IndexError):
        write(numbers[:3], 3)
    assert numbers.nonzero()[0].tolist() == [2]


@pytest.mark.parametrize(
    ("given", "total", "count"), [("7%", 100, 7), ("0.15%", 46_044, 70), ("5", 9, 5), (3, 0, 3)]
)
def test_support_is_exact(given, total, count):
    assert support_count(given, total) == count


@pytest.mark.parametrize("given", [0, -1, 0.5, "0%", "101%", "many", "1/0%"])
def test_a_wrong_support_is_explained(given):
    with pytest.raises(ValueError, match="percentage such as"):
        support_count(given, 10)


def test_wrong_input_is_explained():
    with pytest.raises(TypeError, match=r"\[graph\]"):
        as_graph_set(nx.path_graph(2))
    with pytest.raises(ValueError, match="mixed"):
        as_graph_set([nx.Graph(), nx.DiGraph()])


def test_a_pattern_knows_where_it_occurs_and_converts():
    graphs = [nx.DiGraph(), nx.DiGraph(), nx.DiGraph()]
    for graph in graphs[1:]:
        graph.add_nodes_from([("x", {"label": "C"}), ("y", {"label": "O"})])
        graph.add_edge("x", "y", label=2)
    result = miners.delta_closed(graphs, 2)
    [pattern] = result
    assert pattern.graphs() == [1, 2]
    assert dict(zip(pattern.nodes, pattern.embeddings()[0].vertices, strict=True)) == {
        "C": "x",
        "O": "y",
    }
    assert list(pattern.to_networkx().edges(data="label")) == list(pattern.edges)
    assert all(map(nx.utils.graphs_equal, as_graph_set(graphs).to_networkx(), graphs))
    assert result.to_pandas()[["support", "edge_count"]].to_numpy().tolist() == [[2, 1]]


@pytest.mark.parametrize("count", [1, 3])
def test_threads_keep_the_order_and_take_tasks_that_come_late(count):
    class Refillable(list):
        def __iter__(self):
            return self

        def __next__(self):
            if not self:
                raise StopIteration
            return self.pop(0)

    tasks, results = Refillable([1]), []
    for result in miners.Threads(count).map(operator.mul, 2, tasks):
        results.append(result)
        tasks += [result, result + 1] if result < 100 else []
    assert results == list(range(2, 200, 2))
