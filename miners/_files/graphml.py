"""Reads GraphML. NetworkX's reader gives no line numbers, and misses many of yEd's labels."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from miners._core.input_checks import warn
from miners._files.declared import DeclaredGraphs
from miners._files.xml_events import XmlEvent, text_of
from miners._files.yed import drawn_labels, is_yed_key, shared_texts

_PARENTS = {
    "key": ("graphml",),
    "graph": ("graphml", "node", "edge"),
    "node": ("graph",),
    "edge": ("graph",),
}
_KINDS = "node", "edge"
_STRUCTURAL = {"id", "source", "target", "directed", "sourceport", "targetport"}


def read_graphml(events: Iterator[XmlEvent], graphs: DeclaredGraphs) -> None:
    """Each outermost <graph> is one graph. A group's nested graph is merged into it."""
    keys, groups, edge_default = _Keys(graphs), 0, ""
    for element, parent, graphs.line in events:
        tag = element.tag
        if parent.tag not in _PARENTS.get(tag, (parent.tag,)):
            raise graphs.error(f"<{tag}> belongs inside <{_PARENTS[tag][0]}>, not <{parent.tag}>")
        if tag == "node":
            graphs.add_node(graphs.required(element, "id"), *keys.values_of(element))
            del parent[:]
        elif tag == "edge":
            ends = graphs.required(element, "source"), graphs.required(element, "target")
            by_default = str(parent.get("edgedefault", edge_default) == "directed")
            directed = element.get("directed", by_default).lower() in ("true", "1")
            graphs.add_edge(ends, directed, *keys.values_of(element))
            del parent[:]
        elif tag == "key":
            keys.declare(element)
        elif tag == "graph" and parent.tag == "graphml":
            graphs.start_graph()
            edge_default = element.get("edgedefault", "")
            for data in parent.iterfind("data"):
                keys.shared.update(shared_texts(data))
            del parent[:]
        elif tag == "graph":
            groups += 1
        elif tag == "hyperedge":
            raise graphs.error("hyperedges are not supported: make a node of each")
    if groups:
        warn(
            f"{graphs.path}: its groups ({groups:,}) are flattened. Each is a node beside its "
            "members, with no edge to them"
        )


class _Keys:
    """The <key>s, which name the attributes of nodes and of edges and give their defaults."""

    def __init__(self, graphs: DeclaredGraphs) -> None:
        self.graphs = graphs
        self.names: dict[str, dict[str, str]] = {kind: {} for kind in _KINDS}
        self.defaults: dict[str, dict[str, str]] = {kind: {} for kind in _KINDS}
        self.of_yed: set[str] = set()
        self.shared: dict[str, str] = {}

    def declare(self, key: Element) -> None:
        key_id, default = key.get("id", ""), key.find("default")
        name = key.get("attr.name", key_id)
        if is_yed_key(key):
            self.of_yed.add(key_id)
            return
        for kind in _KINDS:
            if key.get("for", "all") in (kind, "all"):
                self.names[kind][key_id] = name
                self.graphs.pickers[kind].declare(name)
                if default is not None:
                    self.defaults[kind][name] = text_of(default)

    def values_of(self, element: Element) -> tuple[dict[str, str], list[str]]:
        """Return a node's or an edge's attributes by name, and the labels that yEd draws on it."""
        names, drawn = self.names[element.tag], []
        # Neo4j writes labels as XML attributes, and <data> for keys that it never declared.
        values = {
            name: value
            for name, value in element.items()
            if name not in _STRUCTURAL and "." not in name and ":" not in name
        }
        values.update(self.defaults[element.tag])
        for child in element:
            if child.tag == "desc":
                values["desc"] = text_of(child)
            elif child.tag == "data":
                key = child.get("key", "")
                if len(child) and (own := drawn_labels(child, self.shared)):
                    drawn += own
                elif key not in self.of_yed:
                    values[names.get(key, key)] = text_of(child)
        return values, drawn
