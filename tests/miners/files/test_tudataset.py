import random
import shutil

import networkx as nx
import pytest

from miners import GraphFileError, read_graphs

pytestmark = pytest.mark.filterwarnings("error")
PARTS = {
    "A": "1, 2\n2, 1\n4, 3\n3, 4\n",
    "graph_indicator": "1\n1\n2\n2\n2\n",
    "graph_labels": "1\n-1\n",
    "node_labels": "0\n1\n0\n0\n2\n",
    "edge_labels": "7\n7\n8\n8\n",
}


@pytest.fixture
def write(tmp_path):
    def write(**changes):
        (folder := tmp_path / "sets/MY_SET/raw").mkdir(parents=True)
        for part, text in (PARTS | changes).items():
            if text is not None:
                (folder / f"MY_SET_{part}.txt").write_text(text)
        return folder

    return write


def test_a_set_is_read_from_its_folder_its_files_or_its_archive(write, tmp_path):
    folder = write()
    archive = shutil.make_archive(tmp_path / "set", "zip", tmp_path / "sets")
    for path in folder, folder.parent, folder / "MY_SET_A.txt", archive:
        graphs = read_graphs(path)
        assert graphs.classes == [1, -1]
        assert graphs.unpack(0) == (("0", "1"), ((0, 1, "7"),))
        assert graphs.unpack(1) == (("0", "0", "2"), ((0, 1, "8"),))
    assert len(read_graphs(folder, directed=True).edge_labels) == 4


def test_vertices_and_edges_may_come_in_any_order(write):
    chance = random.Random(0)
    owners = [chance.randint(1, 5) for _ in range(40)]
    whole = nx.Graph()
    whole.add_nodes_from((v, {"label": str(chance.randrange(3))}) for v in range(1, 41))
    for u, v in nx.gnp_random_graph(40, 0.5, seed=0).edges:
        if owners[u] == owners[v]:
            whole.add_edge(u + 1, v + 1, label=str(chance.randrange(3)))
    edges = list(whole.to_directed().edges(data="label"))
    chance.shuffle(edges)
    folder = write(
        A="\n".join(f"{u},{v}" for u, v, _ in edges),
        edge_labels="\n".join(label for *_, label in edges),
        graph_indicator="\n".join(map(str, owners)),
        node_labels="\n".join(label for _, label in whole.nodes(data="label")),
        graph_labels=None,
    )
    graphs = read_graphs(folder)
    assert (len(graphs), graphs.classes) == (5, None)
    for number, graph in enumerate(graphs, 1):
        assert nx.utils.graphs_equal(
            graph, whole.subgraph(v for v in whole if owners[v - 1] == number)
        )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"node_labels": None, "node_attributes": "0.5\n" * 5}, "only attributes"),
        ({"edge_labels": "7\n9\n8\n8\n"}, "both directions, between 1 pair"),
    ],
)
def test_warnings(write, changes, message):
    with pytest.warns(UserWarning, match=message):
        read_graphs(write(**changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A": None}, "_A.txt: this part .* is missing"),
        ({"A": "1, 2\n0, 1\n"}, "_A.txt, line 2: .*counted from 1"),
        ({"A": "1, 2\n1, 6\n"}, "line 2: there are only 5 vertices"),
        ({"A": "2, 3\n"}, "line 1: .*two graphs"),
        ({"graph_labels": "1\n"}, "1 lines for 2 graphs"),
        ({"graph_indicator": "1\n99999999999\n"}, "numbered 1, 2, 3"),
        ({"graph_indicator": None}, "holds no TUDataset.*GraphML"),
    ],
)
def test_a_malformed_set_names_the_file_and_the_cause(write, changes, message):
    with pytest.raises(GraphFileError, match=message):
        read_graphs(write(**changes))
