"""Patterns and detours, drawn like a line of stations: pages left to right, names beneath.

Steps forward run along the line or arch above it, and steps back hang below. Heights are pixels.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import networkx as nx
import plotly.graph_objects as go

from pipeline.figures.arrows import arrows, curve
from pipeline.figures.style import BLUE, GREY, HIDDEN_AXIS, ORANGE, Trace, figure, in_full, wrapped
from pipeline.queries.runs import Row

STROKES: dict[str, dict[str, Any]] = {
    "virtual": {"colour": GREY, "width": 1.5, "dash": "5px,4px", "head": 10},
    "direct": {"colour": BLUE, "width": 2.2, "head": 12},
    "advised": {"colour": ORANGE, "width": 3.2, "head": 15},
}
LETTER_PIXELS, LINE_PIXELS = 6.4, 17
# Labels share about this many letters to a line, within these bounds for each.
ROW_LETTERS, FEWEST_LETTERS, MOST_LETTERS = 72, 15, 30
LABEL_LINES = 4


class Edge(NamedTuple):
    source: int
    target: int
    label: str


def pattern_figure(pattern: Row) -> go.Figure:
    """For a row of `patterns`: direct links solid, virtual ones dashed."""
    edges = [Edge(**edge) for edge in pattern["edges"]]
    order = left_to_right(len(pattern["nodes"]), edges)
    place = {node: number for number, node in enumerate(order)}
    placed = [Edge(place[source], place[target], label) for source, target, label in edges]
    return _drawing([pattern["nodes"][node] for node in order], placed, [BLUE] * len(order))


def detour_figure(link: Row) -> go.Figure:
    """For a row of `recommendations`: the commonest way there, and the link that would cut it."""
    via = link["detours"][0]["via"] if link["detours"] else []
    last = len(via) + 1
    edges = [Edge(step, step + 1, "direct") for step in range(last)] if via else []
    return _drawing(
        [link["source"], *via, link["target"]],
        [*edges, Edge(0, last, "advised")],
        [ORANGE, *[BLUE] * len(via), ORANGE],
    )


def left_to_right(size: int, edges: Sequence[Edge]) -> list[int]:
    """An order in which most links point right, with each connected part kept together."""
    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from((edge.source, edge.target, {"label": edge.label}) for edge in edges)
    order: list[int] = []
    for part in sorted(nx.weakly_connected_components(graph), key=lambda p: (-len(p), min(p))):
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


def _drawing(pages: Sequence[str], edges: Sequence[Edge], colours: Sequence[str]) -> go.Figure:
    letters = min(max(ROW_LETTERS // len(pages), FEWEST_LETTERS), MOST_LETTERS)
    labels = [wrapped(page, letters, LABEL_LINES) for page in pages]
    rises = [_rise(edge) for edge in edges]
    traces = []
    for label, stroke in STROKES.items():
        curves = [
            curve((source, 0), ((source + target) / 2, 2 * rise), (target, 0))
            for (source, target, kind), rise in zip(edges, rises, strict=True)
            if kind == label
        ]
        if curves:
            traces.append(arrows(curves, **stroke) | {"name": label})
    top, labels_top = max([0, *rises]) + 12, min([0, *rises]) - 12
    traces += [_stations(pages, colours), _names(labels, labels_top)]
    if edges and edges[-1].label == "advised":
        traces.append(_caption("<b>new link</b>", edges[-1].target / 2, rises[-1] + 17))
        top += 18
    bottom = labels_top - LINE_PIXELS * max(map(len, labels)) - 4
    longest = max(min(len(line), letters) for lines in labels for line in lines)
    return figure(
        traces,
        height=top - bottom,
        min_width=len(pages) * max(longest * LETTER_PIXELS + 6, 60),
        xaxis=HIDDEN_AXIS | {"range": [-0.5, len(pages) - 0.5]},
        yaxis=HIDDEN_AXIS | {"range": [bottom, top]},
    )


def _rise(edge: Edge) -> float:
    span = edge.target - edge.source
    if edge.label == "advised":
        return 38
    if span == 1:
        return 0
    return 13 * span**0.85 if span > 0 else -15 * (-span) ** 0.6


def _stations(pages: Sequence[str], colours: Sequence[str]) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": list(range(len(pages))),
        "y": [0] * len(pages),
        "marker": {"size": 14, "color": list(colours), "line": {"width": 0}},
        "hovertext": [in_full(page) for page in pages],
        "hoverinfo": "text",
    }


def _names(labels: Sequence[list[str]], height: float) -> Trace:
    return {
        "type": "scatter",
        "mode": "text",
        "x": list(range(len(labels))),
        "y": [height] * len(labels),
        "text": ["<br>".join(lines) for lines in labels],
        "textposition": "bottom center",
        "hoverinfo": "skip",
    }


def _caption(text: str, across: float, height: float) -> Trace:
    place = {"x": [across], "y": [height]}
    return {"type": "scatter", "mode": "text", "text": [text], "hoverinfo": "skip"} | place
