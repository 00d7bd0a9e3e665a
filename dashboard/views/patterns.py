"""The Patterns page: a gallery of patterns, the rules between them, and what changed."""

import re

import streamlit as st

from dashboard import pattern_controls as controls
from dashboard.page_frame import scope_with_visits
from dashboard.pattern_cards import gallery, pattern_details
from dashboard.widgets import download, heading_row, inline_row, open_tab, paginate, show
from pipeline.results import Row
from pipeline.results.queries import patterns
from pipeline.results.queries.scope import QueryScope
from pipeline.results.queries.trends import CHANGES, pattern_changes
from pipeline.results.wording.patterns import PATTERN_KINDS, RULES_METHOD
from pipeline.runtime.text import counted

CARDS, CHANGE_CARDS = 6, 2


def gallery_tab(scope: QueryScope) -> None:
    wanted = controls.pick_filter(scope, controls.pick_kind(scope))
    if not (total := patterns.count_patterns(scope, wanted)):
        show("notice", controls.why_no_patterns(scope, wanted))
        return
    note = f"{PATTERN_KINDS[wanted.kind].meaning} Counted over all of {scope.window}."
    with heading_row(counted(total, "pattern"), note):
        order = controls.pick_order(patterns.pattern_orders(wanted.kind), f"{wanted.kind}-order")
        download("patterns", scope.deferred(patterns.find_patterns, wanted, order=order))
    show("pattern_legend", scope.run.settings["lookahead"])
    cards = st.container()
    first = paginate(controls.PAGE_NUMBER, total, CARDS)
    with cards:
        found = patterns.find_patterns(scope, wanted, order=order, limit=CARDS, offset=first)
        gallery(scope, found)


def rules_tab(scope: QueryScope) -> None:
    wanted = controls.pick_filter(scope, "agm")
    if not (total := patterns.count_rules(scope, wanted)):
        show("notice", "No rule fits. Loosen the filters, or lower `min_confidence` and run again.")
        return
    note = f"What else visits do, once they have done some things. Over all of {scope.window}."
    with heading_row(counted(total, "rule"), note):
        order = controls.pick_order(list(patterns.RULE_ORDERS), "rule-order")
        download("rules", scope.deferred(patterns.find_rules, wanted, order=order))
    with inline_row():
        show("rule_legend")
        with st.popover("How these are found", type="tertiary"):
            show("heading", "Association rules between AGM's patterns", RULES_METHOD)
    cards = st.container()
    first = paginate(controls.PAGE_NUMBER, total, CARDS)
    with cards:
        gallery(scope, patterns.find_rules(scope, wanted, order=order, limit=CARDS, offset=first))


def changes_tab(scope: QueryScope) -> None:
    wanted = controls.pick_filter(scope, controls.pick_kind(scope))
    if wanted.kind == "motifs":
        show("notice", "Site shapes are not counted in visits. Choose another kind of pattern.")
        return
    with st.spinner("Counting each pattern day by day. This is done once for a run."):
        found = pattern_changes(scope, wanted, CHANGE_CARDS)
    if found is None:
        show("notice", "It takes two whole days with visits to compare. Choose or add more days.")
        return
    earlier, later = found.comparison
    note = "Patterns whose share of visits moved by more than chance explains."
    with heading_row(f"{later} against {earlier}", note):
        download("changes", scope.deferred(all_changes, wanted))
    for change in CHANGES:
        if total := found.totals[change]:
            clearest = (
                f"The clearest {CHANGE_CARDS}; the CSV has all." if total > CHANGE_CARDS else ""
            )
            show("heading", f"{change.capitalize()}: {total:,}", clearest)
            gallery(scope, found.patterns[change], change, change_caption)
    if quiet := [change for change in CHANGES if not found.totals[change]]:
        hint = "Other days, or another kind of pattern, may show some."
        show("notice", f"None is clearly {' or '.join(quiet)}. {hint}")


def all_changes(scope: QueryScope, wanted: patterns.PatternFilter) -> list[Row]:
    found = pattern_changes(scope, wanted)
    return [row for rows in found.patterns.values() for row in rows] if found else []


def change_caption(pattern: Row, _sessions: int) -> tuple[str, str]:
    return counted(pattern["later"], "visit"), f"{pattern['earlier']:,} in the period before"


def one_pattern(scope: QueryScope, address: str) -> None:
    """Draw one pattern's details. `address` is "RUN-PATTERN", as ids are unique only in a run."""
    if st.button("← All patterns", type="tertiary"):
        del st.query_params["pattern"]
        st.rerun()
    number = re.fullmatch(rf"{scope.run.run_id}-([0-9]{{1,9}})", address)
    found = patterns.patterns_by_id(scope, [int(number[1])]) if number else []
    if found and found[0]["kind"] in PATTERN_KINDS:
        pattern_details(scope, found[0])
    else:
        show("notice", "This pattern is not of the chosen run. Choose its run, or search again.")


TABS = {"Gallery": gallery_tab, "Rules": rules_tab, "What changed": changes_tab}
scope = scope_with_visits()
if "pattern" in st.query_params:
    one_pattern(scope, st.query_params["pattern"])
else:
    TABS[open_tab(*TABS)](scope)
