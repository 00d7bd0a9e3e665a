"""Finds undirected edges that a file lists in both directions, as u v and as v u."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from miners._core.arrays import batches_by_cost, distinct_rows
from miners._core.graphs import GraphSet, Int64s
from miners._core.input_checks import warn

_BATCH_EDGES = 1 << 14


def warn_of_both_ways(path: Path, graphs: GraphSet, *, merged: bool) -> None:
    """Warn if there are any, and say whether they are `merged` or stay as parallel edges."""
    if graphs.directed:
        return
    # Small batches stay in the processor's cache.
    batches = batches_by_cost(np.diff(graphs.edge_offsets), _BATCH_EDGES)
    if not (count := sum(_count_both_ways(graphs, *batch) for batch in batches)):
        return
    outcome = (
        "Two that have the same label are read as one edge."
        if merged
        else "Each pair gets parallel edges. If you mean one edge, list it once."
    )
    warn(
        f"{path}: edges are listed in both directions, between {count:,} "
        f"{'pair' if count == 1 else 'pairs'} of vertices. {outcome} If the direction matters, "
        "set directed=True (--directed)"
    )


def merge_both_ways(graphs: GraphSet) -> GraphSet:
    """Drop each edge that only repeats another one backwards, with the same label."""
    if graphs.directed:
        return graphs
    _, groups = distinct_rows(_pair_keys(graphs, 0, len(graphs)), graphs.edge_labels)
    is_backward = graphs.edge_sources > graphs.edge_targets
    # Of parallel edges, those of the direction that has more of them stay.
    backward_surplus = np.bincount(groups, np.where(is_backward, 1, -1))
    kept = np.flatnonzero(is_backward == (backward_surplus > 0)[groups])
    return replace(
        graphs,
        edge_offsets=np.searchsorted(kept, graphs.edge_offsets),
        edge_sources=graphs.edge_sources[kept],
        edge_targets=graphs.edge_targets[kept],
        edge_labels=graphs.edge_labels[kept],
    )


def _count_both_ways(graphs: GraphSet, first: int, end: int) -> int:
    """The pairs of vertices in the graphs `first:end` that have an edge listed each way."""
    edges = slice(graphs.edge_offsets[first], graphs.edge_offsets[end])
    is_backward = graphs.edge_sources[edges] > graphs.edge_targets[edges]
    # A pair's edges sort next to each other, and those of two directions differ in the last bit.
    keys = np.sort(2 * _pair_keys(graphs, first, end) + is_backward)
    return int(np.count_nonzero(keys[1:] ^ keys[:-1] == 1))


def _pair_keys(graphs: GraphSet, first: int, end: int) -> Int64s:
    """For each edge of the graphs `first:end`, a number for its two ends, whichever way round."""
    starts, offsets = graphs.vertex_offsets[first : end + 1], graphs.edge_offsets[first : end + 1]
    edges = slice(offsets[0], offsets[-1])
    ends = graphs.edge_sources[edges], graphs.edge_targets[edges]
    lower = np.repeat(starts[:-1], np.diff(offsets)) + np.minimum(*ends)
    return lower * np.diff(starts).max(initial=0) + np.maximum(*ends)
