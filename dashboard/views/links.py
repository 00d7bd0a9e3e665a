"""The ranked links to add, the backtest, broken links, and what became of earlier advice."""

import streamlit as st

from dashboard.frame import scope_with_visits
from dashboard.link_card import link_button, link_card
from dashboard.widgets import (
    card,
    download,
    download_file,
    first_row,
    open_tab,
    show,
    spread,
    table,
)
from pipeline.results.exports.formats import to_json
from pipeline.results.exports.site_json import links_by_source
from pipeline.results.queries import advice
from pipeline.results.queries.scope import Scope
from pipeline.results.report.page import report_html
from pipeline.results.report.parts import part
from pipeline.results.wording import phrases
from pipeline.results.wording.advice import ASSUMPTION
from pipeline.store.dismissals import restore

CARDS = 5


def advised(scope: Scope) -> None:
    if not (links := advice.links_to_add(scope)):
        show("notice", phrases.why_no_links(advice.verdict(scope)))
        return
    run_id = scope.run.run_id
    with spread():
        note = f"From all of {scope.window}, whichever days are chosen. {ASSUMPTION}"
        show("heading", phrases.advice_headline(links), note)
        download("links", lambda: links)
        by_source = scope.later(lambda now: to_json(links_by_source(now.snapshot, run_id)).encode())
        download_file("links.json", by_source, "JSON")
        report = scope.later(lambda now: report_html(now.snapshot, run_id).encode())
        download_file("report.html", report, "Report")
    if len(links) > CARDS:
        with st.expander(f"All {len(links)} at a glance"):
            show("top_links", links)
    cards = st.container()
    first = first_row("links-page", len(links), CARDS)
    with cards:
        for link in links[first : first + CARDS]:
            link_card(scope, link)


def backtest(scope: Scope) -> None:
    if (result := advice.backtest(scope)) is None:
        show("notice", "There is too little data to hold some back for a test. Add more days.")
        return
    with card("backtest"):
        with spread():
            split = phrases.shown(scope.run.local(result["split_time"]))
            note = f"Links were chosen from the visits before {split} alone, and tried on the rest."
            show("heading", "Would it have worked?", note)
            download("backtest", lambda: scope.on_local_clock([result]))
        show("backtest", result)


def broken(scope: Scope) -> None:
    show("heading", "Links that lead nowhere", f"From all of {scope.window}.")
    table(
        "broken-links",
        advice.broken_links(scope),
        {"source": "On page", "target": "Leads to", "visitors": "Visitors", "requests": "Clicks"},
        empty="No click from your own pages ended in a 404. It takes a log with referrers to tell.",
    )


def history(scope: Scope) -> None:
    note = "As of the latest run. A link is adopted once clicks on it appear in the logs."
    show("heading", "Every link advised so far", note)
    columns = {
        "source": "On page",
        "target": "Link to",
        "status": "Status",
        "first_seen": "First advised",
        "forecast_clicks_per_day": "Forecast clicks a day",
        "real_clicks_per_day": "Real clicks a day",
    }
    table(
        "link-history", advice.link_history(scope), columns, empty="No link has been advised yet."
    )


def dismissed(scope: Scope) -> None:
    if not (links := advice.dismissed_links(scope)):
        show("notice", "Nothing is dismissed. A link that you dismiss is never advised again.")
        return
    with spread():
        show("heading", "Links that you dismissed", "The next run gives their places to others.")
        download("dismissed", lambda: links)
    for number, link in enumerate(links):
        with card(f"dismissed-{number}"), spread():
            st.html(f"<div>{part('link_ends', link)}</div>")
            link_button("Restore", restore, scope, link)


TABS = {
    "Advised": advised,
    "Backtest": backtest,
    "Broken links": broken,
    "Follow-up": history,
    "Dismissed": dismissed,
}
scope = scope_with_visits()
TABS[open_tab(*TABS)](scope)
