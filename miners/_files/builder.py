"""Builds a `GraphSet` from vertices and edges that a file gives by id, in any order."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from miners._core.graphs import GraphSet, number_labels, offsets_of

# As the name of the vertex label, this makes each vertex's id its label.
BY_ID = "id"
DEFAULT_LABEL = "label"


class LabelNames(NamedTuple):
    """The attributes or columns that hold the labels. Only the default ones may be absent."""

    node: str = DEFAULT_LABEL
    edge: str = DEFAULT_LABEL


@dataclass
class GraphBuilder:
    """One graph that is being read.

    `positions` maps vertex ids to indexes in `labels`, where a label is None until the file gives
    it. `ends` holds each edge's source and target index in turn.
    """

    positions: dict[str, int] = field(default_factory=dict)
    labels: list[str | None] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    edge_labels: list[str] = field(default_factory=list)

    def position_of(self, vertex: str) -> int:
        """Return a vertex's index, and add the vertex if it is new."""
        position = self.positions.setdefault(vertex, len(self.labels))
        if position == len(self.labels):
            self.labels.append(None)
        return position

    def add_edge(self, source: str, target: str, label: str) -> None:
        self.ends += self.position_of(source), self.position_of(target)
        self.edge_labels.append(label)


def parse_ids(ids: list[str]) -> list[str] | list[int]:
    """Return the ids as integers if all are plain numbers ("1", not "01"), else as given."""
    try:
        numbers = list(map(int, ids))
    except ValueError:
        return ids
    return numbers if list(map(str, numbers)) == ids else ids


def pack_graphs(builders: Sequence[GraphBuilder], directed: bool) -> GraphSet:
    """Pack the graphs into a `GraphSet`. A vertex without a label is labelled ""."""
    ends = np.array([end for builder in builders for end in builder.ends], np.int32)
    labels, names = number_labels([label or "" for builder in builders for label in builder.labels])
    edge_labels, edge_names = number_labels(
        [name for each in builders for name in each.edge_labels]
    )
    return GraphSet(
        directed=directed,
        vertex_offsets=offsets_of([len(builder.labels) for builder in builders]),
        vertex_labels=labels,
        edge_offsets=offsets_of([len(builder.edge_labels) for builder in builders]),
        edge_sources=ends[::2].copy(),
        edge_targets=ends[1::2].copy(),
        edge_labels=edge_labels,
        weights=np.ones(len(builders), np.int64),
        vertex_label_names=names,
        edge_label_names=edge_names,
        vertex_ids=parse_ids([vertex for builder in builders for vertex in builder.positions]),
    )
