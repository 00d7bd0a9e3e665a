"""One advised link: its picture, its evidence, the HTML to paste, and a way to dismiss it."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from dashboard.pattern_cards import gallery
from dashboard.widgets import card, chart, inline_row, on_phone, show, table
from pipeline.results import Row
from pipeline.results.figures.patterns import detour_figure
from pipeline.results.queries import advice
from pipeline.results.queries.patterns import link_evidence
from pipeline.results.queries.scope import QueryScope
from pipeline.results.wording.advice import LINK_KINDS, WHY_MISSING, grade_sentence, pairs_sentence
from pipeline.results.wording.traffic import MetricTile
from pipeline.results.wording.values import formatted, rounded
from pipeline.runtime.errors import TroddenError
from pipeline.store.dismissals import dismiss

LINK_CARDS = 5  # to a page


def link_card(scope: QueryScope, link: Row) -> None:
    rank = link["rank"]
    with card(f"link-{rank}"):
        show("link_head", link)
        figure = detour_figure(link, narrow=on_phone())
        chart(figure, f"detour-{rank}", "The usual detour, and the new link over it", hovers=False)
        if link["quote"]:
            show("quote", link)
        with inline_row():
            st.code(link["html"], language=None, wrap_lines=True)
            is_open = st.toggle("Evidence", key=f"why-{rank}", bind="query-params")
            link_button("Dismiss", dismiss, scope, link)
        if link["pairs"]:
            show("note", pairs_sentence(link))
        elif "*" in link["source"] + link["target"]:
            show("note", "A name with * stands for a group of pages: link to the one that fits.")
        if is_open:
            _evidence(scope, link)


def link_button(
    label: str, edit: Callable[[Path, str, str], None], scope: QueryScope, link: Row
) -> None:
    """A button that calls `edit(store, source, target)` for a link or a fix, and redraws the page.

    Its key comes from the ends, not the rank, so that a click made just as a new run arrives cannot
    hit another one.
    """
    ends = link["source"], link["target"]
    if st.button(label, key=f"{label}-{hash((link['kind'], *ends))}"):
        try:
            edit(scope.snapshot.folder, *ends)
        except TroddenError as error:
            show("notice", str(error), warning=True)
        else:
            st.rerun()


def _evidence(scope: QueryScope, link: Row) -> None:
    rank, ends = link["rank"], (link["source"], link["target"])
    low, high = rounded(link["clicks_per_day_low"]), rounded(link["clicks_per_day_high"])
    tiles = [
        MetricTile("Visits", formatted(link["sessions"]), note="that the link would have served"),
        MetricTile("Visitors", formatted(link["visitors"]), note="different ones, in those visits"),
        MetricTile("Clicks a day", f"{low}–{high}", note="saved, if they all take the link"),
    ]
    if link["pairs"]:
        tiles.append(MetricTile("Pages", formatted(len(link["pairs"])), note="that one edit mends"))
    else:
        tiles.append(
            MetricTile("Together", f"{link['lift']:,.1f}×", note="as often as unrelated pages")
        )
    show("tiles", tiles)
    show(
        "note",
        f"{LINK_KINDS[link['kind']]} {grade_sentence(link)} "
        f"Why it seems missing: {WHY_MISSING[link['missing_by']]}. "
        f"First advised from the data up to {formatted(link['first_seen'])}.",
    )
    if link["pairs"]:
        pairs = [{"source": source, "target": target} for source, target in link["pairs"]]
        with st.expander("The pages that lack the link"):
            table(f"pairs-{rank}", pairs, {"source": "On page", "target": "Link to"}, empty="")
    table(
        f"detours-{rank}",
        link["detours"],
        {"via": "The commonest detours, by way of", "sessions": "Visits"},
        empty="Nobody was seen to click their way there.",
    )
    table(
        f"examples-{rank}",
        advice.example_sessions(scope, link),
        {"start": "Example visits", "pages": "Pages, in order"},
        empty="No example visit was kept.",
        marked=tuple({page for pair in link["pairs"] or [ends] for page in pair}),
    )
    if found := link_evidence(scope, link):
        show("text", "What the miners found behind it")
        gallery(scope, found, f"behind-{rank}")
        if link["rules"]:
            show("rule_legend")
