"""Builds session graphs, the transactions that the miners search.

`miners.sequence_graphs` defines them. The rest of the pipeline takes their edge labels, and the
kernel that builds them, from here.
"""

from miners import GraphSet, sequence_graphs
from miners._core.sequences import PackedSequences
from miners._core.virtual_links import (
    DIRECT,
    EDGE_LABELS,
    VIRTUAL,
    GraphBuffers,
    fill_graphs,
    graph_buffers,
)
from pipeline.sessions.model import Sessions

__all__ = [
    "DIRECT",
    "EDGE_LABELS",
    "VIRTUAL",
    "GraphBuffers",
    "fill_graphs",
    "graph_buffers",
    "newest_graphs",
    "session_graphs",
]


def session_graphs(sessions: Sessions, lookahead: int) -> GraphSet:
    """One graph for each session, in order. Its vertices are in order of first visit."""
    packed = PackedSequences(sessions.offsets, sessions.steps, sessions.pages)
    return sequence_graphs(packed, lookahead=lookahead)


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
