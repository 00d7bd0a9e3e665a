"""Rejects or drops self-loops and parallel edges, since the miner is defined on simple graphs."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from miners._core.arrays import graph_batches
from miners._core.graphs import GraphSet, Int32s, Int64s
from miners._core.kernels import kernel
from miners._core.workers import Threads


def simple_graphs(graphs: GraphSet, threads: Threads, *, drop: bool) -> GraphSet:
    """Return the graphs without self-loops and parallel edges.

    If there are any and `drop` is false, raise ValueError. Of parallel edges, the one whose label
    sorts first is kept.
    """
    surplus = np.concatenate(
        list(threads.map(_surplus_edges, graphs, graph_batches(graphs, threads.count)))
    )
    if not surplus.any():
        return graphs
    if not drop:
        raise ValueError(_error_message(graphs, int(surplus.argmax())))
    dropped_before = np.searchsorted(np.flatnonzero(surplus), graphs.edge_offsets)
    return replace(
        graphs,
        edge_offsets=graphs.edge_offsets - dropped_before,
        edge_sources=graphs.edge_sources[~surplus],
        edge_targets=graphs.edge_targets[~surplus],
        edge_labels=graphs.edge_labels[~surplus],
    )


def _surplus_edges(graphs: GraphSet, share: slice) -> NDArray[np.bool_]:
    """Flag the edges that must go to make one slice of the graphs simple."""
    offsets = graphs.edge_offsets[share.start : share.stop + 1]
    edges = slice(offsets[0], offsets[-1])
    sources, targets = graphs.edge_sources[edges], graphs.edge_targets[edges]
    if not graphs.directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    surplus = np.zeros(len(sources), np.bool_)
    _mark_surplus(
        offsets - offsets[0],
        sources,
        targets,
        graphs.edge_labels[edges],
        np.full((2, np.diff(graphs.vertex_offsets).max(initial=0)), -1, np.int64),
        np.empty(np.diff(offsets).max(initial=0), np.int64),
        surplus,
    )
    return surplus


def _error_message(graphs: GraphSet, edge: int) -> str:
    graph = int(np.searchsorted(graphs.edge_offsets, edge, side="right")) - 1
    ends = int(graphs.edge_sources[edge]), int(graphs.edge_targets[edge])
    source, target = (repr(graphs.vertex_id(graph, end)) for end in ends)
    fault = (
        f"a self-loop at vertex {source}"
        if ends[0] == ends[1]
        else f"parallel edges between vertices {source} and {target}"
    )
    return (
        f"graph {graph} has {fault}, but δ-closed mines simple graphs: drop such edges with "
        "drop_loops_and_parallels=True (--drop-loops-and-parallels on the command line)"
    )


@kernel
def _mark_surplus(
    offsets: Int64s,
    sources: Int32s,
    targets: Int32s,
    labels: Int32s,
    by_vertex: Int64s,
    earlier_from_source: Int64s,
    surplus: NDArray[np.bool_],
) -> None:
    """Set `surplus` for self-loops, and for all parallel edges but one with the lowest label.

    To take linear time, each graph's edges are first chained by source, through `last_from` and
    `earlier_from_source`. Along one chain, `kept_to` holds the edge kept so far for each target.
    """
    last_from, kept_to = by_vertex[0], by_vertex[1]
    for graph in range(len(offsets) - 1):
        first, end = offsets[graph], offsets[graph + 1]
        for edge in range(first, end):
            earlier_from_source[edge - first] = last_from[sources[edge]]
            last_from[sources[edge]] = edge
        for first_of_source in range(first, end):
            source = sources[first_of_source]
            edge, last_from[source] = last_from[source], -1
            while edge >= 0:
                target = targets[edge]
                kept = kept_to[target]
                if target == source:
                    surplus[edge] = True
                elif kept < first or sources[kept] != source:
                    kept_to[target] = edge
                elif labels[kept] <= labels[edge]:
                    surplus[edge] = True
                else:
                    surplus[kept], kept_to[target] = True, edge
                edge = earlier_from_source[edge - first]
