"""The controls of the Patterns page, which choose, filter and sort the patterns."""

import math
from typing import Any

import streamlit as st

from dashboard.widgets import bound_to_url, show
from pipeline.results.queries.patterns import PatternFilter, mining_searches
from pipeline.results.queries.scope import QueryScope
from pipeline.results.wording.patterns import PATTERN_KINDS

MAX_PAGES = 10  # the slider's end, which stands for any size
PAGE_NUMBER = "patterns-page"


def filter_bound_to_url(key: str) -> dict[str, Any]:
    """Like `bound_to_url`, but a change also sends the list back to its first page."""
    return bound_to_url(key) | {"on_change": lambda: st.session_state.update({PAGE_NUMBER: 1})}


def pick_order(orders: list[str], key: str) -> str:
    order: str = st.selectbox(
        "Order", orders, width=165, label_visibility="collapsed", **filter_bound_to_url(key)
    )
    return order


def pick_kind(scope: QueryScope) -> str:
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        kind = st.segmented_control(
            "Kind of pattern",
            list(PATTERN_KINDS),
            default="closed",
            required=True,
            format_func=lambda kind: PATTERN_KINDS[kind].name,
            label_visibility="collapsed",
            **filter_bound_to_url("kind"),
        )
        method_popover(scope, kind)
    return kind


def method_popover(scope: QueryScope, kind: str) -> None:
    """Draw a popover that explains how this kind of pattern was mined, and at which minimum."""
    with st.popover("How these are found", type="tertiary"):
        show("heading", PATTERN_KINDS[kind].algorithm, PATTERN_KINDS[kind].method)
        if search := mining_searches(scope).get(kind):
            used, asked = search["min_support"], search["asked_support"]
            raised = f", raised from {asked:,} to fit the pattern budget" if used > asked else ""
            show(
                "text", f"{search['patterns']:,} patterns at a minimum support of {used:,}{raised}."
            )


def pick_filter(scope: QueryScope, kind: str) -> PatternFilter:
    columns = st.columns([4, 3, 2, 3] if kind == "closed" else [4, 3, 2], gap="medium")
    search = columns[0].text_input(
        "Holds the page", placeholder="Any part of an address", **filter_bound_to_url("search")
    )
    fewest, most = columns[1].select_slider(
        "Pages",
        range(1, MAX_PAGES + 1),
        (1, MAX_PAGES),
        format_func=lambda pages: f"{pages}{'+' * (pages == MAX_PAGES)}",
        **filter_bound_to_url("size"),
    )
    support = columns[2].number_input(
        "Fewest places" if kind == "motifs" else "Fewest visits",
        min_value=1,
        max_value=2**31,
        value=None,
        step=5,
        placeholder="Any",
        **filter_bound_to_url("support"),
    )
    delta = None
    if kind == "closed":
        with columns[3]:
            delta = _pick_delta(scope.run.settings["delta"])
    largest = None if most == MAX_PAGES else most
    return PatternFilter(kind, search, fewest, largest, support or 1, delta)


def _pick_delta(run_delta: float) -> float | None:
    """Draw the δ slider. It starts at the run's δ, since a smaller one needs a new run."""
    least = math.floor(run_delta * 20) / 20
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
        **filter_bound_to_url("delta"),
    )


def why_no_patterns(scope: QueryScope, wanted: PatternFilter) -> str:
    """Explain an empty list: either the filters hide every pattern, or none was mined."""
    search = mining_searches(scope).get(wanted.kind)
    if search and search["patterns"]:
        return (
            "Nothing passes these filters. Clear the search, or allow more sizes or fewer visits."
        )
    setting = "min_support" if wanted.kind in ("agm", "closed") else "grew_support"
    times = f"{search['min_support']:,} times" if search else "often enough"
    return f"Nothing of this kind occurs {times}. Add more days of logs, or lower `{setting}`."
