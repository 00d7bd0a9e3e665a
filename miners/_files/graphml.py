"""Reads GraphML with Expat. NetworkX's reader gives no line numbers, and only the first graph."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from miners._core.graphs import GraphSet
from miners._files.builder import BY_ID, GraphBuilder, LabelNames, pack_graphs
from miners._files.decoding import as_utf8, bom_encoding
from miners._files.errors import GraphFileError

_PARENTS = {"key": "graphml", "graph": "graphml", "node": "graph", "edge": "graph"}
# yEd keeps the labels that it shows in elements of its own.
_YED_LABELS = {"NodeLabel", "EdgeLabel"}


def read_graphml(path: Path, content: bytes, directed: bool | None, names: LabelNames) -> GraphSet:
    # A byte-order mark outranks the declaration, which editors leave unchanged when they re-encode.
    encoding = bom_encoding(content) and "utf-8"
    reader = _GraphmlReader(path, names, directed, expat.ParserCreate(encoding))
    try:
        reader.parser.Parse(as_utf8(path, content) if encoding else content, True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        if error.code == expat.errors.codes[expat.errors.XML_ERROR_INVALID_TOKEN]:
            cause = "this is not well-formed XML: a stray & or <, or text in an undeclared encoding"
        raise GraphFileError(path, error.lineno, cause) from None
    except GraphFileError:
        raise
    except (LookupError, ValueError) as error:  # Expat passes these on from Python's codecs.
        raise GraphFileError(path, 1, f"{error}: save the file as UTF-8") from None
    for kind, name, default in zip(("node", "edge"), names, LabelNames(), strict=True):
        if name != default and not reader.label_keys[kind] and (kind, name) != ("node", BY_ID):
            raise GraphFileError(path, None, f"no <key> declares a {kind} attribute {name!r}")
    return pack_graphs(reader.builders, True in reader.directions if directed is None else directed)


@dataclass
class _Element:
    """The <node> or <edge> that is being read. `ids` is its id, or its source and target."""

    kind: str
    ids: list[str]
    label: str | None = None
    yed_label: str | None = None


@dataclass
class _GraphmlReader:
    """Handles Expat's events, and fills a `GraphBuilder` for each <graph>.

    `label_keys` and `defaults` hold, for nodes and for edges, the ids of the <key>s that declare
    the label and its default. `open` is the stack of unclosed tags with their attributes.
    `first_mentions` has the line on which each vertex first appears, for error messages.
    """

    path: Path
    names: LabelNames
    directed: bool | None
    parser: expat.XMLParserType
    builders: list[GraphBuilder] = field(default_factory=list)
    directions: set[bool] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.label_keys: dict[str, set[str]] = {"node": set(), "edge": set()}
        self.defaults = {"node": "", "edge": ""}
        self.open: list[tuple[str, dict[str, str]]] = []
        self.text: list[str] = []
        self.element: _Element | None = None
        self.first_mentions: dict[str, int] = {}
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = lambda *_: self._fail("XML entities are not supported")

    def _fail(self, cause: str, line: int | None = None) -> NoReturn:
        raise GraphFileError(self.path, line or self.parser.CurrentLineNumber, cause)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        parent = self.open[-1][0] if self.open else None
        self.text.clear()
        if parent is None and tag != "graphml":
            self._fail(f"this XML is not GraphML: it starts with <{tag}>")
        if tag == "hyperedge" or (tag == "graph" and self.element):
            self._fail("hyperedges and nested graphs are not supported: flatten the graph")
        if _PARENTS.get(tag, parent) != parent:
            self._fail(f"<{tag}> belongs inside <{_PARENTS[tag]}>, not <{parent}>")
        if tag == "key":
            for kind in self._kinds_labelled_by(attributes):
                self.label_keys[kind].add(attributes.get("id", ""))
        elif tag == "graph":
            self.builders.append(GraphBuilder())
        elif tag in ("node", "edge"):
            self._start_node_or_edge(tag, attributes)
        self.open.append((tag, attributes))

    def _kinds_labelled_by(self, key: dict[str, str]) -> list[str]:
        """Return which of "node" and "edge" get their labels from this <key>."""
        name = key.get("attr.name", key.get("id", "")).lower()
        wanted = zip(("node", "edge"), map(str.lower, self.names), strict=True)
        domain = key.get("for", "all")
        return [kind for kind, title in wanted if title == name and domain in (kind, "all")]

    def _start_node_or_edge(self, kind: str, attributes: dict[str, str]) -> None:
        needed = ["id"] if kind == "node" else ["source", "target"]
        if missing := [name for name in needed if name not in attributes]:
            self._fail(f"this <{kind}> has no {missing[0]}")
        self.element = _Element(kind, [attributes[name] for name in needed])
        builder = self.builders[-1]
        for vertex in self.element.ids:
            self.first_mentions.setdefault(vertex, self.parser.CurrentLineNumber)
            position = builder.position_of(vertex)
            if kind == "node" and builder.labels[position] is not None:
                self._fail(f"node {vertex!r} is already in this graph")
        if kind == "edge":
            by_default = str(self.open[-1][1].get("edgedefault") == "directed")
            self.directions.add(attributes.get("directed", by_default).lower() in ("true", "1"))
            if len(self.directions) > 1 and self.directed is None:
                self._fail("directed and undirected edges are mixed: choose one kind for them all")

    def _end(self, _: str) -> None:
        (tag, attributes), element = self.open.pop(), self.element
        text = "".join(self.text).strip()
        if tag == "default" and self.open[-1][0] == "key":
            self.defaults.update(dict.fromkeys(self._kinds_labelled_by(self.open[-1][1]), text))
        elif tag == "graph":
            self._end_graph()
        elif element and tag == "data" and attributes.get("key") in self.label_keys[element.kind]:
            element.label = text
        elif element and tag in _YED_LABELS:
            element.yed_label = element.yed_label or text
        elif element and tag == element.kind:
            self._end_node_or_edge(element)

    def _end_node_or_edge(self, element: _Element) -> None:
        builder, label, kind, ids = self.builders[-1], element.label, element.kind, element.ids
        self.element = None
        if label is None:
            label = self.defaults[kind] if self.label_keys[kind] else element.yed_label
        if kind == "edge":
            builder.add_edge(ids[0], ids[1], label or "")
        else:
            by_id = self.names.node == BY_ID and not self.label_keys["node"]
            builder.labels[builder.positions[ids[0]]] = ids[0] if by_id else label or ""

    def _end_graph(self) -> None:
        """Check that every vertex that an edge refers to was declared as a <node>."""
        builder = self.builders[-1]
        for vertex, position in builder.positions.items():
            if builder.labels[position] is None:
                cause = f"the edge refers to {vertex!r}, which is not a <node> of this graph"
                self._fail(cause, self.first_mentions[vertex])
        self.first_mentions.clear()
