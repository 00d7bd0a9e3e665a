"""Takes patterns in any of their forms, and checks that they can be compared with the graphs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from miners._agm.result import AgmResult
from miners._core.graphs import GraphSet, Int32s, as_graph_set
from miners._core.input_checks import warn
from miners._core.results import MiningResult, Pattern

if TYPE_CHECKING:
    import networkx as nx

Patterns: TypeAlias = "MiningResult | Iterable[Pattern] | Iterable[nx.Graph] | GraphSet"


def given_patterns(
    patterns: Patterns, induced: bool | None, node_label: str, edge_label: str
) -> tuple[GraphSet, bool]:
    """Return the patterns as a `GraphSet`, and whether they are to be matched as induced."""
    if isinstance(patterns, MiningResult):
        return patterns._table, isinstance(patterns, AgmResult) if induced is None else induced
    if isinstance(patterns, Pattern):
        raise TypeError("this takes a collection of patterns: pass [pattern] for a single one")
    if _is_collection(patterns):
        patterns = list(patterns)
        if patterns and all(isinstance(pattern, Pattern) for pattern in patterns):
            patterns = [pattern.to_networkx() for pattern in patterns]
            node_label = edge_label = "label"
    table = packed(patterns, node_label, edge_label)
    if induced is None:
        raise TypeError(
            "only a miner's whole result says how its patterns are matched: pass induced=True "
            "for AGM's meaning, or induced=False for that of δ-closed and GREW"
        )
    if len(empty := np.flatnonzero(np.diff(table.vertex_offsets) == 0)):
        raise ValueError(f"pattern {empty[0]} has no vertex: leave it out")
    return table, induced


def packed(graphs: Iterable[nx.Graph] | GraphSet, node_label: str, edge_label: str) -> GraphSet:
    """The label names may be meant for the other argument, so a `GraphSet` draws no warning."""
    return graphs if isinstance(graphs, GraphSet) else as_graph_set(graphs, node_label, edge_label)


def _is_collection(patterns: object) -> bool:
    """Whether to go through the items. `as_graph_set` explains what is wrong with other things."""
    is_something_else = isinstance(patterns, str | Mapping | GraphSet) or hasattr(
        patterns, "is_directed"
    )
    return isinstance(patterns, Iterable) and not is_something_else


def check_comparable(patterns: GraphSet, graphs: GraphSet) -> None:
    """Refuse a mix of directed and undirected, and warn of labels that differ by mistake."""
    if len(patterns) and len(graphs) and patterns.directed != graphs.directed:
        directed, undirected = ("patterns", "graphs")[:: 1 if patterns.directed else -1]
        raise ValueError(
            f"the {directed} are directed, but the {undirected} are not: convert one of the two, "
            "or read both with the same value of `directed`"
        )
    _compare_labels(
        "vertex",
        _used(patterns.vertex_labels, patterns.vertex_label_names),
        _used(graphs.vertex_labels, graphs.vertex_label_names),
    )
    _compare_labels(
        "edge",
        _used(patterns.edge_labels, patterns.edge_label_names),
        _used(graphs.edge_labels, graphs.edge_label_names),
    )


def _used(labels: Int32s, names: Sequence[Hashable]) -> list[Hashable]:
    return [names[label] for label in np.flatnonzero(np.bincount(labels)).tolist()]


def _compare_labels(kind: str, wanted: list[Hashable], present: list[Hashable]) -> None:
    """A few new graphs may share no label with the patterns by chance, which is no fault."""
    if not wanted or not present or not set(wanted).isdisjoint(present):
        return
    if [""] in (wanted, present) or not set(map(str, wanted)).isdisjoint(map(str, present)):
        warn(
            f"no {kind} can match: the patterns have labels such as {wanted[0]!r}, and the graphs "
            f"such as {present[0]!r}. Label both in the same way; labels from files are strings"
        )
