"""AGM: frequent induced subgraphs, and association rules between them."""

from miners._agm.adjacency import adjacency_code
from miners._agm.api import agm
from miners._agm.generator import PlantedGraphs, planted_graphs
from miners._agm.preprocessing import with_class_vertex, with_distance_edges, with_edge_vertices
from miners._agm.result import AgmResult, Level
from miners._agm.rules import Rule, Rules, association_rules

__all__ = [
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
]
