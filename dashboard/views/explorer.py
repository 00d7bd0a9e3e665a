"""The Page explorer: the steps that visitors took before and after one page of the site."""

import streamlit as st

from dashboard.page_frame import scope_with_visits
from dashboard.widgets import bound_to_url, card, chart, on_phone, show, table
from pipeline.results.figures.sankey import sankey_figure
from pipeline.results.queries.flows import PageFlows, busiest_pages, find_page, page_flows
from pipeline.results.queries.scope import QueryScope
from pipeline.results.wording.traffic import MetricTile
from pipeline.results.wording.values import formatted, percent
from pipeline.runtime.text import printable

LISTED_PAGES = 1_000
MOVE_COLUMNS = {"step": "Step", "source": "From", "target": "To", "sessions": "Visits"}


def pick_page(scope: QueryScope) -> str | None:
    pages = {printable(page): page for page in busiest_pages(scope, LISTED_PAGES)}
    typed = st.selectbox(
        "Page",
        list(pages),
        accept_new_options=True,
        help="The busiest pages are listed. Type to search them, or to name any other.",
        **bound_to_url("page"),
    )
    return pages.get(typed or "") or find_page(scope, typed or "")


def flows_card(scope: QueryScope, page: str, flows: PageFlows) -> None:
    with card("flows"):
        note = f"Around each visit's first view of it, {scope.period.when}"
        show("heading", "/ (home)" if page == "/" else page, note)
        tiles = [
            MetricTile("Visits", formatted(flows.sessions)),
            MetricTile("Began here", percent(flows.began_here / flows.sessions)),
            MetricTile("Went on", percent(1 - flows.ended_here / flows.sessions)),
            MetricTile("Left from here", percent(flows.ended_here / flows.sessions)),
        ]
        show("tiles", tiles)
        figure = sankey_figure(flows, narrow=on_phone())
        chart(figure, "flows", "The steps before and after the page")
    with st.expander("The same as a table"):
        table("flows", flows.moves, MOVE_COLUMNS, empty="")


scope = scope_with_visits()
page_column, depth_column, width_column = st.columns([2, 1, 1], gap="medium")
with page_column:
    page = pick_page(scope)
depth = depth_column.slider("Steps each way", 1, 4, 1 if on_phone() else 2, **bound_to_url("steps"))
width = width_column.slider("Pages named at each step", 3, 12, 6, **bound_to_url("named"))
if page is None:
    show("notice", "No page of this run has that in its address. Pick one from the list.")
elif (flows := page_flows(scope, page, depth=depth, width=width)).sessions:
    flows_card(scope, page, flows)
else:
    show("notice", f"Nobody saw this page {scope.period.when}. Choose other days.")
