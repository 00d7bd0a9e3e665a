"""Curved arrows that keep their heads when a figure is stretched."""

from collections.abc import Sequence

from pipeline.results.figures.style import Trace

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
) -> list[Trace]:
    """The lines and the heads of curves that look alike. Heads sit midway, where none pile up."""
    lines = [point for one in curves for point in (*one, (None, None))]
    # A head takes its angle from the point before it, which stays unseen.
    heads = [point for one in curves for point in one[head_at - 1 : head_at + 1]]
    marker = {"symbol": "arrow", "angleref": "previous", "size": [0, head] * len(curves)}
    return [
        _trace(lines, "lines")
        | {"line": {"color": colour, "width": width, "dash": dash, "shape": "spline"}},
        _trace(heads, "markers")
        | {"marker": marker | {"color": colour, "opacity": 1, "line": {"width": 0}}},
    ]


def _trace(points: Sequence[tuple[float | None, float | None]], mode: str) -> Trace:
    across, up = [point[0] for point in points], [point[1] for point in points]
    return {"type": "scatter", "mode": mode, "x": across, "y": up, "hoverinfo": "skip"}
