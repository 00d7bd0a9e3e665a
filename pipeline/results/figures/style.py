"""The colours, font and layout that all figures share, on light and dark pages alike.

Blue and orange stay distinct with every common colour blindness, and no meaning rests on colour
alone. Text takes the page's colour, through components.css.
"""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

Trace = dict[str, Any]

BLUE, ORANGE, GREY = "#3f7fdc", "#e2711d", "#8791a1"
# Only the dashboard has Source Sans. The fallbacks are as narrow, so labels fit in the report too.
FONT = '"Source Sans", Arial, "Liberation Sans", Roboto, sans-serif'
CONFIG = {"displayModeBar": False, "responsive": True, "scrollZoom": False}
HIDDEN_AXIS = {"visible": False, "fixedrange": True}


def figure(traces: list[Trace], *, height: float, min_width: float = 0, **layout: Any) -> go.Figure:
    """Build a figure with the shared layout, which `layout` may override.

    Below `min_width` pixels its labels would collide, so the page scrolls it instead of shrinking
    it.
    """
    shared = {
        "template": {},
        "height": round(height),
        "meta": {"min_width": round(min_width)},
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "font": {"family": FONT, "size": 13, "color": GREY},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "showlegend": False,
        "dragmode": False,
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": "#1f2733",
            "bordercolor": "#1f2733",
            "align": "left",
            "font": {"family": FONT, "size": 13, "color": "#ffffff"},
        },
    }
    # Plotly's validation takes longer than a page's queries, so only the tests run it.
    return go.Figure({"data": traces, "layout": shared | layout}, _validate=False)


def scatter(points: Sequence[tuple[Any, Any]], mode: str, hovers: list[str] | None = None) -> Trace:
    """A scatter trace of (x, y) points, with a tooltip for each if `hovers` is given."""
    x, y = [point[0] for point in points], [point[1] for point in points]
    hover = {"hoverinfo": "skip"} if hovers is None else {"hoverinfo": "text", "hovertext": hovers}
    return {"type": "scatter", "mode": mode, "x": x, "y": y, **hover}


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:.2f})"
