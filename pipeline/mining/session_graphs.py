"""Session graphs: one vertex for each distinct page, with direct and virtual edges."""

from typing import NamedTuple

import numpy as np

from miners import GraphSet
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel
from pipeline.sessions.model import Sessions

EDGE_LABELS = ("direct", "virtual")
DIRECT, VIRTUAL = range(2)


class _Graphs(NamedTuple):
    vertex_offsets: Int64s
    vertex_labels: Int32s
    edge_offsets: Int64s
    edge_sources: Int32s
    edge_targets: Int32s
    edge_labels: Int32s


def session_graphs(sessions: Sessions, lookahead: int) -> GraphSet:
    """One graph for each session, in order. Its vertices are in order of first visit."""
    steps = len(sessions.steps)
    # Room for the most edges there can be: memory that is never written costs nothing.
    graphs = _Graphs(
        np.zeros(len(sessions) + 1, np.int64),
        np.empty(steps, np.int32),
        np.zeros(len(sessions) + 1, np.int64),
        *(np.empty(steps * lookahead, np.int32) for _ in range(3)),
    )
    longest = int(np.diff(sessions.offsets).max(initial=0))
    vertex_of_page = np.full(len(sessions.pages), -1, np.int32)
    scratch = np.empty((3, longest), np.int64)
    _fill(sessions.offsets, sessions.steps, lookahead, vertex_of_page, scratch, graphs)
    vertices, edges = graphs.vertex_offsets[-1], graphs.edge_offsets[-1]
    return GraphSet(
        directed=True,
        vertex_offsets=graphs.vertex_offsets,
        vertex_labels=graphs.vertex_labels[:vertices],
        edge_offsets=graphs.edge_offsets,
        edge_sources=graphs.edge_sources[:edges],
        edge_targets=graphs.edge_targets[:edges],
        edge_labels=graphs.edge_labels[:edges],
        weights=np.ones(len(sessions), np.int64),
        vertex_label_names=sessions.pages,
        edge_label_names=EDGE_LABELS,
    )


def newest_graphs(graphs: GraphSet, first: int) -> GraphSet:
    """The graphs from number `first` on, sharing their arrays with the whole."""
    vertex, edge = graphs.vertex_offsets[first], graphs.edge_offsets[first]
    return GraphSet(
        directed=True,
        vertex_offsets=graphs.vertex_offsets[first:] - vertex,
        vertex_labels=graphs.vertex_labels[vertex:],
        edge_offsets=graphs.edge_offsets[first:] - edge,
        edge_sources=graphs.edge_sources[edge:],
        edge_targets=graphs.edge_targets[edge:],
        edge_labels=graphs.edge_labels[edge:],
        weights=graphs.weights[first:],
        vertex_label_names=graphs.vertex_label_names,
        edge_label_names=graphs.edge_label_names,
    )


@kernel
def _fill(
    offsets: Int64s,
    steps: Int32s,
    lookahead: int,
    vertex_of_page: Int32s,
    scratch: Int64s,
    graphs: _Graphs,
) -> None:
    # A vertex's visits form a chain, from its latest back; `edge_to` finds a target's edge again.
    latest_visit, earlier_visit, edge_to = scratch[0], scratch[1], scratch[2]
    edges = 0
    for session in range(len(offsets) - 1):
        first, length = offsets[session], offsets[session + 1] - offsets[session]
        base, vertices = graphs.vertex_offsets[session], 0
        for visit in range(length):
            page = steps[first + visit]
            if vertex_of_page[page] < 0:
                vertex_of_page[page] = vertices
                graphs.vertex_labels[base + vertices] = page
                latest_visit[vertices] = edge_to[vertices] = -1
                vertices += 1
            earlier_visit[visit] = latest_visit[vertex_of_page[page]]
            latest_visit[vertex_of_page[page]] = visit

        for source in range(vertices):
            first_edge, visit = edges, latest_visit[source]
            while visit >= 0:
                for ahead in range(visit + 1, min(visit + lookahead + 1, length)):
                    target = vertex_of_page[steps[first + ahead]]
                    if target == source:
                        continue
                    if edge_to[target] < first_edge:
                        edge_to[target] = edges
                        graphs.edge_sources[edges], graphs.edge_targets[edges] = source, target
                        graphs.edge_labels[edges] = VIRTUAL
                        edges += 1
                    if ahead == visit + 1:
                        graphs.edge_labels[edge_to[target]] = DIRECT
                visit = earlier_visit[visit]

        for vertex in range(vertices):
            vertex_of_page[graphs.vertex_labels[base + vertex]] = -1
        graphs.vertex_offsets[session + 1] = base + vertices
        graphs.edge_offsets[session + 1] = edges
