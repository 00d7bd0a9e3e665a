"""The compiled loop that turns sessions, or any sequences, into graphs with virtual links.

A session's graph has one vertex for each distinct page. For two different pages u and v, the edge
u→v is *direct* if v ever comes right after u. Otherwise it is *virtual* if v ever comes 2 to
`lookahead` steps after u.
"""

from typing import NamedTuple

import numpy as np

from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel

EDGE_LABELS = ("direct", "virtual")
DIRECT, VIRTUAL = range(2)


class GraphBuffers(NamedTuple):
    """The arrays of a `GraphSet`, with room to spare, and the working space to fill them."""

    vertex_offsets: Int64s
    vertex_labels: Int32s
    edge_offsets: Int64s
    edge_sources: Int32s
    edge_targets: Int32s
    edge_labels: Int32s
    vertex_of_page: Int32s  # -1 between sessions
    scratch: Int64s


def graph_buffers(lengths: Int64s, page_count: int, lookahead: int) -> GraphBuffers:
    """Allocate room for the graphs of sessions that have these numbers of steps."""
    steps = lengths.sum()
    # Room for the most edges there can be: memory that is never written costs nothing.
    edges = steps * lookahead
    return GraphBuffers(
        vertex_offsets=np.zeros(len(lengths) + 1, np.int64),
        vertex_labels=np.empty(steps, np.int32),
        edge_offsets=np.zeros(len(lengths) + 1, np.int64),
        edge_sources=np.empty(edges, np.int32),
        edge_targets=np.empty(edges, np.int32),
        edge_labels=np.empty(edges, np.int32),
        vertex_of_page=np.full(page_count, -1, np.int32),
        scratch=np.empty((3, lengths.max(initial=0)), np.int64),
    )


@kernel
def fill_graphs(offsets: Int64s, steps: Int32s, lookahead: int, graphs: GraphBuffers) -> None:
    """Overwrite `graphs` with the graphs of the sessions `steps[offsets[s]:offsets[s + 1]]`.

    This is the one definition of direct and virtual edges: the dashboard's pattern matching calls
    it too, so that it sees the graphs that were mined.
    """
    vertex_of_page, scratch = graphs.vertex_of_page, graphs.scratch
    # Each vertex has a linked list of its visits; `edge_to` holds the latest edge into each vertex.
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
