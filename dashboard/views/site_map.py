"""The Site map page: pages or sections, the clicks between them, and the advised links."""

import streamlit as st

from dashboard.page_frame import scope_with_visits
from dashboard.widgets import bound_to_url, card, chart, show, table
from pipeline.results.figures.site_map import site_map_figure
from pipeline.results.queries.site_map import Level, site_map
from pipeline.runtime.text import printable

EVERYTHING = "Everything"
LEVELS: dict[str, Level] = {"Pages": "page", "Sections": "section"}
LEGEND = {"direct": "clicks: the thicker, the more", "advised": "a link to add, with its rank"}

scope = scope_with_visits()
columns = st.columns([2, 3, 3, 4], gap="medium")
level = columns[0].segmented_control(
    "Show", list(LEVELS), default="Pages", required=True, **bound_to_url("level")
)
limit = columns[1].slider("How many of the busiest", 4, 40, 14, **bound_to_url("places"))
links = columns[2].slider("Advised links", 0, 20, 5, **bound_to_url("advised"))
site = site_map(scope, LEVELS[level], limit=limit, links=links)
names = {printable(node["name"]): node["name"] for node in site.nodes}
focus = columns[3].selectbox("Clicks to and from", [EVERYTHING, *names], **bound_to_url("focus"))

if not any(node["views"] for node in site.nodes):
    show("notice", f"Nobody came {scope.period.when}. Choose other days.")
    st.stop()
with card("map"):
    show("legend", LEGEND)
    chart(site_map_figure(site, names.get(focus)), "map", "The site and the clicks across it")
    show(
        "note",
        f"Dots show views and arrows the busiest ways between them, {scope.period.when}. "
        f"The advised links are from all of {scope.window}.",
    )
with st.expander("The same as a table"):
    table(
        "site-map",
        site.clicks,
        {"source": "From", "target": "To", "clicks": "Clicks"},
        empty="Nobody clicked from one of these to another. Show more of them, or more days.",
    )
