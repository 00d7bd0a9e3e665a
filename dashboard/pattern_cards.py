"""Patterns as a gallery of drawings, and one pattern close up."""

from collections.abc import Callable

import streamlit as st

from dashboard.pattern_controls import explain
from dashboard.widgets import card, chart, download, on_phone, show, spread
from pipeline.results.figures.routes import needs_whole_row, pattern_figure
from pipeline.results.figures.timeline import timeline_figure
from pipeline.results.queries.runs import Row
from pipeline.results.queries.scope import Scope
from pipeline.results.queries.trends import pattern_visits
from pipeline.results.wording import phrases
from pipeline.runtime.text import counted

SHOWN_VISITS = 15
DESCRIPTION = "A pattern's pages and the moves between them"


def gallery(
    scope: Scope,
    patterns: list[Row],
    name: str = "pattern",
    caption: Callable[[Row, int], tuple[str, str]] = phrases.pattern_count,
) -> None:
    """`name` tells apart several galleries on one page."""
    place = 0
    for row in _rows_of(patterns):
        columns = st.columns(1 if needs_whole_row(row[0]) else 2)
        for column, pattern in zip(columns, row, strict=False):
            key, place = f"{name}-{place}", place + 1
            with column, card(key, height="stretch"):
                with spread():
                    show("pattern_head", *caption(pattern, scope.run.sessions))
                    if pattern["kind"] != "motifs":
                        _open_link(scope, pattern)
                chart(pattern_figure(pattern, narrow=on_phone()), key, DESCRIPTION, hovers=False)


def _open_link(scope: Scope, pattern: Row) -> None:
    address = {key: st.query_params.get_all(key) for key in st.query_params}
    address["pattern"] = [f"{scope.run.run_id}-{pattern['pattern_id']}"]
    st.page_link("views/patterns.py", label="Visits and trend →", query_params=address)


def _rows_of(patterns: list[Row]) -> list[list[Row]]:
    """A long pattern has a row to itself, and a short one shares with the next short one."""
    rows: list[list[Row]] = []
    half_full: list[Row] = []
    for pattern in patterns:
        if needs_whole_row(pattern):
            rows.append([pattern])
        elif len(half_full) == 1:
            half_full.append(pattern)
        else:
            rows.append(half_full := [pattern])
    return rows


def close_up(scope: Scope, pattern: Row) -> None:
    with card("pattern"):
        with spread():
            count, remark = phrases.pattern_count(pattern, scope.run.sessions)
            show("heading", count, f"{remark} · in all of {scope.window}")
            explain(scope, pattern["kind"])
        chart(pattern_figure(pattern, narrow=on_phone()), "pattern", DESCRIPTION)
        show("pattern_legend", scope.run.settings["lookahead"])
    if pattern["kind"] == "motifs":
        return
    held = pattern_visits(scope, pattern, SHOWN_VISITS)
    if not held.total:
        show("notice", f"No visit of {scope.period} holds this pattern. Choose other days.")
        return
    with card("trend"):
        with spread():
            show("heading", "Trend", f"{counted(held.total, 'visit')} {scope.period.when}")
            download("pattern-trend", lambda: held.series)
        chart(timeline_figure(held.series, "sessions", "Visits", 200), "trend", "Visits over time")
    with card("visits"):
        with spread():
            show(
                "heading",
                "The newest visits",
                f"{len(held.newest):,} of {held.total:,}. The CSV has all.",
            )
            download("pattern-visits", scope.later(lambda now: pattern_visits(now, pattern).newest))
        columns = {"start": "Began", "pages": "Pages, in order"}
        show("table", held.newest, columns, pattern["nodes"])
