import bz2
import gzip
import lzma
import os
import random
import threading

import networkx as nx
import pytest

from miners._files import GraphFileError, gspan, read_graphs

GSPAN = "t # 0\nv 0 C\nv 1 Ö\nv 2 C\ne 0 1 x\ne 2 1 y\nt # 1\nv 7 N\n"
CSV = (
    "graph,source,target,label,source_label,target_label\n"
    "a,0,1,x,C,Ö\na,2,1,y,C,\nb,7,,,N,\n"
)  # fmt: skip
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="n" for="node" attr.name="label"><default>C</default></key>
<key id="e" for="edge" attr.name="label"/>
<graph edgedefault="undirected">
<node id="0"/><node id="1"><data key="n">Ö</data></node>
<edge source="0" target="1"><data key="e">x</data></edge>
<edge source="2" target="1"><data key="e">y</data></edge>
<node id="2"/>
</graph>
<graph edgedefault="undirected"><node id="7"><data key="n">N</data></node></graph>
</graphml>
"""
EXPECTED = [({0: "C", 1: "Ö", 2: "C"}, [(0, 1, "x"), (2, 1, "y")]), ({7: "N"}, [])]


def unpacked(graphs):
    for graph in range(len(graphs)):
        labels = graphs.vertex_labels[slice(*graphs.vertex_offsets[graph : graph + 2])]
        ids = [graphs.vertex_id(graph, vertex) for vertex in range(len(labels))]
        edges = [
            (
                ids[graphs.edge_sources[edge]],
                ids[graphs.edge_targets[edge]],
                graphs.edge_label_names[graphs.edge_labels[edge]],
            )
            for edge in range(*graphs.edge_offsets[graph : graph + 2])
        ]
        yield {v: graphs.vertex_label_names[n] for v, n in zip(ids, labels, strict=True)}, edges


@pytest.fixture(params=[gspan.CHUNK_BYTES, 16], ids=["whole", "in chunks"])
def read(request, monkeypatch, tmp_path):
    monkeypatch.setattr(gspan, "CHUNK_BYTES", request.param)

    def read(content, **options):
        path = tmp_path / "graphs"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return list(unpacked(read_graphs(path, **options)))

    return read


@pytest.mark.parametrize("text", [GSPAN, CSV, GRAPHML], ids=["gspan", "csv", "graphml"])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        str.rstrip,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: "\n" + text.replace("\n", " \n\n"),
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.encode(), 1),
        lambda text: lzma.compress(text.encode()),
    ],
)
def test_every_format_reads_alike_however_it_was_saved(read, text, save):
    assert read(save(text)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        GSPAN + "t # -1\n",
        GSPAN.replace("t # 1", "t # -1\nt # 0"),
        GSPAN.replace("t # 0", "t # 0 -1 benzene").replace("t # 1", "x 0 4\nt # 1 * 12"),
        GSPAN.replace("t # ", "# t "),
        GSPAN.replace("t # 0\n", "% molecules, two\n"),
        GSPAN.replace("v 2 C", "v 2 C\n# t is 3\n# t next"),
        GSPAN.replace(" ", "\t"),
        CSV.replace(",", ";"),
        "sep=|\n" + CSV.replace(",", "|"),
        CSV.replace(",", "\t"),
        CSV.replace(",", ", ").replace("source", "From").replace("target", "To"),
    ],
)
def test_dialects(read, text):
    assert read(text) == EXPECTED


@pytest.mark.filterwarnings("ignore:.*both directions")
def test_gspan_equals_splitting_lines_on_random_graphs(read):
    rng, expected, lines = random.Random(0), [], []
    for number in range(200):
        ids = [f"v{vertex}" for vertex in rng.sample(range(500), rng.randint(0, 9))]
        labels = {vertex: "x" * rng.randrange(12) + str(rng.randrange(300)) for vertex in ids}
        edges = [(*rng.choices(ids, k=2), rng.choice(["0.5", "v1", "é"])) for _ in ids]
        expected.append((labels, edges))
        lines += [("t", "#", str(number)), *(("v", *item) for item in labels.items())]
        lines += [("e", *edge) for edge in edges]
    assert read("\n".join(map(" ".join, lines))) == expected


@pytest.mark.parametrize(
    ("fault", "cause"), [(b"w 1", "starts with"), (b"v 9 \xff", "UTF-8"), (b"\0", "zero byte")]
)
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_an_error_far_into_a_gspan_file_gets_its_line(read, fault, cause, line_end):
    with pytest.raises(GraphFileError, match=f"line 241: .*{cause}"):
        read((GSPAN.encode() * 30 + fault + b"\n" + GSPAN.encode()).replace(b"\n", line_end))


@pytest.mark.parametrize("content", [GSPAN.encode(), gzip.compress(CSV.encode(), mtime=0)], ids=len)
def test_a_pipe_is_read(tmp_path, content):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[content]).start()
    assert list(unpacked(read_graphs(pipe))) == EXPECTED


def test_vertex_ids_are_numbers_only_if_those_of_every_graph_are(read):
    assert read("t # 0\nv 1 C\nt # 1\nv 01 C\n") == [({"1": "C"}, []), ({"01": "C"}, [])]


@pytest.mark.filterwarnings("ignore:.*has a 'label'")
def test_graphml_from_networkx_keeps_direction_and_named_labels(tmp_path):
    graph = nx.MultiDiGraph([("a", "b", {"bond": 2}), ("a", "b", {"bond": 1}), ("b", "b")])
    nx.set_node_attributes(graph, {"a": "<C>", "b": "N"}, "atom")
    nx.write_graphml(graph, path := tmp_path / "graph.graphml")
    graphs = read_graphs(path, node_label="atom", edge_label="bond")
    edges = [("a", "b", "2"), ("a", "b", "1"), ("b", "b", "")]
    assert list(unpacked(graphs)) == [({"a": "<C>", "b": "N"}, edges)]
    assert graphs.directed
    assert not read_graphs(path, directed=False).directed
    assert read_graphs(path, node_label="id").vertex_label_names == ["a", "b"]
    with pytest.raises(GraphFileError, match="'element'"):
        read_graphs(path, node_label="element")


def test_graphml_takes_its_encoding_from_the_byte_order_mark_or_else_the_declaration(read):
    declared = '<?xml version="1.0" encoding="ISO-8859-1"?>' + GRAPHML
    assert read(declared.encode("latin-1")) == read(declared.encode("utf-16")) == EXPECTED


def test_a_bare_edge_list_is_unlabelled_unless_ids_are_labels(read):
    assert read("source,target\n01,b\n") == [({"01": "", "b": ""}, [("01", "b", "")])]
    assert read("source,target\n01,2\n", node_label="id")[0][0] == {"01": "01", "2": "2"}


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (GSPAN.replace("v 2 C", "w 2 C"), 4, "starts with t, v or e, not 'w'"),
        (GSPAN.replace("v 2 C", "v 2"), 4, "v ID LABEL"),
        (GSPAN.replace("v 2 C", "v 2 New York"), 4, "v ID LABEL"),
        (GSPAN.replace("v 2 C", "v 1 C"), 4, "vertex '1' is already"),
        (GSPAN.replace("e 2 1 y", "e 2 1"), 6, "e FROM TO LABEL"),
        (GSPAN.replace("e 2 1", "e 2 {9}"), 6, "ends at vertex '{9}'"),
        (GSPAN + "e 0 7 x", 9, "starts at vertex '0'"),
        (GSPAN.encode("latin-1"), 3, "save the file as UTF-8"),
        (GSPAN + "\0\0", 9, "zero byte"),
        (gzip.compress(GSPAN.encode(), mtime=0)[:-9], None, "damaged"),
        ("", None, "no vertex"),
        ("1,2\n2,3\n", 1, "no 'source' column"),
        ("source,target,target\n", 1, "two columns"),
        ("source,target,source_label\n", 1, "no 'target_label' column"),
        (CSV + "\nb,1\n", 6, "6 fields"),
        (CSV + "a,1,0,x,S,C\n", 5, "label 'S' here, but 'Ö' above"),
        (CSV + "a,0,2.0,x,,\n", 5, "'2.0' is written '2' above"),
        (GRAPHML.encode("latin-1"), 5, "undeclared encoding"),
        (CSV + "a,,0,x,S,C\n", 5, "source is empty"),
        (CSV + 'a,"1,0,x,,\na,1,0,x,,\n', 5, "quotation mark"),
        (GRAPHML.replace('<node id="2"/>', ""), 7, "'2', which is not a <node>"),
        (GRAPHML.replace('<node id="2"/>', '<node id="1"/>'), 8, "already"),
        (GRAPHML.replace('<node id="2"/>', "<node/>"), 8, "has no id"),
        (GRAPHML.replace('<node id="2"/>', '<node id="2">'), 9, "mismatched tag"),
        (GRAPHML.replace('<node id="2"/>', "<hyperedge/>"), 8, "hyperedges"),
        (GRAPHML.replace('source="2"', 'directed="true" source="2"'), 7, "mixed"),
        ('<!DOCTYPE graphml [<!ENTITY a "b">]>' + GRAPHML, 1, "entities"),
        ('<?xml version="1.0" encoding="nope"?>' + GRAPHML, 1, "UTF-8"),
        ("<html></html>", 1, "not GraphML"),
    ],
    ids=lambda value: repr(value)[-24:],
)
def test_a_malformed_file_gets_its_line_and_the_cause(read, content, line, cause):
    with pytest.raises(GraphFileError) as caught:
        read(content)
    assert caught.value.line == line
    assert cause in str(caught.value)
