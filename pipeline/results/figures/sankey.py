"""The steps before and after a page, as a Sankey diagram."""

from collections import Counter

import plotly.graph_objects as go

from pipeline.results.figures.style import BLUE, GREY, ORANGE, faded, figure, in_full, shortened
from pipeline.results.queries.flows import ARRIVED, LEFT, OTHER, Flows
from pipeline.runtime.text import counted

Stop = tuple[int, str]  # a step and a page

NOT_PAGES = {OTHER: 1, ARRIVED: 2, LEFT: 2}  # with their order at the foot of a column
HEIGHT, HEADING, GAP = 540, 34, 22
LETTER_PIXELS, ROW_LETTERS, COUNT_LETTERS = 6.1, 120, 8
FEWEST_LETTERS = 16
ABOVE = {"yanchor": "bottom", "xshift": -8, "yshift": 10}


def sankey_figure(flows: Flows, *, narrow: bool = False) -> go.Figure:
    sizes = _sizes(flows)
    stops = sorted(sizes, key=lambda stop: (stop[0], NOT_PAGES.get(stop[1], 0), -sizes[stop]))
    number = {stop: place for place, stop in enumerate(stops)}
    steps = sorted({step for step, _ in stops})
    across = {step: 0.005 + 0.99 * place / (len(steps) - 1) for place, step in enumerate(steps)}
    letters = FEWEST_LETTERS if narrow else max(ROW_LETTERS // len(steps), FEWEST_LETTERS)
    labels = {stop: f"{shortened(stop[1], letters)}  <b>{sizes[stop]:,}</b>" for stop in stops}
    heights = dict(zip(stops, _heights(stops, sizes, flows.sessions), strict=True))
    # Plotly would put the last column's labels on its left, on top of the column before.
    notes = [_note(labels[stop], 1, 1 - heights[stop]) for stop in stops if stop[0] == steps[-1]]
    notes += [_note(_heading(step), across[step], 1) | ABOVE for step in steps]
    # In this order, the bands leave and reach each stop without crossing one another.
    moves = sorted(
        flows.moves,
        key=lambda move: (
            number[move["step"], move["source"]],
            number[move["step"] + 1, move["target"]],
        ),
    )
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",d",
        "textfont": {"size": 13, "shadow": "none"},
        "node": {
            "label": [labels[stop] if stop[0] < steps[-1] else "" for stop in stops],
            "customdata": [in_full(page) for _, page in stops],
            "hovertemplate": "%{customdata}<br>%{value} visits<extra></extra>",
            "color": [_colour(stop) for stop in stops],
            "x": [across[step] for step, _ in stops],
            "y": list(heights.values()),
            "sort": "input",
            "pad": GAP,
            "thickness": 12,
            "line": {"width": 0},
        },
        "link": {
            "sort": "input",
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
        min_width=LETTER_PIXELS * (letters + COUNT_LETTERS) * len(steps),
        margin={"l": 8, "r": LETTER_PIXELS * (letters + COUNT_LETTERS), "t": HEADING, "b": GAP},
        annotations=notes,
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


def _heading(step: int) -> str:
    distance = f"{counted(abs(step), 'step')} {'before' if step < 0 else 'after'}"
    return f"<b>{distance if step else 'This page'}</b>"


def _note(text: str, across: float, up: float) -> dict[str, object]:
    place = {"x": across, "y": up, "xref": "paper", "yref": "paper", "xshift": 4}
    return {"text": text, "xanchor": "left", "yanchor": "middle", "showarrow": False} | place
