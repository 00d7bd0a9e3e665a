"""Facts about a finished search that its patterns alone do not give."""

from typing import NamedTuple

from miners._core.graphs import Int32s


class Background(NamedTuple):
    """What the levels and the rules need to know of the graphs and the search."""

    total_weight: int
    unique_labels: bool
    connected: bool
    max_vertices: int
    item_labels: Int32s
    item_count: int
    bundle_count: int
