"""The Overview page: the most pressing fixes, then the traffic."""

from typing import Literal

import streamlit as st

from dashboard.page_frame import explorer_address, scope_with_visits
from dashboard.widgets import bound_to_url, card, chart, download, heading_row, inline_row, show
from pipeline.results.figures.timeline import timeline_figure
from pipeline.results.queries import advice, health
from pipeline.results.queries.fixes import open_fixes
from pipeline.results.queries.scope import QueryScope
from pipeline.results.queries.traffic import MEASURES, daily_history, entry_or_exit_pages, traffic
from pipeline.results.wording.fixes import RANKED_BY, headline
from pipeline.results.wording.traffic import comparison_note, traffic_tiles
from pipeline.results.wording.verdicts import why_no_links
from pipeline.runtime.text import counted

TOP_FIXES = 5
TOP_PAGES = 8


def top_fixes(scope: QueryScope) -> None:
    fixes = open_fixes(scope.snapshot, scope.run.run_id)
    with card("fixes"):
        if not fixes:
            show("heading", headline(fixes))
            show("notice", why_no_links(advice.verdict(scope)))
            return
        with heading_row(headline(fixes), f"From {scope.window}. {RANKED_BY}"):
            st.page_link("views/fixes.py", label="See them all →")
        show("top_fixes", fixes[:TOP_FIXES])


def traffic_over_time(scope: QueryScope) -> None:
    counts = traffic(scope)
    with card("traffic"):
        show("tiles", traffic_tiles(counts))
        if not counts.series:
            show("notice", f"Nobody came {scope.period.when}. Choose other days.")
            return
        plot = st.container()
        with inline_row():
            measure = st.segmented_control(
                "Count",
                list(MEASURES),
                default="sessions",
                required=True,
                format_func=MEASURES.__getitem__,
                label_visibility="collapsed",
                **bound_to_url("count"),
            )
            show("note", comparison_note(counts))
            download("traffic", lambda: counts.series)
        with plot:
            figure = timeline_figure(counts.series, measure, MEASURES[measure], height=230)
            chart(figure, "traffic", f"{MEASURES[measure]} over time")
    history = daily_history(scope)
    if history and history[0]["time"].date() < scope.window.first:
        with st.expander("Every day since the first log"):
            chart(timeline_figure(history, measure, MEASURES[measure]), "history", "Every day")
            download("history", lambda: history)


def entry_or_exit_card(scope: QueryScope, end: Literal["entry", "exit"], note: str) -> None:
    if pages := entry_or_exit_pages(scope, end, TOP_PAGES):
        with card(end, height="stretch"):
            with heading_row(f"{end.capitalize()} pages", note):
                download(f"{end}-pages", lambda: entry_or_exit_pages(scope, end))
            show("bars", pages, "page", "sessions", explorer_address)


scope = scope_with_visits()
if warnings := health.warnings(scope):
    with inline_row():
        show("notice", warnings[0]["message"], warning=True)
        st.page_link("views/health.py", label=f"{counted(len(warnings), 'warning')}: what to do →")
top_fixes(scope)
traffic_over_time(scope)
entries, exits = st.columns(2)
with entries:
    entry_or_exit_card(scope, "entry", "Where visits begin")
with exits:
    entry_or_exit_card(scope, "exit", "Where visits end")
