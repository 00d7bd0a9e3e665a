"""Reads node-link JSON, as NetworkX and D3 write it: one graph, a list of them, or one to a line.

NetworkX's reader would merge parallel edges, and make up a node for a mistyped id.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from miners._files.declared import DeclaredGraphs, as_texts
from miners._files.errors import FORMATS_READ

_ENDS = "source", "target"
# Some libraries put the attributes one level down.
_NESTED = "attributes", "data", "properties"
_NOT_SPACE = re.compile(r"\S")


def read_node_link(text: str, graphs: DeclaredGraphs) -> None:
    for graph in _documents(text, graphs):
        is_record = isinstance(graph, dict)
        nodes = graph.get("nodes") if is_record else None
        edges = graph.get("edges", graph.get("links")) if is_record else None
        if not (_are_records(nodes) and _are_records(edges)):
            raise graphs.error(
                'this JSON is not a node-link graph, which has the lists of objects "nodes" and '
                f'"edges" or "links". {FORMATS_READ}'
            )
        _add_graph(nodes, edges, bool(graph.get("directed")), graphs)


def _documents(text: str, graphs: DeclaredGraphs) -> Iterator[Any]:
    decoder, position = json.JSONDecoder(), 0
    while start := _NOT_SPACE.search(text, position):
        try:
            document, position = decoder.raw_decode(text, start.start())
        except (ValueError, RecursionError) as error:
            graphs.line = getattr(error, "lineno", None)
            raise graphs.error(f"this is not valid JSON: {getattr(error, 'msg', error)}") from None
        yield from document if isinstance(document, list) else [document]


def _are_records(items: Any) -> bool:
    return isinstance(items, list) and all(isinstance(item, dict) for item in items)


def _add_graph(nodes: Any, edges: Any, directed: bool, graphs: DeclaredGraphs) -> None:
    graphs.start_graph()
    nodes = list(map(_flattened, nodes))
    ids = [str(node.pop("id", place)) for place, node in enumerate(nodes)]
    for node_id, node in zip(ids, nodes, strict=True):
        graphs.add_node(node_id, as_texts(node))
    edges = list(map(_flattened, edges))
    if not all(end in edge for edge in edges for end in _ENDS):
        raise graphs.error('every edge needs a "source" and a "target"')
    ends = [[str(edge.pop(end)) for end in _ENDS] for edge in edges]
    # D3, and NetworkX before version 2, give the ends as positions in the list of nodes.
    mentioned, by_position = {end for pair in ends for end in pair}, {}
    if not mentioned <= set(ids) and mentioned <= set(map(str, range(len(ids)))):
        by_position = {str(place): node for place, node in enumerate(ids) if not node.isdigit()}
    for pair, edge in zip(ends, edges, strict=True):
        named = [by_position.get(end, end) for end in pair]
        graphs.add_edge(named, directed, as_texts(edge))


def _flattened(record: dict[str, Any]) -> dict[str, Any]:
    inner = (record[name] for name in _NESTED if isinstance(record.get(name), dict))
    return {name: value for part in (*inner, record) for name, value in part.items()}
