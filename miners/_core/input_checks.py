"""Checks what a caller passes as graphs, and warns when labels would be lost."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import networkx as nx

# Attributes that identify, weigh or draw a vertex or an edge, and that nobody takes for its label.
_NEVER_LABELS = frozenset(
    {"id", "edge id", "key", "networkx_key", "weight", "pos", "x", "y", "z", "size", "r", "g", "b"}
)
_MOST_NAMES_SHOWN = 8


def listed_graphs(graphs: Any) -> list[nx.Graph]:
    """Return the NetworkX graphs as a list. Raise TypeError, with the cure, for anything else."""
    if hasattr(graphs, "is_directed"):
        raise TypeError("this takes a collection of graphs: pass [graph] for a single one")
    if isinstance(graphs, str | bytes | PathLike):
        raise TypeError("this takes graphs, not a path: pass miners.read_graphs(path)")
    if isinstance(graphs, Mapping):
        raise TypeError("this takes a list of graphs, not a dict: pass list(graphs.values())")
    if not isinstance(graphs, Iterable):
        raise TypeError(f"this takes a list of NetworkX graphs, not {type(graphs).__name__}")
    listed = list(graphs)
    for position, graph in enumerate(listed):
        if not (hasattr(graph, "is_directed") and hasattr(graph, "nodes")):
            raise TypeError(
                f"item {position} is of type {type(graph).__name__}, not a NetworkX graph: "
                "pass a list of those, or what miners.read_graphs(path) returns"
            )
    return listed


def warn_of_absent_labels(graphs: list[nx.Graph], node_label: str, edge_label: str) -> None:
    """Warn if no vertex, or no edge, has the attribute that should hold its label."""
    _warn_if_absent("node", node_label, (row[-1] for g in graphs for row in g.nodes(data=True)))
    _warn_if_absent("edge", edge_label, (row[-1] for g in graphs for row in g.edges(data=True)))


def _warn_if_absent(kind: str, name: str, elements: Iterator[dict[Hashable, Any]]) -> None:
    """Graphs with nothing that could be a label are meant to be unlabelled, as is an empty name."""
    if not name:
        return
    present: set[Hashable] = set()
    count = 0
    for attributes in elements:
        if name in attributes:
            return
        present.update(attributes)
        count += 1
    choices = possible_labels(present)
    if count and (choices or name != "label"):
        cure = f'set {kind}_label to one of {choices}, or to "" for none'
        warn(
            f"no {kind} has the attribute {name!r}, so the {kind}s are unlabelled"
            + (f": {cure}" if choices else "")
        )


def possible_labels(attributes: Iterable[Hashable]) -> str:
    """List, for a message, the attributes that could hold labels. It is "" if there are none."""
    names = sorted(repr(name) for name in attributes if str(name).lower() not in _NEVER_LABELS)
    return ", ".join(names[:_MOST_NAMES_SHOWN] + ["..."] * (len(names) > _MOST_NAMES_SHOWN))


def warn(message: str) -> None:
    """Issue a UserWarning that points at the line which called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("miners."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
