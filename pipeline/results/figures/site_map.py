"""Draws the site as a ring of pages or sections, with clicks and advised links across it.

In a ring, all names lie outside the arrows, and a section's pages are side by side.
"""

import math
from collections import defaultdict

import plotly.graph_objects as go

from pipeline.results import Row
from pipeline.results.figures.arrows import CURVE_POINTS, Point, arrows, curve
from pipeline.results.figures.labels import hover_text, shortened
from pipeline.results.figures.style import BLUE, HIDDEN_AXIS, ORANGE, Trace, faded, figure, scatter
from pipeline.results.queries.site_map import SiteMap

MAX_ARROWS = 40
# Arrows with less than this share of the busiest one's clicks would only clutter the picture.
MIN_CLICK_SHARE = 0.01
WIDTH_CLASSES = 6
GOLDEN_TURN = 0.618  # multiples of the golden ratio spread evenly around a circle
LOOP_RADIUS, BADGE_ROOM = 0.1, 0.16
LABEL_LETTERS = 34
ROW_PIXELS = 46


def site_map_figure(site: SiteMap, focus: str | None = None) -> go.Figure:
    """Draw the site map. If `focus` names a node, only the clicks to and from it are drawn."""
    nodes = _spread_out(site.nodes)
    positions = dict(zip((node["name"] for node in nodes), _ring(len(nodes)), strict=True))
    clicks = [
        row
        for row in site.clicks
        if row["source"] != row["target"] and focus in (None, row["source"], row["target"])
    ]
    clicks = [row for row in clicks if row["clicks"] >= MIN_CLICK_SHARE * clicks[0]["clicks"]]
    traces = _click_traces(clicks[:MAX_ARROWS], positions)
    traces += _advised_traces(site.advised, positions)
    return figure(
        [*traces, _node_trace(nodes, positions)],
        height=max(500, ROW_PIXELS * math.ceil(len(positions) / 2) + 90),
        min_width=920,
        xaxis=HIDDEN_AXIS | {"range": [-1.95, 1.95]},
        yaxis=HIDDEN_AXIS | {"range": [-1.08, 1.08]},
    )


def _spread_out(nodes: list[Row]) -> list[Row]:
    """Set the busiest sections far apart, so that the thick arrows between them have room."""
    sections = dict.fromkeys(node["section"] for node in nodes)
    turn = {section: rank * GOLDEN_TURN % 1 for rank, section in enumerate(sections)}
    return sorted(nodes, key=lambda node: turn[node["section"]])


def _ring(size: int) -> list[Point]:
    """Positions down a circle's left side and up its right, at even heights so that names fit."""
    positions = []
    for side, count in ((-1, math.ceil(size / 2)), (1, size // 2)):
        for row in range(count):
            height = side * ((2 * row + 1) / count - 1)
            positions.append((side * math.sqrt(1 - 0.92 * height**2), height))
    return positions


def _arrow_path(start: Point, end: Point) -> list[Point]:
    """A curve bent towards the centre, and a little aside so that the reverse arrow stays apart."""
    if start == end:
        return _loop(start)
    pull = 0.44 - 0.36 * min(math.dist(start, end), 1)
    control = (
        (start[0] + end[0]) * pull + 0.09 * (end[1] - start[1]),
        (start[1] + end[1]) * pull - 0.09 * (end[0] - start[0]),
    )
    return curve(start, control, end)


def _loop(position: Point) -> list[Point]:
    """A small circle inside the ring, for a link that starts and ends in the same section."""
    side = math.copysign(LOOP_RADIUS, position[0])
    turns = (math.tau * number / (CURVE_POINTS - 1) for number in range(CURVE_POINTS))
    return [
        (position[0] + side * (math.cos(turn) - 1), position[1] + LOOP_RADIUS * math.sin(turn))
        for turn in turns
    ]


def _badge_positions(paths: list[list[Point]]) -> list[Point]:
    """Where to put each arrow's rank: on its first half, clear of the badges placed before it."""
    positions: list[Point] = []
    for path in paths:
        room = {
            point: min([BADGE_ROOM, *(math.dist(point, position) for position in positions)])
            for point in path[CURVE_POINTS // 2 : 2 : -1]
        }
        positions.append(max(room, key=room.__getitem__))
    return positions


def _click_traces(clicks: list[Row], positions: dict[str, Point]) -> list[Trace]:
    by_width: defaultdict[int, list[list[Point]]] = defaultdict(list)
    middles = []
    for row in clicks:
        path = _arrow_path(positions[row["source"]], positions[row["target"]])
        share = row["clicks"] / clicks[0]["clicks"]
        by_width[math.ceil(WIDTH_CLASSES * share**0.9)].append(path)
        middles.append(path[CURVE_POINTS * 2 // 3])
    traces: list[Trace] = []
    for width, paths in sorted(by_width.items()):
        traces += arrows(
            paths,
            colour=faded(BLUE, 0.2 + 0.08 * width),
            width=1.2 * width - 0.2,
            head=7 + 2 * width,
            head_at=CURVE_POINTS * 2 // 3,
        )
    hovers = [f"{_link_text(row)}<br>{row['clicks']:,} clicks" for row in clicks]
    return [*traces, scatter(middles, "markers", hovers) | {"marker": {"size": 12, "opacity": 0}}]


def _advised_traces(links: list[Row], positions: dict[str, Point]) -> list[Trace]:
    """Draw the advised links. Those with the same ends share an arrow, with the best rank."""
    by_ends: defaultdict[tuple[str, str], list[Row]] = defaultdict(list)
    for link in links:
        by_ends[link["start"], link["end"]].append(link)
    paths = [_arrow_path(positions[start], positions[end]) for start, end in by_ends]
    hovers = [
        "<br>".join(f"Link {link['rank']}: {_link_text(link)}" for link in group)
        for group in by_ends.values()
    ]
    badges = scatter(_badge_positions(paths), "markers+text", hovers) | {
        "text": [
            f"<b>{group[0]['rank']}{'+' * (len(group) > 1)}</b>" for group in by_ends.values()
        ],
        "textfont": {"size": 12},
        "marker": {"size": 22, "color": ORANGE},
    }
    head_at = CURVE_POINTS * 4 // 5
    lines, heads = arrows(paths, colour=ORANGE, width=2.6, dash="7px,4px", head=14, head_at=head_at)
    return [lines, heads, badges]


def _node_trace(nodes: list[Row], positions: dict[str, Point]) -> Trace:
    most = max((node["views"] for node in nodes), default=0) or 1
    hovers = [f"{hover_text(node['name'])}<br>{node['views']:,} views" for node in nodes]
    return scatter(list(positions.values()), "markers+text", hovers) | {
        "text": [f" {shortened(name, LABEL_LETTERS)} " for name in positions],
        "textposition": ["middle left" if x < 0 else "middle right" for x, _ in positions.values()],
        "marker": {
            "size": [9 + 23 * math.sqrt(node["views"] / most) for node in nodes],
            "color": BLUE,
            "opacity": 1,
            "line": {"width": 0},
        },
    }


def _link_text(row: Row) -> str:
    return f"{hover_text(row['source'])} → {hover_text(row['target'])}"
