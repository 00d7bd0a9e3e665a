"""Reads Gephi's GEXF, in any version.

NetworkX's reader would lose labels: it applies no defaults, drops an edge's kind, and overwrites an
attribute that is titled "label".
"""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from miners._files.declared import DeclaredGraphs
from miners._files.xml_events import XmlEvent, text_of


def read_gexf(events: Iterator[XmlEvent], graphs: DeclaredGraphs) -> None:
    titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    edge_type = None
    for element, parent, graphs.line in events:
        tag = element.tag
        if tag == "graph":
            graphs.start_graph()
            edge_type = element.get("defaultedgetype", "undirected")
        elif tag in titles and edge_type is None:
            raise graphs.error(f"<{tag}> belongs inside <graph>")
        elif tag == "attribute" and parent.get("class") in titles:
            kind, key = parent.attrib["class"], element.get("id", "")
            title = titles[kind][key] = element.get("title", key)
            graphs.pickers[kind].declare(title)
            if (default := element.find("default")) is not None:
                defaults[kind][title] = text_of(default)
        elif tag in titles:
            values = defaults[tag] | _values_of(element, titles[tag])
            if tag == "node":
                graphs.add_node(graphs.required(element, "id"), values)
            else:
                ends = graphs.required(element, "source"), graphs.required(element, "target")
                graphs.add_edge(ends, element.get("type", edge_type) == "directed", values)
            del parent[:]


def _values_of(element: Element, titles: dict[str, str]) -> dict[str, str]:
    """A value that changes over time is given as all of its values."""
    values = {
        name: element.attrib[name] for name in ("label", "kind", "weight") if element.get(name)
    }
    listed: dict[str, list[str]] = {}
    for value in element.iterfind("attvalues/attvalue"):
        key = value.get("for", value.get("id", ""))
        listed.setdefault(titles.get(key, key), []).append(value.get("value", ""))
    return values | {title: ", ".join(dict.fromkeys(own)) for title, own in listed.items()}
