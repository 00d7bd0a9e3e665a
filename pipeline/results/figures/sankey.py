"""The steps before and after a page, as a Sankey diagram."""

from collections import Counter

import plotly.graph_objects as go

from pipeline.results.figures.labels import hover_text, shortened
from pipeline.results.figures.style import BLUE, GREY, ORANGE, faded, figure
from pipeline.results.queries.flows import ENTRY, EXIT, OTHER, PageFlows
from pipeline.runtime.text import counted

StepPage = tuple[int, str]  # a node of the diagram

NOT_PAGES = {OTHER: 1, ENTRY: 2, EXIT: 2}  # sort keys that put these below a column's pages
HEIGHT, HEADING, GAP = 540, 34, 22
LETTER_PIXELS, ROW_LETTERS, COUNT_LETTERS = 6.1, 120, 8
MIN_LABEL_LETTERS = 16
ABOVE_COLUMN = {"yanchor": "bottom", "xshift": -8, "yshift": 10}


def sankey_figure(flows: PageFlows, *, narrow: bool = False) -> go.Figure:
    """Draw a column for each step, with the busiest pages on top. `narrow` shortens the labels."""
    sizes = _sizes(flows)
    nodes = sorted(sizes, key=lambda node: (node[0], NOT_PAGES.get(node[1], 0), -sizes[node]))
    index_of = {node: index for index, node in enumerate(nodes)}
    steps = sorted({step for step, _ in nodes})
    column_x = {step: 0.005 + 0.99 * index / (len(steps) - 1) for index, step in enumerate(steps)}
    letters = MIN_LABEL_LETTERS if narrow else max(ROW_LETTERS // len(steps), MIN_LABEL_LETTERS)
    labels = {node: f"{shortened(node[1], letters)}  <b>{sizes[node]:,}</b>" for node in nodes}
    centres = dict(zip(nodes, _node_centres(nodes, sizes, flows.sessions), strict=True))
    # Plotly would put the last column's labels on its left, on top of the column before.
    annotations = [
        _annotation(labels[node], 1, 1 - centres[node]) for node in nodes if node[0] == steps[-1]
    ]
    annotations += [_annotation(_heading(step), column_x[step], 1) | ABOVE_COLUMN for step in steps]
    # In this order, the bands leave and reach each node without crossing one another.
    moves = sorted(
        flows.moves,
        key=lambda move: (
            index_of[move["step"], move["source"]],
            index_of[move["step"] + 1, move["target"]],
        ),
    )
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",d",
        "textfont": {"size": 13, "shadow": "none"},
        "node": {
            "label": [labels[node] if node[0] < steps[-1] else "" for node in nodes],
            "customdata": [hover_text(page) for _, page in nodes],
            "hovertemplate": "%{customdata}<br>%{value} visits<extra></extra>",
            "color": [_colour(node) for node in nodes],
            "x": [column_x[step] for step, _ in nodes],
            "y": list(centres.values()),
            "sort": "input",
            "pad": GAP,
            "thickness": 12,
            "line": {"width": 0},
        },
        "link": {
            "sort": "input",
            "source": [index_of[move["step"], move["source"]] for move in moves],
            "target": [index_of[move["step"] + 1, move["target"]] for move in moves],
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
        annotations=annotations,
    )


def _sizes(flows: PageFlows) -> Counter[StepPage]:
    """The sessions through each node, summed over its moves on the side that faces step 0."""
    sizes = Counter[StepPage]()
    for move in flows.moves:
        if move["step"] <= 0:
            sizes[move["step"], move["source"]] += move["sessions"]
        if move["step"] >= 0:
            sizes[move["step"] + 1, move["target"]] += move["sessions"]
    return sizes


def _node_centres(nodes: list[StepPage], sizes: Counter[StepPage], sessions: int) -> list[float]:
    """Each node's centre as a fraction of the height, stacked from the top at Plotly's scale."""
    columns = Counter(step for step, _ in nodes)
    totals = {step: sum(sizes[node] for node in nodes if node[0] == step) for step in columns}
    scale = min((HEIGHT - GAP * (columns[step] - 1)) / totals[step] for step in columns)
    filled = dict.fromkeys(columns, 0.0) | {0: (HEIGHT - scale * sessions) / 2}
    centres = []
    for node in nodes:
        centres.append(max((filled[node[0]] + sizes[node] * scale / 2) / HEIGHT, 0.001))
        filled[node[0]] += sizes[node] * scale + GAP
    return centres


def _colour(node: StepPage) -> str:
    return ORANGE if node[0] == 0 else GREY if node[1] in NOT_PAGES else BLUE


def _heading(step: int) -> str:
    distance = f"{counted(abs(step), 'step')} {'before' if step < 0 else 'after'}"
    return f"<b>{distance if step else 'This page'}</b>"


def _annotation(text: str, x: float, y: float) -> dict[str, object]:
    position = {"x": x, "y": y, "xref": "paper", "yref": "paper", "xshift": 4}
    return {"text": text, "xanchor": "left", "yanchor": "middle", "showarrow": False} | position
