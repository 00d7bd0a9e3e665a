"""Curved arrows that keep their heads when a figure is stretched."""

from collections.abc import Sequence

from pipeline.figures.style import Trace

Point = tuple[float, float]
CURVE_POINTS = 17


def curve(start: Point, control: Point, end: Point) -> list[Point]:
    """A quadratic Bézier curve."""
    shares = (number / (CURVE_POINTS - 1) for number in range(CURVE_POINTS))
    return [
        (
            round(
                (1 - far) ** 2 * start[0] + 2 * far * (1 - far) * control[0] + far**2 * end[0], 3
            ),
            round(
                (1 - far) ** 2 * start[1] + 2 * far * (1 - far) * control[1] + far**2 * end[1], 3
            ),
        )
        for far in shares
    ]


def arrows(
    curves: Sequence[list[Point]],
    *,
    colour: str,
    width: float,
    dash: str = "solid",
    head: float = 11,
    head_at: int = CURVE_POINTS // 2 + 1,
) -> Trace:
    """One trace for curves that look alike. Heads sit along the way, where they never pile up."""
    points = [point for one in curves for point in (*one, (None, None))]
    sizes = [head if place == head_at else 0 for place in range(CURVE_POINTS + 1)] * len(curves)
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [point[0] for point in points],
        "y": [point[1] for point in points],
        "line": {"color": colour, "width": width, "dash": dash, "shape": "spline"},
        "marker": {
            "symbol": "arrow",
            "angleref": "previous",
            "size": sizes,
            "color": colour,
            "opacity": 1,
            "line": {"width": 0},
        },
        "hoverinfo": "skip",
    }
