from pathlib import Path

import networkx as nx
import pytest

import miners
from miners._core.graphs import as_graph_set

pytestmark = pytest.mark.filterwarnings("error")
MINERS = [miners.agm, miners.delta_closed, miners.grew]


def bonded():
    graph = nx.Graph([(0, 1, {"bond": "double", "weight": 2})])
    nx.set_node_attributes(graph, {0: "C", 1: "O"}, "atom")
    return graph


@pytest.mark.parametrize("miner", MINERS)
@pytest.mark.parametrize(
    ("wrong", "cure"),
    [
        ({"a": nx.path_graph(2)}, r"list\(graphs.values\(\)\)"),
        ("graphs.gsp", "read_graphs"),
        (Path("graphs.gsp"), "read_graphs"),
        ([nx.path_graph(2), "graphs.gsp"], "item 1 is of type str"),
        (None, "list of NetworkX graphs"),
    ],
)
def test_what_is_not_graphs_is_told_the_cure(miner, wrong, cure):
    with pytest.raises(TypeError, match=cure):
        miner(wrong, 1)


@pytest.mark.parametrize("miner", MINERS)
def test_a_mistyped_label_warns_at_the_callers_line(miner):
    with pytest.warns(UserWarning, match="no node has the attribute 'atoms'.*'atom'") as caught:
        miner([bonded()], 1, node_label="atoms", edge_label="bond")
    assert [warning.filename for warning in caught] == [__file__]


def test_a_forgotten_label_warns():
    with pytest.warns(UserWarning, match="set edge_label to one of 'bond', or"):
        as_graph_set([bonded()], node_label="atom")
    with pytest.warns(UserWarning, match="no edge has the attribute 'bond'"):
        as_graph_set([nx.path_graph(2)], edge_label="bond")


def test_a_label_name_for_graphs_that_are_packed_already_warns():
    with pytest.warns(UserWarning, match="pass them to read_graphs"):
        miners.agm(miners.sequence_graphs(["ab"]), 1, node_label="page")


def test_graphs_that_are_meant_to_be_unlabelled_do_not_warn():
    assert as_graph_set([nx.Graph([(0, 1, {"weight": 2})])]).edge_label_names == [""]
    assert as_graph_set([bonded()], "", "").vertex_label_names == [""]
    assert (
        as_graph_set([nx.path_graph(2), bonded()], "atom", "bond").edge_label_names[1] == "double"
    )


def test_a_graph_set_is_indexed_like_a_list():
    graphs = as_graph_set([nx.path_graph(size) for size in (1, 2, 3)])
    assert (len(graphs[-1]), list(map(len, graphs[:2]))) == (3, [1, 2])
    assert list(map(len, graphs)) == [1, 2, 3]
