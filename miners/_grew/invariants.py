"""Vertex invariants, which break ties so that copies of a subgraph are contracted alike.

Several occurrences of an edge type are often equally good. If vertex numbers decided between them,
each copy of a subgraph would be contracted in its own way, and none of the results might be
frequent. A hash of a vertex's neighbourhood does not depend on the numbering, so it tends to decide
alike in every copy. Algorithm 1 has no such step, but §3.4 mentions a heuristic with the same aim.
"""

import numpy as np

from miners._core.arrays import sort_order
from miners._core.graphs import Int32s
from miners._core.hashing import HASH_MULTIPLIER
from miners._grew.host_graph import HostGraph

RADIUS = 3
_MIXER = np.uint64(HASH_MULTIPLIER)


def vertex_invariants(host: HostGraph, labels: Int32s) -> np.ndarray:
    """Return for each vertex a 16-bit hash of the labels and edges within RADIUS steps of it."""
    neighbours = host.ends[host.halves ^ 1]
    kinds = (2 * host.edge_labels[host.halves >> 1] + (host.halves & host.directed)).astype("u8")
    hashes = labels.astype(np.uint64)
    sums = np.zeros(len(neighbours) + 1, np.uint64)
    for _ in range(RADIUS):
        hashes = _mixed(hashes)
        np.cumsum(_mixed(hashes[neighbours] + kinds), out=sums[1:])
        hashes += np.diff(sums[host.offsets])
    return (_mixed(hashes) >> 48).astype(np.uint16)


def sorted_by_invariant(host: HostGraph, invariants: np.ndarray) -> HostGraph:
    """Return the same graph, with each adjacency list sorted by the neighbours' invariants."""
    order = sort_order(host.ends[host.halves], invariants[host.ends[host.halves ^ 1]])
    return host._replace(halves=host.halves[order])


def _mixed(numbers: np.ndarray) -> np.ndarray:
    """Hash each number to 64 bits."""
    numbers = (numbers + 1) * _MIXER
    return (numbers ^ numbers >> 32) * _MIXER
