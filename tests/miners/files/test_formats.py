import gzip
import json
import random
from collections import Counter

import networkx as nx
import pytest

from miners import GraphFileError, read_graphs

pytestmark = pytest.mark.filterwarnings("error")

GEXF = """<gexf xmlns="http://gexf.net/1.3"><graph>
<attributes class="node"><attribute id="0" title="charge"><default>0</default></attribute>
</attributes><nodes><node id="a" label="C"/>
<node id="b" label="Ö"><attvalues><attvalue for="0" value="-1"/></attvalues></node></nodes>
<edges><edge source="a" target="b" label="x"/><edge source="a" target="b" label="y"/></edges>
</graph></gexf>"""
GML = """Creator "a graph [ program"
# directed 1
graph
[ node [ id 1 label "C" note "directed 1

# in words" ] node [ id 2 label "Ö" ]
  edge [ source 1 target 2 label "x" ] edge [ source 1 target 2 label "y" ] ]"""
JSON = """{"multigraph": false, "nodes": [{"id": "a", "label": "C"}, {"id": "b", "label": "Ö"}],
"links": [{"source": "a", "target": "b", "label": "x"},
{"source": "a", "target": "b", "label": "y"}]}"""
SPMF = '@FILETYPE="Labeled graph database"\n@A=1, 2\nt # 0\nv 4 C\nv 5 Ö\ne 4 5 x\ne 4 5 y\n'
EXPECTED = ("C", "Ö"), ((0, 1, "x"), (0, 1, "y"))


@pytest.mark.parametrize("text", [GEXF, GML, JSON, SPMF], ids=["gexf", "gml", "json", "spmf"])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-8-sig")),
    ],
)
def test_formats_are_told_by_their_content(read, text, save):
    graphs = read(save(text))
    assert (len(graphs), graphs.directed, graphs.unpack(0)) == (1, False, EXPECTED)


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_gexf, nx.write_graphml, write_json])
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_what_networkx_writes_is_read_back(tmp_path, write, kind):
    chance, graph = random.Random(0), kind()
    graph.add_nodes_from((n, {"atom": chance.choice(['"C"', "<é>", "a&b"])}) for n in range(9))
    for _ in range(30):
        graph.add_edge(chance.randrange(9), chance.randrange(9), bond=chance.randrange(3))
    write(graph, tmp_path / "graph")
    [found] = read_graphs(tmp_path / "graph", node_label="atom", edge_label="bond")
    assert found.is_directed() == graph.is_directed()
    assert dict(found.nodes(data="label")) == dict(graph.nodes(data="atom"))
    edges = Counter((u, v, str(bond)) for u, v, bond in graph.edges(data="bond"))
    assert Counter(found.edges(data="label")) == edges
    with pytest.warns(UserWarning) as caught:
        read_graphs(tmp_path / "graph")
    assert [str(warning.message).split()[-1] for warning in caught] == ["'atom'", "'bond'"]
    with pytest.raises(GraphFileError, match=r"no node has the attribute 'atoms'.*'atom'"):
        read_graphs(tmp_path / "graph", node_label="atoms")


def test_gexf_applies_defaults(read):
    assert read(GEXF, node_label="charge").unpack(0)[0] == ("0", "-1")


def test_json_may_hold_several_graphs_and_give_ends_by_position(read):
    by_position = JSON.replace('"source": "a", "target": "b"', '"source": 0, "target": 1')
    for text in f"[{JSON}, {by_position}]", f"{JSON}\n{by_position}":
        graphs = read(text)
        assert [graphs.unpack(0), graphs.unpack(1)] == [EXPECTED] * 2


def test_snap_takes_its_direction_and_titles_from_the_comments(read):
    text = "# Directed graph: signs.txt\n# FromNodeId\tToNodeId\tSign\n7\t3\t-1\n3\t7\t1\n"
    graphs = read(text, edge_label="sign", node_label="id")
    assert graphs.directed
    assert graphs.unpack(0) == (("7", "3"), ((0, 1, "-1"), (1, 0, "1")))
    with pytest.warns(UserWarning, match="one of 'Sign'"):
        read(text)


