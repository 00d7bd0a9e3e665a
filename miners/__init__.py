"""Frequent subgraph mining for labelled graphs: AGM, δ-closed and GREW.

The names in `__all__` are the public interface. Each is imported when first used, so that a
program pays only for the miner that it calls.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from miners._agm import (
        AgmResult,
        Level,
        PlantedGraphs,
        Rule,
        Rules,
        adjacency_code,
        agm,
        association_rules,
        planted_graphs,
        with_class_vertex,
        with_distance_edges,
        with_edge_vertices,
    )
    from miners._closed import ClosedResult, delta_closed
    from miners._core.graphs import GraphSet
    from miners._core.limits import Limits, Progress
    from miners._core.results import Embedding, MiningResult, Pattern
    from miners._core.workers import Threads, Workers
    from miners._files import GraphFileError, read_graphs
    from miners._grew import GrewResult, grew

_HOMES = {
    "_agm": [
        "AgmResult",
        "Level",
        "PlantedGraphs",
        "Rule",
        "Rules",
        "adjacency_code",
        "agm",
        "association_rules",
        "planted_graphs",
        "with_class_vertex",
        "with_distance_edges",
        "with_edge_vertices",
    ],
    "_closed": ["ClosedResult", "delta_closed"],
    "_files": ["GraphFileError", "read_graphs"],
    "_grew": ["GrewResult", "grew"],
    "_core.graphs": ["GraphSet"],
    "_core.limits": ["Limits", "Progress"],
    "_core.results": ["Embedding", "MiningResult", "Pattern"],
    "_core.workers": ["Threads", "Workers"],
}

__all__ = [
    "AgmResult",
    "ClosedResult",
    "Embedding",
    "GraphFileError",
    "GraphSet",
    "GrewResult",
    "Level",
    "Limits",
    "MiningResult",
    "Pattern",
    "PlantedGraphs",
    "Progress",
    "Rule",
    "Rules",
    "Threads",
    "Workers",
    "adjacency_code",
    "agm",
    "association_rules",
    "delta_closed",
    "grew",
    "planted_graphs",
    "read_graphs",
    "with_class_vertex",
    "with_distance_edges",
    "with_edge_vertices",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"miners.{home}"), name)
    raise AttributeError(f"module 'miners' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
