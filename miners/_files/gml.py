"""Reads GML through NetworkX, after rewriting what real files have and its parser refuses."""

import re
from typing import Any

from miners._files.declared import DeclaredGraphs, as_texts

_STRING_OR_COMMENT = re.compile(r'"[^"]*"|#.*')
_GRAPH_START = re.compile(r"\bgraph\s*\[")
_DIRECTED = re.compile(r"\bdirected\s+1\b")
_PLACE = re.compile(r" at \((\d+), \d+\)")
# NetworkX's parser raises these too, for a number in place of a list or a string that never ends.
_UNPLANNED_ERRORS = AttributeError, IndexError, RecursionError, TypeError, ValueError


def read_gml(text: str, graphs: DeclaredGraphs) -> None:
    import networkx as nx

    text = _STRING_OR_COMMENT.sub(_on_one_line, text)
    # With strings blanked out, no label can be mistaken for a keyword.
    bare = _STRING_OR_COMMENT.sub(lambda found: " " * len(found[0]), text)
    if start := _GRAPH_START.search(bare):
        # Only a directed multigraph takes every edge, and keeps it the way round that it is listed.
        text = f"{text[: start.end()]} directed 1 multigraph 1 {text[start.end() :]}"
    try:
        graph = nx.parse_gml(text.split("\n"), label=None)
    except (nx.NetworkXError, *_UNPLANNED_ERRORS) as error:
        place = _PLACE.search(str(error))
        graphs.line = int(place[1]) if place else None
        raise graphs.error(f"this is not valid GML: {_PLACE.sub('', str(error))[:200]}") from None
    graphs.start_graph()
    for node, attributes in graph.nodes(data=True):
        graphs.add_node(str(node), as_texts(attributes), _drawn_labels(attributes))
    directed = bool(_DIRECTED.search(bare))
    for *ends, attributes in graph.edges(data=True):
        graphs.add_edge(
            list(map(str, ends)), directed, as_texts(attributes), _drawn_labels(attributes)
        )


def _on_one_line(found: re.Match[str]) -> str:
    """Drop a comment. Escape a string's line ends, and put them after it to keep line numbers."""
    if found[0].startswith("#"):
        return ""
    return found[0].replace("\n", "&#10;") + "\n" * found[0].count("\n")


def _drawn_labels(attributes: dict[str, Any]) -> list[str]:
    """The texts of yEd's `LabelGraphics`, which is a list only if there are several."""
    labels = attributes.get("LabelGraphics", [])
    labels = labels if isinstance(labels, list) else [labels]
    return [str(label["text"]) for label in labels if isinstance(label, dict) and label.get("text")]
