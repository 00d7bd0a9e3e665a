"""The site as a ring of pages or sections, with clicks and advised links across it.

A ring keeps every name outside the tangle, and a section's pages side by side.
"""

import math
from collections import defaultdict

import plotly.graph_objects as go

from pipeline.results.figures.arrows import CURVE_POINTS, Point, arrows, curve
from pipeline.results.figures.style import (
    BLUE,
    HIDDEN_AXIS,
    ORANGE,
    Trace,
    faded,
    figure,
    in_full,
    shortened,
)
from pipeline.results.queries.runs import Row
from pipeline.results.queries.site_map import SiteMap

MOST_ARROWS = 40
# Of the busiest way's clicks. Fainter ways would only fog the picture.
LEAST_SHARE = 0.01
WIDTHS = 6
GOLDEN_TURN = 0.618
LOOP_RADIUS, BADGE_ROOM = 0.1, 0.16
LABEL_LETTERS = 34
ROW_PIXELS = 46


def site_map_figure(site: SiteMap, focus: str | None = None) -> go.Figure:
    """With a `focus`, only the clicks into and out of that place are drawn."""
    places = _spread_out(site.places)
    spots = dict(zip((place["name"] for place in places), _ring(len(places)), strict=True))
    clicks = [
        row
        for row in site.clicks
        if row["source"] != row["target"] and focus in (None, row["source"], row["target"])
    ]
    clicks = [row for row in clicks if row["clicks"] >= LEAST_SHARE * clicks[0]["clicks"]]
    traces = _clicks(clicks[:MOST_ARROWS], spots) + _advised(site.advised, spots)
    return figure(
        [*traces, _places(places, spots)],
        height=max(500, ROW_PIXELS * math.ceil(len(spots) / 2) + 90),
        min_width=920,
        xaxis=HIDDEN_AXIS | {"range": [-1.95, 1.95]},
        yaxis=HIDDEN_AXIS | {"range": [-1.08, 1.08]},
    )


def _spread_out(places: list[Row]) -> list[Row]:
    """Set the busiest sections far apart, so that the thick arrows between them have room."""
    sections = dict.fromkeys(place["section"] for place in places)
    turn = {section: rank * GOLDEN_TURN % 1 for rank, section in enumerate(sections)}
    return sorted(places, key=lambda place: turn[place["section"]])


def _ring(size: int) -> list[Point]:
    """Down the left side and up the right, at even heights so that names never overlap."""
    spots = []
    for side, count in ((-1, math.ceil(size / 2)), (1, size // 2)):
        for row in range(count):
            height = side * ((2 * row + 1) / count - 1)
            spots.append((side * math.sqrt(1 - 0.92 * height**2), height))
    return spots


def _across(start: Point, end: Point) -> list[Point]:
    """Bent towards the middle, and a little to its own side so that the way back stays apart."""
    if start == end:
        return _loop(start)
    pull = 0.44 - 0.36 * min(math.dist(start, end), 1)
    control = (
        (start[0] + end[0]) * pull + 0.09 * (end[1] - start[1]),
        (start[1] + end[1]) * pull - 0.09 * (end[0] - start[0]),
    )
    return curve(start, control, end)


def _loop(spot: Point) -> list[Point]:
    """For a link within one section: a circle on the ring's inner side."""
    side = math.copysign(LOOP_RADIUS, spot[0])
    turns = (math.tau * number / (CURVE_POINTS - 1) for number in range(CURVE_POINTS))
    return [
        (spot[0] + side * (math.cos(turn) - 1), spot[1] + LOOP_RADIUS * math.sin(turn))
        for turn in turns
    ]


def _badge_spots(ways: list[list[Point]]) -> list[Point]:
    """On each way, the point of its first half that is farthest from the badges so far."""
    spots: list[Point] = []
    for way in ways:
        room = {
            point: min([BADGE_ROOM, *(math.dist(point, spot) for spot in spots)])
            for point in way[CURVE_POINTS // 2 : 2 : -1]
        }
        spots.append(max(room, key=room.__getitem__))
    return spots


def _clicks(clicks: list[Row], spots: dict[str, Point]) -> list[Trace]:
    by_width: defaultdict[int, list[list[Point]]] = defaultdict(list)
    middles = []
    for row in clicks:
        way = _across(spots[row["source"]], spots[row["target"]])
        by_width[math.ceil(WIDTHS * (row["clicks"] / clicks[0]["clicks"]) ** 0.9)].append(way)
        middles.append(way[CURVE_POINTS * 2 // 3])
    traces = []
    for width, ways in sorted(by_width.items()):
        traces += arrows(
            ways,
            colour=faded(BLUE, 0.2 + 0.08 * width),
            width=1.2 * width - 0.2,
            head=7 + 2 * width,
            head_at=CURVE_POINTS * 2 // 3,
        )
    hovers = [f"{_pair(row)}<br>{row['clicks']:,} clicks" for row in clicks]
    return [*traces, _points(middles, hovers) | {"marker": {"size": 12, "opacity": 0}}]


def _advised(links: list[Row], spots: dict[str, Point]) -> list[Trace]:
    """Links that join the same two places share an arrow, which bears the best one's rank."""
    sharing: defaultdict[tuple[str, str], list[Row]] = defaultdict(list)
    for link in links:
        sharing[link["start"], link["end"]].append(link)
    ways = [_across(spots[start], spots[end]) for start, end in sharing]
    hovers = [
        "<br>".join(f"Link {link['rank']}: {_pair(link)}" for link in group)
        for group in sharing.values()
    ]
    badges = _points(_badge_spots(ways), hovers) | {
        "mode": "markers+text",
        "text": [
            f"<b>{group[0]['rank']}{'+' * (len(group) > 1)}</b>" for group in sharing.values()
        ],
        "textfont": {"size": 12},
        "marker": {"size": 22, "color": ORANGE},
    }
    head_at = CURVE_POINTS * 4 // 5
    return [
        *arrows(ways, colour=ORANGE, width=2.6, dash="7px,4px", head=14, head_at=head_at),
        badges,
    ]


def _places(places: list[Row], spots: dict[str, Point]) -> Trace:
    most = max((place["views"] for place in places), default=0) or 1
    hovers = [f"{in_full(place['name'])}<br>{place['views']:,} views" for place in places]
    return _points(list(spots.values()), hovers) | {
        "mode": "markers+text",
        "text": [f" {shortened(name, LABEL_LETTERS)} " for name in spots],
        "textposition": [
            "middle left" if spot[0] < 0 else "middle right" for spot in spots.values()
        ],
        "marker": {
            "size": [9 + 23 * math.sqrt(place["views"] / most) for place in places],
            "color": BLUE,
            "opacity": 1,
            "line": {"width": 0},
        },
    }


def _points(points: list[Point], hovers: list[str]) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [point[0] for point in points],
        "y": [point[1] for point in points],
        "hovertext": hovers,
        "hoverinfo": "text",
    }


def _pair(row: Row) -> str:
    return f"{in_full(row['source'])} → {in_full(row['target'])}"
