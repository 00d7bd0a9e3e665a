"""Graphs as adjacency lists. A *host* is a graph in which patterns are looked for."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from miners._core.arrays import group_bounds, sort_order
from miners._core.graphs import GraphSet, Int64s, offsets_of


class Adjacency(NamedTuple):
    """A set of graphs, with the vertices numbered through them all and sorted by label in each.

    Vertex v has the *links* `link_offsets[v]:link_offsets[v + 1]`. A link stands for the parallel
    edges, `copies` in number, that join v to one neighbour and are of one kind. A kind is an edge's
    label together with its direction as seen from v.
    """

    vertex_offsets: Int64s
    labels: Int64s
    link_offsets: Int64s
    neighbours: Int64s
    kinds: Int64s
    copies: Int64s


class LabelNumbers(NamedTuple):
    """The labels of the patterns, whose positions here are their numbers in every `Adjacency`."""

    vertices: Sequence[Hashable]
    edges: Sequence[Hashable]


def label_numbers(patterns: GraphSet) -> LabelNumbers:
    """Number the vertex labels from the rarest up, since a search that starts there fails early."""
    uses = np.bincount(patterns.vertex_labels)
    by_rarity = [label for label in np.argsort(uses, kind="stable").tolist() if uses[label]]
    vertex_names = [patterns.vertex_label_names[label] for label in by_rarity]
    return LabelNumbers(vertex_names, patterns.edge_label_names)


def adjacency(graphs: GraphSet, numbers: LabelNumbers) -> Adjacency:
    """Build the adjacency lists. Labels that no pattern has share one number, past the others."""
    labels = _renumbered(graphs.vertex_label_names, numbers.vertices)[graphs.vertex_labels]
    by_label = sort_order(np.repeat(np.arange(len(graphs)), np.diff(graphs.vertex_offsets)), labels)
    places = np.empty_like(by_label)
    places[by_label] = np.arange(len(labels))

    first_vertices = np.repeat(graphs.vertex_offsets[:-1], np.diff(graphs.edge_offsets))
    sources = places[first_vertices + graphs.edge_sources]
    targets = places[first_vertices + graphs.edge_targets]
    outgoing = 2 * _renumbered(graphs.edge_label_names, numbers.edges)[graphs.edge_labels]
    incoming = outgoing + graphs.directed
    columns = np.concatenate([[sources, targets, outgoing], [targets, sources, incoming]], axis=1)
    columns = columns[:, sort_order(*columns)]
    bounds = group_bounds(*columns)
    owners, neighbours, kinds = np.ascontiguousarray(columns[:, bounds[:-1]])
    return Adjacency(
        vertex_offsets=np.array(graphs.vertex_offsets, np.int64),
        labels=labels[by_label],
        link_offsets=offsets_of(np.bincount(owners, minlength=len(labels))),
        neighbours=neighbours,
        kinds=kinds,
        copies=np.diff(bounds),
    )


def _renumbered(names: Sequence[Hashable], known: Sequence[Hashable]) -> Int64s:
    positions = dict(zip(known, range(len(known)), strict=True))
    return np.array([positions.get(name, len(known)) for name in names], np.int64)
