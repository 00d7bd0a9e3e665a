"""One advised link: its picture, its evidence, the HTML to paste, and a way to dismiss it."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from dashboard.pattern_cards import gallery
from dashboard.widgets import card, chart, on_phone, show, spread, table
from pipeline.results.figures.routes import detour_figure
from pipeline.results.queries import advice
from pipeline.results.queries.patterns import link_evidence
from pipeline.results.queries.runs import Row
from pipeline.results.queries.scope import Scope
from pipeline.results.wording.advice import KINDS, WHY_MISSING, rounded
from pipeline.results.wording.phrases import Tile, shown
from pipeline.runtime.errors import TroddenError
from pipeline.store.dismissals import dismiss


def link_card(scope: Scope, link: Row) -> None:
    rank = link["rank"]
    with card(f"link-{rank}"):
        show("link_head", link)
        figure = detour_figure(link, narrow=on_phone())
        chart(figure, f"detour-{rank}", "The usual detour, and the new link over it", hovers=False)
        with spread():
            st.code(advice.link_html(link["target"]), language=None, wrap_lines=True)
            is_open = st.toggle("Evidence", key=f"why-{rank}", bind="query-params")
            link_button("Dismiss", dismiss, scope, link)
        if "*" in link["source"] + link["target"]:
            show("note", "A name with * stands for a group of pages: link to the one that fits.")
        if is_open:
            _evidence(scope, link)


def link_button(
    label: str, edit: Callable[[Path, str, str], None], scope: Scope, link: Row
) -> None:
    """The key names the link, so that a click made as a new run arrives cannot hit another."""
    ends = link["source"], link["target"]
    if st.button(label, key=f"{label}-{hash(ends)}"):
        try:
            edit(scope.snapshot.folder, *ends)
        except TroddenError as error:
            show("notice", str(error), warning=True)
        else:
            st.rerun()


def _evidence(scope: Scope, link: Row) -> None:
    rank = link["rank"]
    low, high = rounded(link["clicks_per_day_low"]), rounded(link["clicks_per_day_high"])
    tiles = [
        Tile("Visits", shown(link["sessions"]), note="that the link would have served"),
        Tile("Visitors", shown(link["visitors"]), note="different ones, in those visits"),
        Tile("Clicks a day", f"{low}–{high}", note="saved, if they all take the link"),
        Tile("Together", f"{link['lift']:,.1f}×", note="as often as chance explains"),
    ]
    show("tiles", tiles)
    show(
        "note",
        f"{KINDS[link['kind']]} Why it seems missing: {WHY_MISSING[link['missing_by']]}. "
        f"First advised from the data up to {shown(link['first_seen'])}.",
    )
    table(
        f"detours-{rank}",
        link["detours"],
        {"via": "The usual detours, by way of", "sessions": "Visits"},
        empty="No one way there stands out.",
    )
    table(
        f"examples-{rank}",
        advice.example_visits(scope, link),
        {"start": "Example visits", "pages": "Pages, in order"},
        empty="No example visit was kept.",
        marked=(link["source"], link["target"]),
    )
    _patterns(scope, link)


def _patterns(scope: Scope, link: Row) -> None:
    if found := link_evidence(scope, link):
        show("text", "What the miners found behind it")
        gallery(scope, found, f"behind-{link['rank']}")
        if link["rules"]:
            show("rule_legend")
