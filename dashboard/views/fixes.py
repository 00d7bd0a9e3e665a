"""The Things to fix page: the ranked list, its redirect rules, and what is fixed or dismissed."""

from collections import Counter

import streamlit as st

from dashboard.link_card import LINK_CARDS, link_button
from dashboard.page_frame import current_scope
from dashboard.widgets import (
    bound_to_url,
    card,
    download,
    heading_row,
    inline_row,
    open_tab,
    paginate,
    show,
    table,
)
from pipeline.results import Row
from pipeline.results.exports.fixes import fix_rows
from pipeline.results.exports.redirect_rules import SERVERS, redirect_rules
from pipeline.results.queries.fixes import dismissed_fixes, fixed, open_fixes, site_reading
from pipeline.results.queries.scope import QueryScope
from pipeline.results.report.components import render_component
from pipeline.results.wording import fixes as wording
from pipeline.runtime.clock import utc_now
from pipeline.runtime.text import counted
from pipeline.store import vocabulary
from pipeline.store.dismissals import dismiss, restore

CARDS = 10


def open_fixes_tab(scope: QueryScope) -> None:
    fixes = open_fixes(scope.snapshot, scope.run.run_id)
    note = f"From all of {scope.window}, whichever days are chosen. {wording.RANKED_BY}"
    with heading_row(wording.headline(fixes), note if fixes else ""):
        if fixes:
            download("fixes", lambda: fix_rows(fixes))
    reading = site_reading(scope.snapshot, scope.run.run_id)
    show("note_with_code", wording.reading_sentence(reading, utc_now()))
    counts = Counter(fix["kind"] for fix in fixes)
    if len(counts) > 1:
        kind = st.pills(
            "Kind",
            [kind for kind in vocabulary.FIX_KINDS if counts[kind]],
            format_func=lambda kind: counted(counts[kind], wording.KIND_NOUNS[kind]),
            label_visibility="collapsed",
            key="kind",
        )
        fixes = [fix for fix in fixes if kind in (None, fix["kind"])]
    cards = st.container()
    first = paginate("fixes-page", len(fixes), CARDS)
    with cards:
        for fix in fixes[first : first + CARDS]:
            fix_card(scope, fix)


def fix_card(scope: QueryScope, fix: Row) -> None:
    with card(f"fix-{fix['rank']}"):
        show("fix_card", fix)
        if fix["quote"]:
            show("quote", fix)
        if fix["page_count"] > 1:
            with st.expander(f"The {fix['page_count']:,} pages"):
                pages = [{"page": page} for page in fix["pages"]]
                whole = len(pages) == fix["page_count"]
                title = "Page" if whole else f"The first {len(pages)}"
                table(f"pages-{fix['rank']}", pages, {"page": title}, empty="")
        with st.container(
            horizontal=True, horizontal_alignment="right", vertical_alignment="center"
        ):
            if fix["html"]:
                st.code(fix["html"], language=None, wrap_lines=True)
            if link := fix["link"]:
                shown = {
                    "links-page": (link["rank"] - 1) // LINK_CARDS + 1,
                    f"why-{link['rank']}": "true",
                }
                st.page_link("views/links.py", label="Why →", query_params=shown)
            link_button("Dismiss", dismiss, scope, fix)


def redirects_tab(scope: QueryScope) -> None:
    fixes = open_fixes(scope.snapshot, scope.run.run_id)
    if not any(fix["kind"] == vocabulary.MISSING_PAGE for fix in fixes):
        show("notice", "No missing page is reached from elsewhere, so none needs a redirect.")
        return
    show("heading", "Redirects for the missing pages", "Paste them into your server's settings.")
    server = st.segmented_control(
        "Server",
        list(SERVERS),
        default="nginx",
        required=True,
        label_visibility="collapsed",
        **bound_to_url("server"),
    )
    st.code(redirect_rules(fixes, server), language=None, wrap_lines=True)


def fixed_tab(scope: QueryScope) -> None:
    show("heading", "Fixed so far", "As the logs or a crawl show it, up to the latest run.")
    rows = [
        fix | {"what": wording.KIND_NOUNS[fix["kind"]]}
        for fix in scope.with_local_times(fixed(scope.snapshot))
    ]
    columns = {"what": "What", "page": "On page", "target": "Target", "fixed_at": "Seen fixed"}
    table("fixed", rows, columns, empty="Nothing has been seen to be fixed yet.")


def dismissed_tab(scope: QueryScope) -> None:
    if not (fixes := dismissed_fixes(scope.snapshot)):
        show("notice", "Nothing is dismissed. What you dismiss is never listed again.")
        return
    with heading_row("What you dismissed", "The next run gives their places to others."):
        download("dismissed", lambda: fixes)
    for number, fix in enumerate(fixes):
        with card(f"dismissed-{number}"), inline_row():
            st.html(f"<div>{render_component('fix_action', fix)}</div>")
            link_button("Restore", restore, scope, fix)


TABS = {
    "To fix": open_fixes_tab,
    "Redirect rules": redirects_tab,
    "Fixed": fixed_tab,
    "Dismissed": dismissed_tab,
}
TABS[open_tab(*TABS)](current_scope())
