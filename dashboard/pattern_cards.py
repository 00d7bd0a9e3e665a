"""Shows patterns: many as a gallery of cards, or one in detail."""

from collections.abc import Callable

import streamlit as st

from dashboard.pattern_controls import method_popover
from dashboard.widgets import card, chart, download, heading_row, inline_row, on_phone, show
from pipeline.results import Row
from pipeline.results.figures.patterns import needs_full_width, pattern_figure
from pipeline.results.figures.timeline import timeline_figure
from pipeline.results.queries.scope import QueryScope
from pipeline.results.queries.trends import pattern_sessions
from pipeline.results.wording.patterns import pattern_caption
from pipeline.runtime.text import counted

SHOWN_VISITS = 15
DESCRIPTION = "A pattern's pages and the moves between them"


def gallery(
    scope: QueryScope,
    patterns: list[Row],
    name: str = "pattern",
    caption: Callable[[Row, int], tuple[str, str]] = pattern_caption,
) -> None:
    """Draw a card for each pattern or rule. Galleries on one page need different `name`s."""
    number = 0
    for row in _rows_of(patterns):
        columns = st.columns(1 if needs_full_width(row[0]) else 2)
        for column, pattern in zip(columns, row, strict=False):
            key, number = f"{name}-{number}", number + 1
            with column, card(key, height="stretch"):
                with inline_row():
                    show("pattern_head", *caption(pattern, scope.run.sessions))
                    if pattern["kind"] not in ("motifs", "advice"):
                        _details_link(scope, pattern)
                chart(pattern_figure(pattern, narrow=on_phone()), key, DESCRIPTION, hovers=False)


def _details_link(scope: QueryScope, pattern: Row) -> None:
    address = {key: st.query_params.get_all(key) for key in st.query_params}
    address["pattern"] = [f"{scope.run.run_id}-{pattern['pattern_id']}"]
    st.page_link("views/patterns.py", label="Visits and trend →", query_params=address)


def _rows_of(patterns: list[Row]) -> list[list[Row]]:
    """Arrange patterns in rows: a long one alone, and a short one with the next short one."""
    rows: list[list[Row]] = []
    half_full: list[Row] = []
    for pattern in patterns:
        if needs_full_width(pattern):
            rows.append([pattern])
        elif len(half_full) == 1:
            half_full.append(pattern)
        else:
            rows.append(half_full := [pattern])
    return rows


def pattern_details(scope: QueryScope, pattern: Row) -> None:
    """Draw one pattern with its trend and newest visits. A motif has neither."""
    with card("pattern"):
        count, remark = pattern_caption(pattern, scope.run.sessions)
        with heading_row(count, f"{remark} · in all of {scope.window}"):
            method_popover(scope, pattern["kind"])
        chart(pattern_figure(pattern, narrow=on_phone()), "pattern", DESCRIPTION)
        show("pattern_legend", scope.run.settings["lookahead"])
    if pattern["kind"] == "motifs":
        return
    matching = pattern_sessions(scope, pattern, SHOWN_VISITS)
    if not matching.total:
        show("notice", f"No visit of {scope.period} holds this pattern. Choose other days.")
        return
    with card("trend"):
        with heading_row("Trend", f"{counted(matching.total, 'visit')} {scope.period.when}"):
            download("pattern-trend", lambda: matching.series)
        figure = timeline_figure(matching.series, "sessions", "Visits", 200)
        chart(figure, "trend", "Visits over time")
    with card("visits"):
        note = f"{len(matching.newest):,} of {matching.total:,}. The CSV has all."
        with heading_row("The newest visits", note):
            all_matching = scope.deferred(pattern_sessions, pattern)
            download("pattern-visits", lambda: all_matching().newest)
        columns = {"start": "Began", "pages": "Pages, in order"}
        show("table", matching.newest, columns, pattern["nodes"])
