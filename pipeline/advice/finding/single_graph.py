"""Builds the one large graph that GREW searches."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from miners import GraphSet
from miners._core.graphs import offsets_of
from pipeline.mining.session_graphs import EDGE_LABELS


def graph_of_links(
    labels: NDArray[np.int32],
    label_names: Sequence[str],
    sources: NDArray[np.int32],
    targets: NDArray[np.int32],
) -> GraphSet:
    """A vertex for each of `labels`, and a direct link from each of `sources` to its target."""
    return GraphSet(
        directed=True,
        vertex_offsets=offsets_of([len(labels)]),
        vertex_labels=labels,
        edge_offsets=offsets_of([len(sources)]),
        edge_sources=sources,
        edge_targets=targets,
        edge_labels=np.zeros_like(sources),
        weights=np.ones(1, np.int64),
        vertex_label_names=label_names,
        edge_label_names=EDGE_LABELS,
    )
