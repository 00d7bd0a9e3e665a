"""Finds undirected edges that a file lists in both directions, as u v and as v u."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from miners._core.arrays import distinct_rows
from miners._core.graphs import GraphSet, Int64s
from miners._core.input_checks import warn


def warn_of_both_ways(path: Path, graphs: GraphSet, *, merged: bool) -> None:
    """Warn if there are any, and say whether they are `merged` or stay as parallel edges."""
    is_forward = graphs.edge_sources < graphs.edge_targets
    is_backward = graphs.edge_sources > graphs.edge_targets
    if graphs.directed or not (is_forward.any() and is_backward.any()):
        return
    # A pair's edges sort next to each other, and those of two directions differ in the last bit.
    keys = 2 * _pair_keys(graphs) + is_backward
    keys.sort()
    if not (count := np.count_nonzero(keys[1:] ^ keys[:-1] == 1)):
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
    _, groups = distinct_rows(_pair_keys(graphs), graphs.edge_labels)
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


def _pair_keys(graphs: GraphSet) -> Int64s:
    """A number for each edge's two ends, whichever way round they are."""
    keys = np.repeat(graphs.vertex_offsets[:-1], np.diff(graphs.edge_offsets))
    keys += np.minimum(graphs.edge_sources, graphs.edge_targets)
    keys *= np.diff(graphs.vertex_offsets).max(initial=0)
    keys += np.maximum(graphs.edge_sources, graphs.edge_targets)
    return keys
