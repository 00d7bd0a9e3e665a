"""No label is lost without a word, in whatever way a program has written it."""

import pytest

from miners import read_graphs

pytestmark = pytest.mark.filterwarnings("error")

YED_KEYS = """<key for="node" id="n" yfiles.type="nodegraphics"/>
<key for="edge" id="e" yfiles.type="edgegraphics"/>
<key for="node" id="d" attr.name="description"/>
<data key="s"><y:SharedData><sys:String x:Key="4">C</sys:String></y:SharedData></data>"""
PLACING = "<y:LabelModel>\n<y:SmartNodeLabelModel/>\n</y:LabelModel>\n"


def graphml(keys, content):
    return f'<graphml>{keys}<graph edgedefault="undirected">{content}</graph></graphml>'


def yed_node(graphics, inside=""):
    return f'<node id="a"><data key="d"/><data key="n">{graphics}</data>{inside}</node>'


def node_label(text):
    return f"<y:NodeLabel>{text}{PLACING}</y:NodeLabel>"


def group_looks(active, *texts):
    looks = "".join(f"<y:GroupNode>{node_label(text)}</y:GroupNode>" for text in texts)
    realizers = f'<y:Realizers active="{active}">{looks}</y:Realizers>'
    return f"<y:ProxyAutoBoundsNode>{realizers}</y:ProxyAutoBoundsNode>"


@pytest.mark.parametrize(
    "graphics",
    [
        f"<y:ShapeNode>{node_label('C')}</y:ShapeNode>",
        f"<y:SVGNode>{node_label('')}{node_label('<![CDATA[C]]>')}<y:node/></y:SVGNode>",
        f"<y:GenericNode><y:NodeLabel>{PLACING}C</y:NodeLabel></y:GenericNode>",
        group_looks(0, "C", "Folder 1"),
        group_looks(1, "Group 1", "C"),
        group_looks(1, "C", ""),
        "<x:List><y:Label>\n<y:Label.Text>C</y:Label.Text><y:Label.Style/></y:Label></x:List>",
        '<x:List><y:Label Text="C"/></x:List>',
        '<x:List><y:Label Text="{y:GraphMLReference 4}"/></x:List>',
    ],
)
def test_every_kind_of_yed_node_keeps_its_label(read, graphics):
    port = '<port name="p"><data key="n"><y:Label Text="of the port"/></data></port>'
    assert read(graphml(YED_KEYS, yed_node(graphics, port))).unpack(0)[0] == ("C",)


def test_groups_are_flattened_with_their_edges(read):
    arc = f"<y:ArcEdge><y:EdgeLabel>x{PLACING}</y:EdgeLabel></y:ArcEdge>"
    member = yed_node(node_label("C")).replace('"a"', '"a::b"')
    inner = (
        f'<graph>{member}<edge source="a::b" target="a"><data key="e">{arc}</data></edge></graph>'
    )
    with pytest.warns(UserWarning, match="groups .1. are flattened"):
        [graph] = read(graphml(YED_KEYS, yed_node(group_looks(0, "ring"), inner)))
    assert dict(graph.nodes(data="label")) == {"a": "ring", "a::b": "C"}
    assert graph.edges["a", "a::b"] == {"label": "x"}


@pytest.mark.parametrize(
    "text",
    [
        graphml(YED_KEYS, yed_node(node_label("C") + node_label("ion"))),
        'graph [ node [ id 0 label "" LabelGraphics [ ] LabelGraphics [ text "C" ]'
        ' LabelGraphics [ text "ion" ] ] ]',
    ],
)
def test_of_several_labels_the_first_is_read_with_a_warning(read, text):
    with pytest.warns(UserWarning, match="further labels on 1 of the nodes.*'yed_labels'"):
        assert read(text).vertex_label_names == ["C"]
    assert read(text, node_label="yed_labels").vertex_label_names == ["C | ion"]


def test_an_empty_label_attribute_does_not_hide_the_drawn_label(read):
    keys = YED_KEYS.replace("description", "label")
    assert read(graphml(keys, yed_node(node_label("C")))).vertex_label_names == ["C"]


@pytest.mark.parametrize(
    ("key", "edge"),
    [
        ('<key id="k" for="edge" attr.name="Edge Label"/>', '><data key="k">x</data>'),
        ('<key id="labelE" for="edge" attr.name="labelE"/>', '><data key="labelE">x</data>'),
        ("", '><data key="label">x</data>'),
        ("", ' label="x">'),
    ],
    ids=["Gephi", "TinkerPop", "undeclared", "XML attribute"],
)
def test_other_programs_edge_labels(read, key, edge):
    content = f'<node id="a"/><edge source="a" target="a"{edge}</edge>'
    assert read(graphml(key, content)).edge_label_names == ["x"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (graphml("", '<node id="a"><data key="name">C</data></node>'), {}, "one of 'name'"),
        (graphml('<key id="atom"/>', '<node id="a"/>'), {"node_label": "atom"}, "no node has"),
        ("source,target,bond,weight\na,b,x,1\n", {}, "edge_label .* one of 'bond'$"),
        ("source,target,source_atom,target_atom\na,b,C,O\n", {}, "node_label .* one of 'atom'$"),
    ],
)
def test_labels_that_go_unread_warn(read, text, options, message):
    with pytest.warns(UserWarning, match=message):
        read(text, **options)


def test_the_corpus_traps(corpus):
    folder = corpus / "traps/graphs"
    assert read_graphs(folder / "yed.graphml").unpack(0) == (("C", "O"), ((0, 1, "double"),))
    assert read_graphs(folder / "gephi.graphml").edge_label_names == ["double", "single"]
    assert len(read_graphs(folder / "spmf.txt")) == 2
    with pytest.warns(UserWarning, match="both directions"):
        read_graphs(folder / "both-ways.gsp")
