"""What surrounds every page: its title, the choice of run and days, and the watch for new runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from dashboard.widgets import in_url, show
from pipeline.results.queries.periods import Period
from pipeline.results.queries.runs import Run
from pipeline.results.queries.scope import Scope, whole_run
from pipeline.results.wording.phrases import NO_VISITS, freshness
from pipeline.runtime.clock import utc_now
from pipeline.store.layout import DATABASE
from pipeline.store.reading import Snapshot

WATCH_SECONDS = 5
LATEST, ALL_DAYS, CUSTOM = "Latest run", "All days", "Choose days"
LAST_DAYS = {"Last day": 1, "Last 7 days": 7, "Last 14 days": 14}
SHARED_KEYS = ("run", "period", "days", "sample")

_scope: ContextVar[Scope] = ContextVar("scope")


def current_scope() -> Scope:
    return _scope.get()


def scope_with_visits() -> Scope:
    """For the pages that have nothing to show without visits."""
    scope = current_scope()
    if not scope.run.sessions:
        show("notice", NO_VISITS)
        st.page_link("views/health.py", label="Open Data health →")
        st.stop()
    return scope


def explorer_address(page: str) -> str:
    shared = {key: st.query_params.get_all(key) for key in SHARED_KEYS}
    return "explorer?" + urlencode(shared | {"page": [page]}, doseq=True)


def follow(store: Path) -> None:
    """Draw the page again when a run is published."""
    edition = _edition(store)
    if st.session_state.get("edition", edition) not in (edition, None):
        st.toast("A new run has been published.")
    st.session_state["edition"] = edition
    _watch(store)


@st.fragment(run_every=WATCH_SECONDS)
def _watch(store: Path) -> None:
    if _edition(store) != st.session_state["edition"]:
        st.rerun()


def _edition(store: Path) -> tuple[int, int] | None:
    try:
        status = (store / DATABASE).stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


@contextmanager
def framed(title: str, snapshot: Snapshot, runs: dict[int, Run]) -> Iterator[None]:
    with st.container(horizontal=True, vertical_alignment="center"):
        heading = st.container(key="title")
        pickers = st.container(horizontal=True, width="content")
    with pickers:
        run = _pick_run(runs)
    with st.spinner("Reading this run's visits"):
        scope = whole_run(snapshot, run)
    with pickers:
        scope = scope.during(_pick_period(scope.window))
    with heading:
        site = f"{run.site} · " if run.site else ""
        show("title", title, site + freshness(run, utc_now()))
    token = _scope.set(scope)
    try:
        yield
    finally:
        _scope.reset(token)


def _pick_run(runs: dict[int, Run]) -> Run:
    choices = {LATEST: runs[max(runs)]}
    choices |= {
        f"Run {run.run_id}, {run.local(run.finished):%d %b %H:%M}": run for run in runs.values()
    }
    picked = st.selectbox("Run", list(choices), **_picker("run", 190))
    return choices[picked]


def _pick_period(window: Period) -> Period:
    choice = st.selectbox("Period", [ALL_DAYS, *LAST_DAYS, CUSTOM], **_picker("period", 145))
    if choice in LAST_DAYS:
        return window.last_days(LAST_DAYS[choice])
    if choice == ALL_DAYS:
        return window
    ends = window.first, window.last
    days = st.date_input("Days", ends, *ends, format="YYYY-MM-DD", **_picker("days", 230))
    period = Period(days[0], days[-1]).within(window) if days else window
    return period if period.days else window


def _picker(key: str, width: int) -> dict[str, Any]:
    return in_url(key) | {"width": width, "label_visibility": "collapsed"}