@pytest.mark.parametrize(
    ("text", "name", "options", "label"),
    [
        ("1 2\n", "graph.txt", {}, ""),
        ("1,2\n", "graph.edges", {}, ""),
        ("source,target\n1,2\n", "graph.mol.edges.csv", {}, ""),
        ("% sym\n1 2 5\n", "out.graph", {"edge_label": "3"}, "5"),
        ("ann bob {'label': 'knows well'}\n", "graph.edgelist", {}, "knows well"),
    ],
)
def test_other_edge_lists_with_spaces(read, text, name, options, label):
    graphs = read(text, name, **options)
    assert (graphs.directed, graphs.unpack(0)) == (False, (("", ""), ((0, 1, label),)))


def test_snap_merges_the_two_directions_of_an_undirected_edge(read):
    with pytest.warns(UserWarning, match="between 2 pairs.*read as one"):
        graphs = read("1 2\n2 1\n3 2\n3 3\n1 3\n3 1\n3 1\n")
    assert [edge[:2] for edge in graphs.unpack(0)[1]] == [(0, 1), (2, 1), (2, 2), (2, 0), (2, 0)]


@pytest.mark.parametrize(
    "text", ["v 0 C\nv 1 O\ne 0 1 x\ne 1 0 x\n", "source,target\na,b\nb,a\n"], ids=["gspan", "csv"]
)
def test_edges_listed_in_both_directions_warn(read, text):
    with pytest.warns(UserWarning, match="both directions, between 1 pair of.*parallel"):
        assert len(read(text).edge_labels) == 2
    assert read(text, directed=True).directed


def test_opposite_edges_of_different_graphs_do_not_warn(read):
    assert (
        len(read("t\nv 0 C\nv 1 O\ne 0 1 x\nt\nv 0 C\nv 1 O\ne 1 0 x\n".replace("t", "t #"))) == 2
    )


@pytest.mark.parametrize(
    "content",
    [
        "Dear reader\n",
        "Well, hello\n",
        "digraph {\ngraph [rankdir=LR]\na -> b }",
        "*Vertices 2\n1 a\n2 b\n",
        "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n",
        "@CONVERTED_FROM_TEXT\n1 2\n",
        "0 1 0 0 1\n1 0 1 0 0\n",
        "1 2 3\n2 3\n",
        "Our links\n# Directed graph\n1 2\n",
        '{"cells": []}',
        "[1, 2]",
        "<html><p>one<p>two</html>",
        b"\x89PNG\r\n\x1a\n\0\0,\xff",
        b"PK\x03\x04",
    ],
)
def test_any_other_file_is_told_which_formats_are_read(read, content):
    with pytest.raises(GraphFileError, match=r"GraphML, GEXF, GML|archive cannot be unpacked"):
        read(content)


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (GEXF.replace('target="b"', 'target="c"'), 5, "'c', which is not a <node>"),
        (GEXF.replace('label="y"', 'type="directed"'), 5, "mixed"),
        (GML.replace("source 1", "source ?"), 7, "not valid GML"),
        (GML.replace("id 2", "id 1"), None, "duplicated"),
        ('graph [\nlabel "open\n\n]', None, "not valid GML"),
        ("graph [ node 1 ]", None, "not valid GML"),
        (JSON.replace('"links":', '"links"'), 2, "not valid JSON"),
        (JSON.replace('"target"', '"to"'), None, '"target"'),
        ("1 2\n\n3\n", 3, "this line has 1"),
        ("1 2 {oops}\n", 1, "not a dict"),
    ],
    ids=lambda value: repr(value)[-20:],
)
def test_a_malformed_file_gets_its_line_and_the_cause(read, content, line, cause):
    with pytest.raises(GraphFileError, match=cause) as caught:
        read(content)
    assert caught.value.line == line
