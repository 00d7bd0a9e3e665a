"""One page, with the steps that visitors took before and after it."""

import streamlit as st

from dashboard.frame import scope_with_visits
from dashboard.widgets import card, chart, in_url, on_phone, show, table
from pipeline.results.figures.sankey import sankey_figure
from pipeline.results.queries.flows import Flows, busiest_pages, find_page, page_flows
from pipeline.results.queries.scope import Scope
from pipeline.results.wording.phrases import Tile, percent, shown
from pipeline.runtime.text import printable

LISTED_PAGES = 1_000
MOVE_COLUMNS = {"step": "Step", "source": "From", "target": "To", "sessions": "Visits"}


def pick_page(scope: Scope) -> str | None:
    pages = {printable(page): page for page in busiest_pages(scope, LISTED_PAGES)}
    typed = st.selectbox(
        "Page",
        list(pages),
        accept_new_options=True,
        help="The busiest pages are listed. Type to search them, or to name any other.",
        **in_url("page"),
    )
    return pages.get(typed or "") or find_page(scope, typed or "")


def draw(scope: Scope, page: str, flows: Flows) -> None:
    with card("flows"):
        show(
            "heading",
            "/ (home)" if page == "/" else page,
            f"Around each visit's first view of it, {scope.period.when}",
        )
        show(
            "tiles",
            [
                Tile("Visits", shown(flows.sessions)),
                Tile("Began here", percent(flows.began_here / flows.sessions)),
                Tile("Went on", percent(1 - flows.ended_here / flows.sessions)),
                Tile("Left from here", percent(flows.ended_here / flows.sessions)),
            ],
        )
        chart(
            sankey_figure(flows, narrow=on_phone()), "flows", "The steps before and after the page"
        )
    with st.expander("The same as a table"):
        table("flows", flows.moves, MOVE_COLUMNS, empty="")


scope = scope_with_visits()
page_column, depth_column, width_column = st.columns([2, 1, 1], gap="medium")
with page_column:
    page = pick_page(scope)
depth = depth_column.slider("Steps each way", 1, 4, 1 if on_phone() else 2, **in_url("steps"))
width = width_column.slider("Pages named at each step", 3, 12, 6, **in_url("named"))
if page is None:
    show("notice", "No page of this run has that in its address. Pick one from the list.")
elif (flows := page_flows(scope, page, depth=depth, width=width)).sessions:
    draw(scope, page, flows)
else:
    show("notice", f"Nobody saw this page {scope.period.when}. Choose other days.")
