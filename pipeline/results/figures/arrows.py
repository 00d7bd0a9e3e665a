"""Curved arrows, drawn as scatter traces so that their heads keep their shape on any screen."""

from collections.abc import Sequence

from pipeline.results.figures.style import Trace, scatter

Point = tuple[float, float]
CURVE_POINTS = 17


def curve(start: Point, control: Point, end: Point) -> list[Point]:
    """Points along a quadratic Bézier curve."""

    def at(t: float, axis: int) -> float:
        exact = (1 - t) ** 2 * start[axis] + 2 * t * (1 - t) * control[axis] + t**2 * end[axis]
        return round(exact, 3)

    samples = (number / (CURVE_POINTS - 1) for number in range(CURVE_POINTS))
    return [(at(t, 0), at(t, 1)) for t in samples]


def arrows(
    curves: Sequence[list[Point]],
    *,
    colour: str,
    width: float,
    dash: str = "solid",
    head: float,
    head_at: int = CURVE_POINTS // 2 + 1,
) -> tuple[Trace, Trace]:
    """Two traces, the lines and the arrowheads, for curves that share one style.

    `head` is the size of a head, and `head_at` the index of the point that bears it. By default
    that is midway, because heads would pile up at the nodes.
    """
    lines = [point for points in curves for point in (*points, (None, None))]
    # A head takes its angle from the point before it, which is drawn with size 0.
    heads = [point for points in curves for point in points[head_at - 1 : head_at + 1]]
    shape = {"symbol": "arrow", "angleref": "previous", "size": [0, head] * len(curves)}
    marker = {**shape, "color": colour, "opacity": 1, "line": {"width": 0}}
    line = {"color": colour, "width": width, "dash": dash, "shape": "spline"}
    return scatter(lines, "lines") | {"line": line}, scatter(heads, "markers") | {"marker": marker}
