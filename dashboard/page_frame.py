"""What surrounds every page: its title, the choice of run and days, and polling for new runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from dashboard.widgets import bound_to_url, show
from pipeline.results.queries.periods import Period
from pipeline.results.queries.runs import AnalysedRun
from pipeline.results.queries.scope import QueryScope, scope_of_run
from pipeline.results.wording.health import freshness
from pipeline.results.wording.sessions import NO_VISITS
from pipeline.runtime.clock import utc_now
from pipeline.store.layout import DATABASE
from pipeline.store.reading import Snapshot

POLL_SECONDS = 5
LATEST, ALL_DAYS, CUSTOM = "Latest run", "All days", "Choose days"
LAST_DAYS = {"Last day": 1, "Last 7 days": 7, "Last 14 days": 14}
SHARED_URL_KEYS = ("run", "period", "days", "sample")

_scope: ContextVar[QueryScope] = ContextVar("scope")


def current_scope() -> QueryScope:
    """The run and days that the user has chosen. Only for a page drawn inside `framed`."""
    return _scope.get()


def scope_with_visits() -> QueryScope:
    """Like `current_scope`, but if the run has no sessions, say so and stop the page."""
    scope = current_scope()
    if not scope.run.sessions:
        show("notice", NO_VISITS)
        st.page_link("views/health.py", label="Open Data health →")
        st.stop()
    return scope


def explorer_address(page: str) -> str:
    """The relative URL of the Page explorer for `page`, with the same run and days chosen."""
    shared = {key: st.query_params.get_all(key) for key in SHARED_URL_KEYS}
    return "explorer?" + urlencode(shared | {"page": [page]}, doseq=True)


def rerun_on_new_run(store: Path) -> None:
    """Poll the store, and draw the page again when a run is published."""
    version = _database_version(store)
    if st.session_state.get("database_version", version) not in (version, None):
        st.toast("A new run has been published.")
    st.session_state["database_version"] = version
    _poll(store)


@st.fragment(run_every=POLL_SECONDS)
def _poll(store: Path) -> None:
    if _database_version(store) != st.session_state["database_version"]:
        st.rerun()


def _database_version(store: Path) -> tuple[int, int] | None:
    """A value that changes whenever the store's database is replaced. None if there is none."""
    try:
        status = (store / DATABASE).stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


@contextmanager
def framed(title: str, snapshot: Snapshot, runs: dict[int, AnalysedRun]) -> Iterator[None]:
    """Draw the title and the pickers, and set `current_scope` for the page drawn inside."""
    with st.container(horizontal=True, vertical_alignment="center"):
        heading = st.container(key="title")
        pickers = st.container(horizontal=True, width="content")
    with pickers:
        run = _pick_run(runs)
    with st.spinner("Reading this run's visits"):
        scope = scope_of_run(snapshot, run)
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


def _pick_run(runs: dict[int, AnalysedRun]) -> AnalysedRun:
    choices = {LATEST: runs[max(runs)]}
    choices |= {
        f"Run {run.run_id}, {run.local_time(run.finished):%d %b %H:%M}": run
        for run in runs.values()
    }
    picked = st.selectbox("Run", list(choices), **_picker_options("run", 190))
    return choices[picked]


def _pick_period(window: Period) -> Period:
    choice = st.selectbox(
        "Period", [ALL_DAYS, *LAST_DAYS, CUSTOM], **_picker_options("period", 145)
    )
    if choice in LAST_DAYS:
        return window.last_days(LAST_DAYS[choice])
    if choice == ALL_DAYS:
        return window
    ends = window.first, window.last
    days = st.date_input("Days", ends, *ends, format="YYYY-MM-DD", **_picker_options("days", 230))
    period = Period(days[0], days[-1]).within(window) if days else window
    return period if period.days else window


def _picker_options(key: str, width: int) -> dict[str, Any]:
    return bound_to_url(key) | {"width": width, "label_visibility": "collapsed"}
