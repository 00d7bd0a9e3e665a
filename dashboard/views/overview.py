"""The best links to add, then the traffic."""

from typing import Literal

import streamlit as st

from dashboard.frame import explorer_address, scope_with_visits
from dashboard.widgets import card, chart, download, in_url, show, spread
from pipeline.results.figures.timeline import timeline_figure
from pipeline.results.queries import advice, health
from pipeline.results.queries.scope import Scope
from pipeline.results.queries.traffic import MEASURES, daily_history, end_pages, traffic
from pipeline.results.wording import phrases
from pipeline.results.wording.advice import ASSUMPTION
from pipeline.runtime.text import counted

TOP_LINKS = 3
END_PAGES = 8


def top_links(scope: Scope) -> None:
    with card("links"):
        if not (links := advice.links_to_add(scope)):
            show("heading", "No links to add")
            show("notice", phrases.why_no_links(advice.verdict(scope)))
            return
        with spread():
            show("heading", phrases.advice_headline(links), f"From {scope.window}. {ASSUMPTION}")
            st.page_link("views/links.py", label="See them all, and why →")
        show("top_links", links[:TOP_LINKS])


def traffic_over_time(scope: Scope) -> None:
    counts = traffic(scope)
    with card("traffic"):
        show("tiles", phrases.traffic_tiles(counts))
        if not counts.series:
            show("notice", f"Nobody came {scope.period.when}. Choose other days.")
            return
        plot = st.container()
        with spread():
            measure = st.segmented_control(
                "Count",
                list(MEASURES),
                default="sessions",
                required=True,
                format_func=MEASURES.__getitem__,
                label_visibility="collapsed",
                **in_url("count"),
            )
            show("note", phrases.comparison_note(counts))
            download("traffic", lambda: counts.series)
        with plot:
            figure = timeline_figure(counts.series, measure, MEASURES[measure], height=230)
            chart(figure, "traffic", f"{MEASURES[measure]} over time")
    history = daily_history(scope)
    if history and history[0]["time"].date() < scope.window.first:
        with st.expander("Every day since the first log"):
            chart(timeline_figure(history, measure, MEASURES[measure]), "history", "Every day")
            download("history", lambda: history)


def ends(scope: Scope, end: Literal["entry", "exit"], note: str) -> None:
    if pages := end_pages(scope, end, END_PAGES):
        with card(end, height="stretch"):
            with spread():
                show("heading", f"{end.capitalize()} pages", note)
                download(f"{end}-pages", lambda: end_pages(scope, end))
            show("bars", pages, "page", "sessions", explorer_address)


scope = scope_with_visits()
if warnings := health.warnings(scope):
    with spread():
        show("notice", warnings[0]["message"], warning=True)
        st.page_link("views/health.py", label=f"{counted(len(warnings), 'warning')}: what to do →")
top_links(scope)
traffic_over_time(scope)
entries, exits = st.columns(2)
with entries:
    ends(scope, "entry", "Where visits begin")
with exits:
    ends(scope, "exit", "Where visits end")
