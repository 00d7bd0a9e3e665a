"""A line chart of a count over time, with the period before for comparison."""

from datetime import timedelta

import plotly.graph_objects as go

from pipeline.results import Row
from pipeline.results.figures.style import BLUE, GREY, Trace, faded, figure

MAX_MARKERS = 45
AXIS = {"automargin": True, "fixedrange": True, "ticklabelstandoff": 6}


def timeline_figure(series: list[Row], measure: str, name: str, height: int = 260) -> go.Figure:
    """Plot `measure` against `time`, as a line called `name`.

    Values of `earlier_<measure>` make a second, dotted line. `partial` days are hollow dots.
    """
    by_hour = len(series) > 1 and series[1]["time"] - series[0]["time"] < timedelta(days=1)
    whole = [row for row in series if not row.get("partial")]
    solid = {
        "mode": "lines+markers" if len(series) <= MAX_MARKERS else "lines",
        "line": {"color": BLUE, "width": 2.4},
        "marker": {"size": 6},
        "cliponaxis": False,
        "fill": "tozeroy",
        "fillcolor": faded(BLUE, 0.12),
    }
    traces = [_line(whole, measure, name) | solid]
    # Joined to the line, a day that has only begun would look like a collapse.
    if partial := [row for row in series if row.get("partial")]:
        hollow = {"size": 8, "color": BLUE, "symbol": "circle-open", "line": {"width": 2}}
        unjoined = {"mode": "markers", "marker": hollow, "cliponaxis": False}
        traces.append(_line(partial, measure, "Part of a day") | unjoined)
    if compared := [row for row in series if f"earlier_{measure}" in row]:
        dotted = {"mode": "lines", "line": {"color": GREY, "width": 2, "dash": "dot"}}
        traces.append(_line(compared, f"earlier_{measure}", "Period before") | dotted)
    return figure(
        traces,
        height=height,
        margin={"l": 8, "r": 8, "t": 8, "b": 8},
        hovermode="x",
        showlegend=len(traces) > 1,
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
        xaxis={
            "type": "date",
            "tickformat": "%H:%M<br>%-d %b" if by_hour else "%-d %b",
            "hoverformat": "%a %-d %b %Y" + (", %H:%M" if by_hour else ""),
            "dtick": 86_400_000 if not by_hour and len(series) <= 7 else None,
            "showgrid": False,
            **AXIS,
        },
        yaxis={
            "rangemode": "tozero",
            "gridcolor": faded(GREY, 0.18),
            "zerolinecolor": faded(GREY, 0.4),
            "tickformat": ",d",
            "dtick": 1 if max((row[measure] for row in series), default=0) < 5 else None,
            "nticks": 5,
            **AXIS,
        },
    )


def _line(series: list[Row], measure: str, name: str) -> Trace:
    return {
        "type": "scatter",
        "name": name,
        "x": [row["time"].isoformat() for row in series],
        "y": [row[measure] for row in series],
        "hovertemplate": f"{name}: %{{y:,}}<extra></extra>",
    }
