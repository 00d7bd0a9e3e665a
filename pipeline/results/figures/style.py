"""What all figures share. Colours suit light and dark pages alike; text takes the page's colour.

Blue against orange survives every common colour blindness, and no meaning rests on colour alone.
"""

import re
from html import escape
from typing import Any

import plotly.graph_objects as go

from pipeline.runtime.text import printable

Trace = dict[str, Any]

BLUE, ORANGE, GREY = "#3f7fdc", "#e2711d", "#8791a1"
# The dashboard brings the first. The others are as narrow, so that labels fit in the report too.
FONT = '"Source Sans", Arial, "Liberation Sans", Roboto, sans-serif'
CONFIG = {"displayModeBar": False, "responsive": True, "scrollZoom": False}
HIDDEN_AXIS = {"visible": False, "fixedrange": True}
HOVER_WIDTH, HOVER_LINES = 60, 6


def figure(traces: list[Trace], *, height: float, min_width: float = 0, **layout: Any) -> go.Figure:
    """`min_width` is where labels would collide: on a narrower screen, the page scrolls it."""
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
    # Checking every property takes longer than a page's queries. The tests check them instead.
    return go.Figure({"data": traces, "layout": shared | layout}, _validate=False)


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:.2f})"


def as_text(text: str) -> str:
    """Plotly reads tags and entities in every label and hover."""
    return escape(printable(text), quote=False)


def _named(page: str) -> str:
    """A lone slash is easily missed."""
    return "/ (home)" if page == "/" else printable(page)


def shortened(page: str, width: int) -> str:
    """One line of a label. The end of an address says the most, so the start gives way."""
    name = _named(page)
    if len(name) > width:
        tail = name[1 - width :]
        name = "…" + (tail[tail.index("/") :] if "/" in tail[: width // 2] else tail)
    return as_text(name)


def wrapped(page: str, width: int, most_lines: int) -> list[str]:
    """Lines of a label, broken at slashes and dashes. Past `most_lines`, the middle gives way."""
    lines = [""]
    for segment in re.split(r"(?<=.)(?=/)", _named(page)):
        words = [segment] if len(segment) <= width else re.split(r"(?<=[-_ &])|(?=[.?])", segment)
        for word in words:
            for start in range(0, len(word), width):
                piece = word[start : start + width]
                if len(lines[-1]) + len(piece) > width:
                    lines.append("")
                lines[-1] += piece
    if len(lines) > most_lines:
        lines = [lines[0] + "…", *lines[1 - most_lines :]]
    return [as_text(line) for line in lines]


def in_full(page: str) -> str:
    """For a hover."""
    return "<br>".join(wrapped(page, HOVER_WIDTH, HOVER_LINES))
