"""The order in which to draw a pattern's pages, so that it reads like a visit."""

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx


class Edge(NamedTuple):
    source: int
    target: int
    label: str


def left_to_right(size: int, edges: Sequence[Edge]) -> list[int]:
    """Links point right unless they form a cycle, and each connected part stays together."""
    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from((edge.source, edge.target, {"label": edge.label}) for edge in edges)
    order: list[int] = []
    for part in sorted(nx.weakly_connected_components(graph), key=lambda part: -len(part)):
        remaining = graph.subgraph(part).copy()
        while remaining:
            follows = graph[order[-1]] if order else {}
            ranks = [
                (
                    remaining.in_degree(node) > 0,
                    follows.get(node, {}).get("label") != "direct",
                    remaining.in_degree(node) - remaining.out_degree(node),
                    node,
                )
                for node in remaining
            ]
            order.append(min(ranks)[-1])
            remaining.remove_node(order[-1])
    return order
