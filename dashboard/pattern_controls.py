"""The controls that narrow the patterns down."""

import math
from typing import Any

import streamlit as st

from dashboard.widgets import in_url, show
from pipeline.results.queries.patterns import PatternFilter, searches
from pipeline.results.queries.scope import Scope
from pipeline.results.wording.phrases import KINDS

MOST_PAGES = 10  # the slider's end, which stands for any size
PAGE_NUMBER = "patterns-page"


def filter_in_url(key: str) -> dict[str, Any]:
    """For a control that changes the list, which then starts again from its first page."""
    return in_url(key) | {"on_change": lambda: st.session_state.update({PAGE_NUMBER: 1})}


def pick_order(orders: list[str], key: str) -> str:
    order: str = st.selectbox(
        "Order", orders, width=165, label_visibility="collapsed", **filter_in_url(key)
    )
    return order


def pick_kind(scope: Scope) -> str:
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        kind = st.segmented_control(
            "Kind of pattern",
            list(KINDS),
            default="closed",
            required=True,
            format_func=lambda kind: KINDS[kind].name,
            label_visibility="collapsed",
            **filter_in_url("kind"),
        )
        explain(scope, kind)
    return kind


def explain(scope: Scope, kind: str) -> None:
    with st.popover("How these are found", type="tertiary"):
        show("heading", KINDS[kind].algorithm, KINDS[kind].method)
        if search := searches(scope).get(kind):
            used, asked = search["min_support"], search["asked_support"]
            raised = f", raised from {asked:,} to fit the pattern budget" if used > asked else ""
            show(
                "text", f"{search['patterns']:,} patterns at a minimum support of {used:,}{raised}."
            )


def pick_filter(scope: Scope, kind: str) -> PatternFilter:
    columns = st.columns([4, 3, 2, 3] if kind == "closed" else [4, 3, 2], gap="medium")
    search = columns[0].text_input(
        "Holds the page", placeholder="Any part of an address", **filter_in_url("search")
    )
    fewest, most = columns[1].select_slider(
        "Pages",
        range(1, MOST_PAGES + 1),
        (1, MOST_PAGES),
        format_func=lambda pages: f"{pages}{'+' * (pages == MOST_PAGES)}",
        **filter_in_url("size"),
    )
    support = columns[2].number_input(
        "Fewest places" if kind == "motifs" else "Fewest visits",
        min_value=1,
        max_value=2**31,
        value=None,
        step=5,
        placeholder="Any",
        **filter_in_url("support"),
    )
    delta = None
    if kind == "closed":
        with columns[3]:
            delta = _pick_delta(scope.run.settings["delta"])
    largest = None if most == MOST_PAGES else most
    return PatternFilter(kind, search, fewest, largest, support or 1, delta)


def _pick_delta(mined: float) -> float | None:
    """Patterns can only be thinned here: a smaller δ than the run's takes a new run."""
    least = math.floor(mined * 20) / 20
    if least == 1:
        return None
    return st.slider(
        "Thin out look-alikes (δ)",
        least,
        1.0,
        least,
        0.05,
        help="Hides a route when a larger one has nearly as many visits. At 1, only the largest "
        "routes remain. To go below the left end, run again with a smaller --delta.",
        **filter_in_url("delta"),
    )


def why_none(scope: Scope, wanted: PatternFilter) -> str:
    search = searches(scope).get(wanted.kind)
    if search and search["patterns"]:
        return (
            "Nothing passes these filters. Clear the search, or allow more sizes or fewer visits."
        )
    setting = "min_support" if wanted.kind in ("agm", "closed") else "grew_support"
    times = f"{search['min_support']:,} times" if search else "often enough"
    return f"Nothing of this kind occurs {times}. Add more days of logs, or lower `{setting}`."
