"""Patterns and detours, drawn like a line of stations: pages left to right, names beneath.

Steps forward run along the line or arch above it, and steps back hang below. Heights are pixels.
"""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import plotly.graph_objects as go

from pipeline.results.figures.arrows import arrows, curve
from pipeline.results.figures.order import Edge, left_to_right
from pipeline.results.figures.style import (
    BLUE,
    GREY,
    HIDDEN_AXIS,
    ORANGE,
    Trace,
    figure,
    in_full,
    wrapped,
)
from pipeline.results.queries.runs import Row
from pipeline.store.vocabulary import WRONG_TURN

STROKES: dict[str, dict[str, Any]] = {
    "virtual": {"colour": GREY, "width": 1.2, "dash": "4px,4px", "head": 9},
    "added virtual": {"colour": ORANGE, "width": 1.5, "dash": "4px,4px", "head": 10},
    "direct": {"colour": BLUE, "width": 2.4, "head": 14},
    "added direct": {"colour": ORANGE, "width": 2.4, "head": 14},
    "advised": {"colour": ORANGE, "width": 3.2, "head": 17},
}
LETTER_PIXELS, LINE_PIXELS = 6.1, 17
ADVISED_RISE = 38
# Headroom for the arches of five pages, so that drawings side by side share a line.
LEAST_RISE = 42
LABEL_LINES, LONGEST_WORD = 6, 16
MOST_PAGES_IN_HALF = 5
# The letters that fit across a phone, half a page and a whole page; then those of one label.
PHONE_LETTERS, HALF_LETTERS, WHOLE_LETTERS = 48, 72, 140
FEWEST_LETTERS, MOST_LETTERS = 12, 30


class _Caption(NamedTuple):
    text: str
    across: float
    height: float


def needs_whole_row(pattern: Row) -> bool:
    return len(pattern["nodes"]) > MOST_PAGES_IN_HALF


def pattern_figure(pattern: Row, *, narrow: bool = False) -> go.Figure:
    """For a pattern, or a rule with the pages that it `adds`. Virtual links are dashed."""
    nodes, added = pattern["nodes"], pattern.get("adds", ())
    edges = [Edge(**edge) for edge in pattern["edges"]]
    order = left_to_right(len(nodes), edges)
    place = {node: number for number, node in enumerate(order)}
    placed = [
        Edge(
            place[source],
            place[target],
            f"added {label}" if nodes[source] in added or nodes[target] in added else label,
        )
        for source, target, label in edges
    ]
    marked = [place[node] for node, page in enumerate(nodes) if page in added]
    letters = WHOLE_LETTERS if needs_whole_row(pattern) else HALF_LETTERS
    return _drawing(
        [nodes[node] for node in order], placed, marked, PHONE_LETTERS if narrow else letters
    )


def detour_figure(link: Row, *, narrow: bool = False) -> go.Figure:
    """For a row of `recommendations`: the commonest way there, and the link that would cut it."""
    via = link["detours"][0]["via"] if link["detours"] else []
    last = len(via) + 1
    edges = [Edge(step, step + 1, "direct") for step in range(last)] if via else []
    edges.append(Edge(0, last, "advised"))
    captions = [_Caption("<b>new link</b>", last / 2, ADVISED_RISE + 16)]
    if via and link["kind"] == WRONG_TURN:
        captions.append(_Caption("<i>back</i>", 0.6, 12))
    pages = [link["source"], *via, link["target"]]
    return _drawing(pages, edges, (0, last), PHONE_LETTERS if narrow else WHOLE_LETTERS, captions)


def _drawing(
    pages: Sequence[str],
    edges: Sequence[Edge],
    marked: Collection[int],
    row_letters: int,
    captions: Sequence[_Caption] = (),
) -> go.Figure:
    letters = min(max(row_letters // len(pages), FEWEST_LETTERS), MOST_LETTERS)
    # Better a wider drawing than an ordinary word cut in two.
    words = (word for page in pages for word in re.findall(r"\W?[^\W_]+", page))
    letters = max([letters, *(len(word) for word in words if len(word) <= LONGEST_WORD)])
    labels = [wrapped(page, letters, LABEL_LINES) for page in pages]
    rises = [_rise(edge) for edge in edges]
    top = max([LEAST_RISE, *rises, *(caption.height + 3 for caption in captions)]) + 7
    labels_top = min([0, *rises]) - 13
    bottom = labels_top - LINE_PIXELS * max(map(len, labels)) - 4
    names = [_Caption("<br>".join(lines), place, labels_top) for place, lines in enumerate(labels)]
    longest = max(min(len(line), letters) for lines in labels for line in lines)
    traces = [*_links(edges), _stations(pages, marked), _texts(names, "bottom")]
    return figure(
        [*traces, _texts(captions)] if captions else traces,
        height=top - bottom,
        min_width=len(pages) * max(longest * LETTER_PIXELS + 4, 60),
        xaxis=HIDDEN_AXIS | {"range": [-0.5, len(pages) - 0.5]},
        yaxis=HIDDEN_AXIS | {"range": [bottom, top]},
    )


def _links(edges: Sequence[Edge]) -> list[Trace]:
    traces = []
    for label, stroke in STROKES.items():
        curves = [
            curve(
                (edge.source, 0),
                ((edge.source + edge.target) / 2, 2 * _rise(edge)),
                (edge.target, 0),
            )
            for edge in edges
            if edge.label == label
        ]
        if curves:
            lines, heads = arrows(curves, **stroke)
            traces += [lines | {"name": label}, heads]
    return traces


def _rise(edge: Edge) -> float:
    span = edge.target - edge.source
    if edge.label == "advised":
        return ADVISED_RISE
    if span == 1:
        return 0
    return 13 * span**0.84 if span > 0 else -15 * (-span) ** 0.6


def _stations(pages: Sequence[str], marked: Collection[int]) -> Trace:
    places = range(len(pages))
    return {
        "type": "scatter",
        "mode": "markers",
        "x": list(places),
        "y": [0] * len(pages),
        "marker": {
            "size": 14,
            "color": [ORANGE if place in marked else BLUE for place in places],
            "symbol": ["diamond" if place in marked else "circle" for place in places],
            "line": {"width": 0},
        },
        "hovertext": [in_full(page) for page in pages],
        "hoverinfo": "text",
    }


def _texts(captions: Sequence[_Caption], side: str = "middle") -> Trace:
    return {
        "type": "scatter",
        "mode": "text",
        "x": [caption.across for caption in captions],
        "y": [caption.height for caption in captions],
        "text": [caption.text for caption in captions],
        "textposition": f"{side} center",
        "hoverinfo": "skip",
    }
