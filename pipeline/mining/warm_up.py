"""Mines a few made-up sessions, so that the kernels are compiled before a first run needs them."""

from dataclasses import replace

import numpy as np

import miners
from miners import GraphSet
from miners._core.graphs import offsets_of
from pipeline.runtime.processes import tune_interpreter


def warm_up() -> None:
    """Compile GREW and then δ-closed. Meanwhile the run itself compiles the earlier stages."""
    routes = 5
    graphs = GraphSet(
        directed=True,
        vertex_offsets=offsets_of([3] * routes),
        vertex_labels=np.array([0, 1, 2] * routes, np.int32),
        edge_offsets=offsets_of([2] * routes),
        edge_sources=np.array([0, 1] * routes, np.int32),
        edge_targets=np.array([1, 2] * routes, np.int32),
        edge_labels=np.zeros(2 * routes, np.int32),
        weights=np.ones(routes, np.int64),
        vertex_label_names=["/a", "/b", "/c"],
        edge_label_names=["direct"],
    )
    # The site graph and the graphs of page types repeat their labels, and so take the general path.
    alike = replace(graphs, vertex_labels=np.zeros(3 * routes, np.int32))
    miners.grew(alike, 2, workers=1)
    # Dropping patterns has a kernel, and so has reading them. Two that differ overflow the budget.
    differing = replace(graphs, vertex_labels=np.array([0, 1, 2] * 3 + [2, 1, 0] * 2, np.int32))
    list(miners.delta_closed(differing, 2, budget=1, workers=1))
    list(miners.delta_closed(alike, 2, workers=1))


if __name__ == "__main__":
    tune_interpreter()
    warm_up()
