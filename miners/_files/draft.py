"""Gathers graphs whose vertices and edges arrive by name, in any order."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from miners._core.graphs import GraphSet, number_labels, offsets_of
from miners._files.text import plain_ids

# As the name of the vertex label, this makes each vertex's id its label.
BY_ID = "id"


class LabelNames(NamedTuple):
    """The attributes or columns that hold the labels. Only the default ones may be absent."""

    node: str = "label"
    edge: str = "label"


@dataclass
class Draft:
    """One graph. A vertex's label is None until the file gives it."""

    positions: dict[str, int] = field(default_factory=dict)
    labels: list[str | None] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    edge_labels: list[str] = field(default_factory=list)

    def position_of(self, vertex: str) -> int:
        position = self.positions.setdefault(vertex, len(self.labels))
        if position == len(self.labels):
            self.labels.append(None)
        return position

    def add_edge(self, source: str, target: str, label: str) -> None:
        self.ends += self.position_of(source), self.position_of(target)
        self.edge_labels.append(label)


def packed(drafts: Sequence[Draft], directed: bool) -> GraphSet:
    ends = np.array([end for draft in drafts for end in draft.ends], np.int32)
    labels, names = number_labels([label or "" for draft in drafts for label in draft.labels])
    edge_labels, edge_names = number_labels([name for d in drafts for name in d.edge_labels])
    return GraphSet(
        directed=directed,
        vertex_offsets=offsets_of([len(draft.labels) for draft in drafts]),
        vertex_labels=labels,
        edge_offsets=offsets_of([len(draft.edge_labels) for draft in drafts]),
        edge_sources=ends[::2].copy(),
        edge_targets=ends[1::2].copy(),
        edge_labels=edge_labels,
        weights=np.ones(len(drafts), np.int64),
        vertex_label_names=names,
        edge_label_names=edge_names,
        vertex_ids=plain_ids([vertex for draft in drafts for vertex in draft.positions]),
    )
