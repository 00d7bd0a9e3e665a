"""The Links to add page: the advice, its backtest, and what became of past advice."""

import streamlit as st

from dashboard.link_card import LINK_CARDS, link_card
from dashboard.page_frame import scope_with_visits
from dashboard.widgets import (
    card,
    download,
    download_file,
    heading_row,
    open_tab,
    paginate,
    show,
    table,
)
from pipeline.results.exports.formats import to_json
from pipeline.results.exports.site_json import links_by_source
from pipeline.results.queries import advice
from pipeline.results.queries.scope import QueryScope
from pipeline.results.report.page import report_html
from pipeline.results.wording.values import formatted
from pipeline.results.wording.verdicts import advice_headline, advice_note, why_no_links


def advised_tab(scope: QueryScope) -> None:
    links, verdict = advice.links_to_add(scope), advice.verdict(scope)
    if not (links and verdict):
        show("notice", why_no_links(verdict))
        return
    note = f"From all of {scope.window}, whichever days are chosen. {advice_note(links, verdict)}"
    with heading_row(advice_headline(links, verdict), note):
        download("links", lambda: links)
        download_file("links.json", scope.deferred(links_json), "JSON")
        report = scope.deferred(lambda scope: report_html(scope.snapshot, scope.run.run_id))
        download_file("report.html", lambda: report().encode(), "Report")
    if len(links) > LINK_CARDS:
        with st.expander(f"All {len(links)} at a glance"):
            show("top_links", links)
    cards = st.container()
    first = paginate("links-page", len(links), LINK_CARDS)
    with cards:
        for link in links[first : first + LINK_CARDS]:
            link_card(scope, link)


def links_json(scope: QueryScope) -> bytes:
    return to_json(links_by_source(scope.snapshot, scope.run.run_id)).encode()


def backtest_tab(scope: QueryScope) -> None:
    if (result := advice.backtest(scope)) is None:
        show(
            "notice", "The first two thirds of the visits give no advice, so there is none to test."
        )
        return
    with card("backtest"):
        split = formatted(scope.run.local_time(result["split_time"]))
        note = f"Links were chosen from the visits before {split} alone, and tried on the rest."
        with heading_row("Would it have worked?", note):
            download("backtest", lambda: scope.with_local_times([result]))
        show("backtest", result)


def history_tab(scope: QueryScope) -> None:
    note = "As of the latest run. A link is adopted once visitors use it, or your link list has it."
    show("heading", "Every link advised so far", note)
    columns = {
        "source": "On page",
        "target": "Link to",
        "status": "Status",
        "first_seen": "First advised",
        "forecast_clicks_per_day": "Forecast clicks a day",
        "real_clicks_per_day": "Real clicks a day",
    }
    history = advice.link_history(scope)
    table("link-history", history, columns, empty="No link has been advised yet.")


TABS = {"Advised": advised_tab, "Backtest": backtest_tab, "Follow-up": history_tab}
scope = scope_with_visits()
TABS[open_tab(*TABS)](scope)
