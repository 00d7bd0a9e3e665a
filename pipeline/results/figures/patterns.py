"""Draws patterns, rules and detours as arc diagrams: pages on a line, with their names beneath.

Forward edges run along the line or arch above it, and backward edges hang below. The x axis counts
pages, and the y axis is in pixels.
"""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import plotly.graph_objects as go

from pipeline.results import Row
from pipeline.results.figures.arrows import arrows, curve
from pipeline.results.figures.labels import hover_text, wrapped
from pipeline.results.figures.node_order import PatternEdge, left_to_right
from pipeline.results.figures.style import BLUE, GREY, HIDDEN_AXIS, ORANGE, Trace, figure, scatter
from pipeline.results.wording.advice import usual_route
from pipeline.store.vocabulary import WRONG_TURN

EDGE_STYLES: dict[str, dict[str, Any]] = {
    "virtual": {"colour": GREY, "width": 1.2, "dash": "4px,4px", "head": 9},
    "added virtual": {"colour": ORANGE, "width": 1.5, "dash": "4px,4px", "head": 10},
    "direct": {"colour": BLUE, "width": 2.4, "head": 14},
    "added direct": {"colour": ORANGE, "width": 2.4, "head": 14},
    "advised": {"colour": ORANGE, "width": 3.2, "head": 17},
}
LETTER_PIXELS, LINE_PIXELS = 6.1, 17
ADVISED_ARC_HEIGHT = 38
# Enough for any arc between five pages, so that diagrams side by side have their nodes level.
MIN_HEADROOM = 42
LABEL_LINES, LONGEST_WORD = 6, 16
MAX_PAGES_AT_HALF_WIDTH = 5
# How many letters fit across a phone, a half-width card and a full-width card.
PHONE_LETTERS, HALF_LETTERS, FULL_LETTERS = 48, 72, 140
MIN_LABEL_LETTERS, MAX_LABEL_LETTERS = 12, 30


class _Caption(NamedTuple):
    text: str
    x: float
    y: float


def needs_full_width(pattern: Row) -> bool:
    return len(pattern["nodes"]) > MAX_PAGES_AT_HALF_WIDTH


def pattern_figure(pattern: Row, *, narrow: bool = False) -> go.Figure:
    """Draw a pattern, with virtual edges dashed. The pages that a rule `adds` are orange."""
    nodes, added = pattern["nodes"], pattern.get("adds", ())
    edges = [PatternEdge(**edge) for edge in pattern["edges"]]
    order = left_to_right(len(nodes), edges)
    position = {node: number for number, node in enumerate(order)}
    placed = [
        PatternEdge(
            position[source],
            position[target],
            f"added {label}" if nodes[source] in added or nodes[target] in added else label,
        )
        for source, target, label in edges
    ]
    highlighted = [position[node] for node, page in enumerate(nodes) if page in added]
    letters = FULL_LETTERS if needs_full_width(pattern) else HALF_LETTERS
    pages = [nodes[node] for node in order]
    return _arc_diagram(pages, placed, highlighted, PHONE_LETTERS if narrow else letters)


def detour_figure(link: Row, *, narrow: bool = False) -> go.Figure:
    """Draw an advised link over its usual detour, or over a dashed line if no detour is usual."""
    via = usual["via"] if (usual := usual_route(link)) else []
    last = len(via) + 1
    edges = [PatternEdge(step, step + 1, "direct") for step in range(last)] if via else []
    captions = [_Caption("<b>new link</b>", last / 2, ADVISED_ARC_HEIGHT + 16)]
    if link["detours"] and not via:
        edges.append(PatternEdge(0, last, "virtual"))
        captions.append(_Caption("<i>various routes</i>", last / 2, 12))
    edges.append(PatternEdge(0, last, "advised"))
    if via and link["kind"] == WRONG_TURN:
        captions.append(_Caption("<i>back</i>", 0.6, 12))
    pages = [link["source"], *via, link["target"]]
    letters = PHONE_LETTERS if narrow else FULL_LETTERS
    return _arc_diagram(pages, edges, (0, last), letters, captions)


def _arc_diagram(
    pages: Sequence[str],
    edges: Sequence[PatternEdge],
    highlighted: Collection[int],
    row_letters: int,
    captions: Sequence[_Caption] = (),
) -> go.Figure:
    """Draw `pages` in the order given. `row_letters` is how many letters fit across the figure."""
    letters = min(max(row_letters // len(pages), MIN_LABEL_LETTERS), MAX_LABEL_LETTERS)
    # Better a wider drawing than an ordinary word cut in two.
    words = (word for page in pages for word in re.findall(r"\W?[^\W_]+", page))
    letters = max([letters, *(len(word) for word in words if len(word) <= LONGEST_WORD)])
    labels = [wrapped(page, letters, LABEL_LINES) for page in pages]
    arc_heights = [_arc_height(edge) for edge in edges]
    top = max([MIN_HEADROOM, *arc_heights, *(caption.y + 3 for caption in captions)]) + 7
    labels_top = min([0, *arc_heights]) - 13
    bottom = labels_top - LINE_PIXELS * max(map(len, labels)) - 4
    names = [_Caption("<br>".join(lines), x, labels_top) for x, lines in enumerate(labels)]
    longest = max(min(len(line), letters) for lines in labels for line in lines)
    traces = [*_edge_traces(edges), _node_trace(pages, highlighted), _text_trace(names, "bottom")]
    return figure(
        [*traces, _text_trace(captions)] if captions else traces,
        height=top - bottom,
        min_width=len(pages) * max(longest * LETTER_PIXELS + 4, 60),
        xaxis=HIDDEN_AXIS | {"range": [-0.5, len(pages) - 0.5]},
        yaxis=HIDDEN_AXIS | {"range": [bottom, top]},
    )


def _edge_traces(edges: Sequence[PatternEdge]) -> list[Trace]:
    traces = []
    for label, style in EDGE_STYLES.items():
        curves = [
            curve(
                (edge.source, 0),
                ((edge.source + edge.target) / 2, 2 * _arc_height(edge)),
                (edge.target, 0),
            )
            for edge in edges
            if edge.label == label
        ]
        if curves:
            lines, heads = arrows(curves, **style)
            traces += [lines | {"name": label}, heads]
    return traces


def _arc_height(edge: PatternEdge) -> float:
    """How many pixels an edge rises above the line; negative for a backward edge."""
    span = edge.target - edge.source
    if edge.label == "advised":
        return ADVISED_ARC_HEIGHT
    if span == 1:
        return 0
    return 13 * span**0.84 if span > 0 else -15 * (-span) ** 0.6


def _node_trace(pages: Sequence[str], highlighted: Collection[int]) -> Trace:
    xs = range(len(pages))
    marker = {
        "size": 14,
        "color": [ORANGE if x in highlighted else BLUE for x in xs],
        "symbol": ["diamond" if x in highlighted else "circle" for x in xs],
        "line": {"width": 0},
    }
    hovers = [hover_text(page) for page in pages]
    return scatter([(x, 0) for x in xs], "markers", hovers) | {"marker": marker}


def _text_trace(captions: Sequence[_Caption], side: str = "middle") -> Trace:
    texts = {"text": [caption.text for caption in captions], "textposition": f"{side} center"}
    return scatter([(caption.x, caption.y) for caption in captions], "text") | texts
