"""Collects the graphs of a format that declares its nodes, and gives nodes and edges attributes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from miners._core.graphs import GraphSet
from miners._files.builder import GraphBuilder, LabelNames, pack_graphs
from miners._files.errors import GraphFileError
from miners._files.labels import LabelPicker


class DeclaredGraphs:
    """Takes nodes and edges in any order, graph after graph. `line` is where the reader is."""

    def __init__(self, path: Path, directed: bool | None, names: LabelNames) -> None:
        self.path, self.directed = path, directed
        self.line: int | None = None
        self.pickers = {
            "node": LabelPicker(path, "node", names.node),
            "edge": LabelPicker(path, "edge", names.edge),
        }
        self._builders: list[GraphBuilder] = []
        self._directions: set[bool] = set()
        self._undeclared: dict[str, int | None] = {}  # with the line that first mentions each

    def error(self, cause: str) -> GraphFileError:
        return GraphFileError(self.path, self.line, cause)

    def required(self, element: Element, attribute: str) -> str:
        if (value := element.get(attribute)) is None:
            raise self.error(f"this <{element.tag}> has no {attribute}")
        return value

    def start_graph(self) -> None:
        self._check_all_are_declared()
        self._builders.append(GraphBuilder())

    def add_node(self, node: str, attributes: Mapping[str, str], drawn: Sequence[str] = ()) -> None:
        builder = self._builders[-1]
        position = builder.position_of(node)
        if builder.labels[position] is not None:
            raise self.error(f"node {node!r} is already in this graph")
        builder.labels[position] = self.pickers["node"].pick(attributes, drawn, node)
        self._undeclared.pop(node, None)

    def add_edge(
        self,
        ends: Sequence[str],
        directed: bool,
        attributes: Mapping[str, str],
        drawn: Sequence[str] = (),
    ) -> None:
        builder = self._builders[-1]
        self._directions.add(directed)
        if len(self._directions) > 1 and self.directed is None:
            raise self.error(
                "directed and undirected edges are mixed: choose one kind for them all, with "
                "`directed` (--directed or --undirected)"
            )
        for node in ends:
            if node not in builder.positions:
                self._undeclared.setdefault(node, self.line)
        builder.add_edge(ends[0], ends[1], self.pickers["edge"].pick(attributes, drawn))

    def finish(self) -> GraphSet:
        self._check_all_are_declared()
        for picker in self.pickers.values():
            picker.finish()
        directed = True in self._directions if self.directed is None else self.directed
        return pack_graphs(self._builders, directed)

    def _check_all_are_declared(self) -> None:
        for node, line in self._undeclared.items():
            cause = f"the edge refers to {node!r}, which is not a <node> of this graph"
            raise GraphFileError(self.path, line, cause)


def as_texts(attributes: Mapping[Any, Any]) -> dict[str, str]:
    """Convert parsed values to text. Nested records, which hold layouts, are left out."""
    return {
        str(name): ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        for name, value in attributes.items()
        if not (value is None or _holds_a_record(value))
    }


def _holds_a_record(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and any(map(_holds_a_record, value)))
