"""Patterns as a gallery of drawings, and one pattern close up."""

from collections.abc import Callable, Iterator

import streamlit as st

from dashboard.pattern_controls import explain
from dashboard.widgets import TABLE_ROWS, card, chart, download, show, spread
from pipeline.figures.routes import pattern_figure
from pipeline.figures.timeline import timeline_figure
from pipeline.queries.runs import Row
from pipeline.queries.scope import Scope
from pipeline.queries.trends import pattern_visits
from pipeline.report import phrases
from pipeline.text import counted

MOST_PAGES_IN_HALF = 5
DESCRIPTION = "A pattern's pages and the moves between them"


def gallery(patterns: list[Row], caption: Callable[[Row], tuple[str, str]]) -> None:
    for row in _rows_of(patterns):
        for column, pattern in zip(st.columns(len(row)), row, strict=True):
            key = f"pattern-{pattern['pattern_id']}"
            with column, card(key, height="stretch"):
                with spread():
                    show("pattern_head", *caption(pattern))
                    if pattern["kind"] != "motifs":
                        chosen = {"pattern": pattern["pattern_id"]}
                        st.button(
                            "Visits and trend →",
                            key=f"open-{key}",
                            type="tertiary",
                            on_click=st.query_params.update,
                            args=(chosen,),
                        )
                chart(pattern_figure(pattern), key, DESCRIPTION)


def _rows_of(patterns: list[Row]) -> Iterator[list[Row]]:
    """Two to a row, in order; a long pattern has a row to itself."""
    waiting = list(patterns)
    while waiting:
        are_short = all(len(pattern["nodes"]) <= MOST_PAGES_IN_HALF for pattern in waiting[:2])
        size = 2 if are_short else 1
        yield waiting[:size]
        del waiting[:size]


def close_up(scope: Scope, pattern: Row) -> None:
    with card("pattern"):
        with spread():
            count, remark = phrases.pattern_count(pattern, scope.run.sessions)
            show("heading", count, f"{remark} · in all of {scope.window}")
            explain(scope, pattern["kind"])
        chart(pattern_figure(pattern), "pattern", DESCRIPTION)
        show("pattern_legend", scope.run.settings["lookahead"])
    if pattern["kind"] == "motifs":
        return
    held = pattern_visits(scope, pattern, TABLE_ROWS)
    if not held.total:
        show("notice", f"No visit of {scope.period} holds this pattern. Choose other days.")
        return
    with card("trend"):
        with spread():
            show("heading", "Trend", f"{counted(held.total, 'visit')} in {scope.period}")
            download("pattern-trend", lambda: held.series)
        chart(timeline_figure(held.series, "sessions", "Visits", 200), "trend", "Visits over time")
    with card("visits"):
        with spread():
            show("heading", "The newest visits", f"{len(held.newest):,} of {held.total:,}")
            download("pattern-visits", scope.later(lambda now: pattern_visits(now, pattern).newest))
        columns = {"start": "Began", "pages": "Pages, in order"}
        show("table", held.newest, columns, pattern["nodes"])
