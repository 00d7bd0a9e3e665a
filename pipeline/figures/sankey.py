"""The steps before and after a page, as a Sankey diagram."""

from collections import Counter

import plotly.graph_objects as go

from pipeline.figures.style import BLUE, GREY, ORANGE, faded, figure, in_full, shortened
from pipeline.queries.flows import ARRIVED, LEFT, OTHER, Flows

Stop = tuple[int, str]  # a step and a page

NOT_PAGES = {OTHER: 1, ARRIVED: 2, LEFT: 2}  # with their order at the foot of a column
HEIGHT, HEADING, GAP = 540, 34, 22
COLUMN_PIXELS, ROW_LETTERS = 170, 128


def sankey_figure(flows: Flows) -> go.Figure:
    sizes = _sizes(flows)
    stops = sorted(sizes, key=lambda stop: (stop[0], NOT_PAGES.get(stop[1], 0), -sizes[stop]))
    number = {stop: place for place, stop in enumerate(stops)}
    steps = sorted({step for step, _ in stops})
    across = {step: 0.005 + 0.99 * place / (len(steps) - 1) for place, step in enumerate(steps)}
    letters = min(ROW_LETTERS // len(steps), 36)
    moves = flows.moves
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",d",
        "textfont": {"size": 13, "shadow": "none"},
        "node": {
            "label": [shortened(page, letters) for _, page in stops],
            "customdata": [in_full(page) for _, page in stops],
            "hovertemplate": "%{customdata}<br>%{value} visits<extra></extra>",
            "color": [_colour(stop) for stop in stops],
            "x": [across[step] for step, _ in stops],
            "y": _heights(stops, sizes, flows.sessions),
            "pad": GAP,
            "thickness": 12,
            "line": {"width": 0},
        },
        "link": {
            "source": [number[move["step"], move["source"]] for move in moves],
            "target": [number[move["step"] + 1, move["target"]] for move in moves],
            "value": [move["sessions"] for move in moves],
            "color": [
                faded(GREY, 0.13)
                if NOT_PAGES.keys() & {move["source"], move["target"]}
                else faded(BLUE, 0.24)
                for move in moves
            ],
            "hovertemplate": "%{source.customdata}<br>→ %{target.customdata}<br>"
            "%{value} visits<extra></extra>",
        },
    }
    return figure(
        [trace],
        height=HEIGHT + HEADING + GAP,
        min_width=COLUMN_PIXELS * len(steps),
        margin={"l": 4, "r": 4, "t": HEADING, "b": GAP},
        annotations=[_heading(step, across[step]) for step in steps],
    )


def _sizes(flows: Flows) -> Counter[Stop]:
    """A stop's visits are those on its side that faces the page."""
    sizes = Counter[Stop]()
    for move in flows.moves:
        if move["step"] <= 0:
            sizes[move["step"], move["source"]] += move["sessions"]
        if move["step"] >= 0:
            sizes[move["step"] + 1, move["target"]] += move["sessions"]
    return sizes


def _heights(stops: list[Stop], sizes: Counter[Stop], sessions: int) -> list[float]:
    """The middle of each stop, stacked from the top at the scale that Plotly will choose."""
    columns = Counter(step for step, _ in stops)
    totals = {step: sum(sizes[stop] for stop in stops if stop[0] == step) for step in columns}
    scale = min((HEIGHT - GAP * (columns[step] - 1)) / totals[step] for step in columns)
    filled = dict.fromkeys(columns, 0.0) | {0: (HEIGHT - scale * sessions) / 2}
    middles = []
    for stop in stops:
        middles.append(max((filled[stop[0]] + sizes[stop] * scale / 2) / HEIGHT, 0.001))
        filled[stop[0]] += sizes[stop] * scale + GAP
    return middles


def _colour(stop: Stop) -> str:
    return ORANGE if stop[0] == 0 else GREY if stop[1] in NOT_PAGES else BLUE


def _heading(step: int, across: float) -> dict[str, object]:
    distance = f"{abs(step)} step{'s' * (abs(step) > 1)} {'before' if step < 0 else 'after'}"
    return {
        "text": f"<b>{distance if step else 'This page'}</b>",
        "x": across,
        "y": 1,
        "xref": "paper",
        "yref": "paper",
        "xanchor": "left" if across < 0.1 else "right" if across > 0.9 else "center",
        "yanchor": "bottom",
        "yshift": 10,
        "showarrow": False,
    }
