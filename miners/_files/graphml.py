"""Reads GraphML as a stream. NetworkX's reader gives no line numbers, and only the first graph."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from miners._core.graphs import GraphSet
from miners._files.draft import BY_ID, Draft, LabelNames, packed
from miners._files.text import GraphFileError, as_utf8, marked_encoding

_PARENTS = {"key": "graphml", "graph": "graphml", "node": "graph", "edge": "graph"}
# yEd keeps the labels that it shows in elements of its own.
_SHOWN_LABELS = {"NodeLabel", "EdgeLabel"}


def read_graphml(path: Path, content: bytes, directed: bool | None, names: LabelNames) -> GraphSet:
    # An editor that saves a file in another encoding marks it, but leaves the declaration as it is.
    encoding = marked_encoding(content) and "utf-8"
    reader = _Reader(path, names, directed, expat.ParserCreate(encoding))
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
    return packed(reader.drafts, True in reader.directions if directed is None else directed)


@dataclass
class _Item:
    """The node or edge that is being read."""

    kind: str
    ids: list[str]
    label: str | None = None
    shown_label: str | None = None


@dataclass
class _Reader:
    path: Path
    names: LabelNames
    directed: bool | None
    parser: expat.XMLParserType
    drafts: list[Draft] = field(default_factory=list)
    directions: set[bool] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.label_keys: dict[str, set[str]] = {"node": set(), "edge": set()}
        self.defaults = {"node": "", "edge": ""}
        self.open: list[tuple[str, dict[str, str]]] = []
        self.text: list[str] = []
        self.item: _Item | None = None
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
        if tag == "hyperedge" or (tag == "graph" and self.item):
            self._fail("hyperedges and nested graphs are not supported: flatten the graph")
        if _PARENTS.get(tag, parent) != parent:
            self._fail(f"<{tag}> belongs inside <{_PARENTS[tag]}>, not <{parent}>")
        if tag == "key":
            for kind in self._labelled_by(attributes):
                self.label_keys[kind].add(attributes.get("id", ""))
        elif tag == "graph":
            self.drafts.append(Draft())
        elif tag in ("node", "edge"):
            self._start_item(tag, attributes)
        self.open.append((tag, attributes))

    def _labelled_by(self, key: dict[str, str]) -> list[str]:
        name = key.get("attr.name", key.get("id", "")).lower()
        wanted = zip(("node", "edge"), map(str.lower, self.names), strict=True)
        return [
            kind for kind, own in wanted if own == name and key.get("for", "all") in (kind, "all")
        ]

    def _start_item(self, kind: str, attributes: dict[str, str]) -> None:
        needed = ["id"] if kind == "node" else ["source", "target"]
        if missing := [name for name in needed if name not in attributes]:
            self._fail(f"this <{kind}> has no {missing[0]}")
        self.item = _Item(kind, [attributes[name] for name in needed])
        draft = self.drafts[-1]
        for vertex in self.item.ids:
            self.first_mentions.setdefault(vertex, self.parser.CurrentLineNumber)
            position = draft.position_of(vertex)
            if kind == "node" and draft.labels[position] is not None:
                self._fail(f"node {vertex!r} is already in this graph")
        if kind == "edge":
            by_default = str(self.open[-1][1].get("edgedefault") == "directed")
            self.directions.add(attributes.get("directed", by_default).lower() in ("true", "1"))
            if len(self.directions) > 1 and self.directed is None:
                self._fail("directed and undirected edges are mixed: say which to read them as")

    def _end(self, _: str) -> None:
        (tag, attributes), item = self.open.pop(), self.item
        text = "".join(self.text).strip()
        if tag == "default" and self.open[-1][0] == "key":
            self.defaults.update(dict.fromkeys(self._labelled_by(self.open[-1][1]), text))
        elif tag == "graph":
            self._end_graph()
        elif item and tag == "data" and attributes.get("key") in self.label_keys[item.kind]:
            item.label = text
        elif item and tag in _SHOWN_LABELS:
            item.shown_label = item.shown_label or text
        elif item and tag == item.kind:
            self._end_item(item)

    def _end_item(self, item: _Item) -> None:
        draft, label, self.item = self.drafts[-1], item.label, None
        if label is None:
            label = self.defaults[item.kind] if self.label_keys[item.kind] else item.shown_label
        if item.kind == "edge":
            draft.add_edge(item.ids[0], item.ids[1], label or "")
        else:
            by_id = self.names.node == BY_ID and not self.label_keys["node"]
            draft.labels[draft.positions[item.ids[0]]] = item.ids[0] if by_id else label or ""

    def _end_graph(self) -> None:
        draft = self.drafts[-1]
        for vertex, position in draft.positions.items():
            if draft.labels[position] is None:
                cause = f"the edge meets {vertex!r}, which is no <node> of this graph"
                self._fail(cause, self.first_mentions[vertex])
        self.first_mentions.clear()
