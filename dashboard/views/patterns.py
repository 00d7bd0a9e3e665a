"""The mined patterns: a gallery, the rules between them, and what changed."""

import re

import streamlit as st

from dashboard import pattern_controls as controls
from dashboard.frame import scope_with_visits
from dashboard.pattern_cards import close_up, gallery
from dashboard.widgets import download, first_row, open_tab, show, spread
from pipeline.results.queries import patterns
from pipeline.results.queries.runs import Row
from pipeline.results.queries.scope import Scope
from pipeline.results.queries.trends import CHANGES, pattern_changes
from pipeline.results.wording.phrases import KINDS, RULES_METHOD
from pipeline.runtime.text import counted

CARDS, CHANGE_CARDS = 6, 2


def browse(scope: Scope) -> None:
    wanted = controls.pick_filter(scope, controls.pick_kind(scope))
    if not (total := patterns.count_patterns(scope, wanted)):
        show("notice", controls.why_none(scope, wanted))
        return
    with spread():
        note = f"{KINDS[wanted.kind].meaning} Counted over all of {scope.window}."
        show("heading", counted(total, "pattern"), note)
        order = controls.pick_order(patterns.pattern_orders(wanted.kind), f"{wanted.kind}-order")
        everything = scope.later(lambda now: patterns.find_patterns(now, wanted, order=order))
        download("patterns", everything)
    show("pattern_legend", scope.run.settings["lookahead"])
    cards = st.container()
    first = first_row(controls.PAGE_NUMBER, total, CARDS)
    with cards:
        found = patterns.find_patterns(scope, wanted, order=order, limit=CARDS, offset=first)
        gallery(scope, found)


def rules(scope: Scope) -> None:
    wanted = controls.pick_filter(scope, "agm")
    if not (total := patterns.count_rules(scope, wanted)):
        show("notice", "No rule fits. Loosen the filters, or lower `min_confidence` and run again.")
        return
    with spread():
        note = f"What else visits do, once they have done some things. Over all of {scope.window}."
        show("heading", counted(total, "rule"), note)
        order = controls.pick_order(list(patterns.RULE_ORDERS), "rule-order")
        download("rules", scope.later(lambda now: patterns.find_rules(now, wanted, order=order)))
    with spread():
        show("rule_legend")
        with st.popover("How these are found", type="tertiary"):
            show("heading", "Association rules between AGM's patterns", RULES_METHOD)
    cards = st.container()
    first = first_row(controls.PAGE_NUMBER, total, CARDS)
    with cards:
        gallery(scope, patterns.find_rules(scope, wanted, order=order, limit=CARDS, offset=first))


def changes(scope: Scope) -> None:
    wanted = controls.pick_filter(scope, controls.pick_kind(scope))
    if wanted.kind == "motifs":
        show("notice", "Site shapes are not counted in visits. Choose another kind of pattern.")
        return
    with st.spinner("Counting each pattern day by day. This is done once for a run."):
        found = pattern_changes(scope, wanted, CHANGE_CARDS)
    if found is None:
        show("notice", "It takes two whole days with visits to compare. Choose or add more days.")
        return
    with spread():
        earlier, later = found.comparison
        note = "Patterns whose share of visits moved by more than chance explains."
        show("heading", f"{later} against {earlier}", note)
        download("changes", scope.later(lambda now: all_changes(now, wanted)))
    for change in CHANGES:
        if total := found.totals[change]:
            clearest = (
                f"The clearest {CHANGE_CARDS}; the CSV has all." if total > CHANGE_CARDS else ""
            )
            show("heading", f"{change.capitalize()}: {total:,}", clearest)
            gallery(scope, found.patterns[change], change, then_and_now)
    if quiet := [change for change in CHANGES if not found.totals[change]]:
        hint = "Other days, or another kind of pattern, may show some."
        show("notice", f"None is clearly {' or '.join(quiet)}. {hint}")


def all_changes(scope: Scope, wanted: patterns.PatternFilter) -> list[Row]:
    found = pattern_changes(scope, wanted)
    return [row for rows in found.patterns.values() for row in rows] if found else []


def then_and_now(pattern: Row, _sessions: int) -> tuple[str, str]:
    return counted(pattern["later"], "visit"), f"{pattern['earlier']:,} in the period before"


def one_pattern(scope: Scope, address: str) -> None:
    """Each run numbers its patterns afresh, so `address` is like "12-345": run, then pattern."""
    if st.button("← All patterns", type="tertiary"):
        del st.query_params["pattern"]
        st.rerun()
    number = re.fullmatch(rf"{scope.run.run_id}-([0-9]{{1,9}})", address)
    if number and (found := patterns.patterns_by_id(scope, [int(number[1])])):
        close_up(scope, found[0])
    else:
        show("notice", "This pattern is not of the chosen run. Choose its run, or search again.")


TABS = {"Gallery": browse, "Rules": rules, "What changed": changes}
scope = scope_with_visits()
if "pattern" in st.query_params:
    one_pattern(scope, st.query_params["pattern"])
else:
    TABS[open_tab(*TABS)](scope)
