"""A count over time, against the period before."""

from datetime import timedelta

import plotly.graph_objects as go

from pipeline.results.figures.style import BLUE, GREY, Trace, faded, figure
from pipeline.results.queries.runs import Row

MOST_MARKERS = 45


def timeline_figure(series: list[Row], measure: str, name: str, height: int = 260) -> go.Figure:
    """`series` has `time` and `measure`; rows with `earlier_<measure>` get a dotted twin."""
    by_hour = len(series) > 1 and series[1]["time"] - series[0]["time"] < timedelta(days=1)
    whole = [row for row in series if not row.get("partial")]
    solid = {
        "mode": "lines+markers" if len(series) <= MOST_MARKERS else "lines",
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
        loose = {"mode": "markers", "marker": hollow, "cliponaxis": False}
        traces.append(_line(partial, measure, "Part of a day") | loose)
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
            "automargin": True,
            "fixedrange": True,
            "ticklabelstandoff": 6,
        },
        yaxis={
            "rangemode": "tozero",
            "gridcolor": faded(GREY, 0.18),
            "zerolinecolor": faded(GREY, 0.4),
            "tickformat": ",d",
            "dtick": 1 if max((row[measure] for row in series), default=0) < 5 else None,
            "nticks": 5,
            "automargin": True,
            "fixedrange": True,
            "ticklabelstandoff": 6,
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
