"""The order in which to draw a pattern's pages, so that it reads like a visit."""

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx


class PatternEdge(NamedTuple):
    source: int
    target: int
    label: str


def left_to_right(size: int, edges: Sequence[PatternEdge]) -> list[int]:
    """Order the nodes 0 to `size - 1` so that edges point right, unless they form a cycle.

    This is a topological sort of each connected component, the largest first. It prefers the node
    that the previous one has a direct edge to, and breaks cycles by in-degree minus out-degree.
    """
    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from((edge.source, edge.target, {"label": edge.label}) for edge in edges)
    order: list[int] = []
    for component in sorted(
        nx.weakly_connected_components(graph), key=lambda component: -len(component)
    ):
        remaining = graph.subgraph(component).copy()
        while remaining:
            successors = graph[order[-1]] if order else {}
            ranks = [
                (
                    remaining.in_degree(node) > 0,
                    successors.get(node, {}).get("label") != "direct",
                    remaining.in_degree(node) - remaining.out_degree(node),
                    node,
                )
                for node in remaining
            ]
            order.append(min(ranks)[-1])
            remaining.remove_node(order[-1])
    return order
