"""What the dashboard shows without results: offers to open the sample site or to analyse logs."""

import re
import shutil
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import IO

import streamlit as st

from dashboard.widgets import card, inline_row, show
from pipeline.runtime.errors import TroddenError
from pipeline.runtime.progress import Reporter
from pipeline.settings.combined import Settings
from pipeline.settings.demo import demo_settings
from pipeline.settings.loading import load_settings

SAMPLE_STORE = "trodden-demo-store"
POLL_SECONDS = 0.2


class BackgroundRun(Reporter):
    """A run on its own thread, which survives when a click makes Streamlit restart the script.

    It is also the run's reporter, and keeps the share done and the stage's name in `progress`.
    """

    def __init__(self, work: Callable[[Reporter], object]) -> None:
        super().__init__()
        self.stage("Starting")
        pool = ThreadPoolExecutor(1)
        self.outcome: Future[object] = pool.submit(work, self)
        pool.shutdown(wait=False)

    def stage(self, name: str) -> None:
        self.progress = 0.0, name

    def advance(self, done: int, total: int) -> None:
        self.progress = min(done / max(total, 1), 1.0), self.progress[1]


def chosen_store() -> Path:
    """The store to show: the user's, or the sample's separate one. For that, draw a banner too."""
    store = Path(load_settings().general.store).resolve()
    if not st.session_state.setdefault("sample", "sample" in st.query_params):
        return store
    st.query_params["sample"] = "1"
    with inline_row():
        show("note", "This is the sample site: a simulated garden shop.")
        st.button("Leave the sample", on_click=_show_sample, args=(False,))
    return store.with_name(SAMPLE_STORE)


def offer_start(store: Path) -> None:
    """Draw the page for a store that does not exist yet. For the sample's, start making it."""
    if st.session_state["sample"]:
        sample = demo_settings(store)
        if "job" not in st.session_state:
            _start(lambda reporter: _run(sample.general.logs, sample, reporter))
        _wait_for_job()
        return
    show(
        "title",
        "Which links should your site add?",
        "Trodden reads your access logs and finds the detours that visitors keep making.",
    )
    _wait_for_job()
    sample_side, own_side = st.columns(2)
    with sample_side, card("sample", height="stretch"):
        show("heading", "Look around first", "Two weeks of a simulated garden shop.")
        show("text", "Some useful links were left out of it on purpose. See Trodden find them.")
        st.button("Open the sample site", type="primary", on_click=_show_sample, args=(True,))
    with own_side, card("upload", height="stretch"):
        show("heading", "Use your own logs", "Plain or compressed. The format is recognised.")
        uploads = st.file_uploader("Access logs", accept_multiple_files=True)
        if st.button("Analyse these logs", disabled=not uploads):
            _start(lambda reporter: _run_uploads(uploads, reporter))
            st.rerun()
    show("notice", f"There is no store in {store} yet. `trodden run access.log` makes one too.")


def offer_analysis(store: Path) -> None:
    """Draw the page for a store that has ingested logs but has no results."""
    show("title", "The logs are in", "They have not been analysed yet.")
    _wait_for_job()
    show("notice", f"The store in {store} has no results. `trodden run` makes them.")
    if st.button("Analyse them now", type="primary"):
        _start(lambda reporter: _run([], load_settings(store=str(store)), reporter))
        st.rerun()


def _show_sample(wanted: bool) -> None:
    st.session_state["sample"] = wanted
    st.session_state.pop("job", None)
    st.query_params.pop("sample", None)


def _start(work: Callable[[Reporter], object]) -> None:
    st.session_state["job"] = BackgroundRun(work)


def _wait_for_job() -> None:
    """Show the background run's progress, if there is one. Then show its results or its error."""
    job: BackgroundRun | None = st.session_state.get("job")
    if job is None:
        return
    with st.empty():
        while not job.outcome.done():
            share, stage = job.progress
            st.progress(
                share, f"{stage}… The first run takes about a minute longer than later ones."
            )
            time.sleep(POLL_SECONDS)
        st.empty()
    del st.session_state["job"]
    error = job.outcome.exception()
    if error is None:
        st.rerun()
    if not isinstance(error, TroddenError | OSError):
        raise error
    show("notice", str(error), warning=True)


def _run(logs: Sequence[str], settings: Settings, reporter: Reporter) -> None:
    from pipeline.job import run_job

    run_job(logs, settings, reporter)


def _run_uploads(uploads: Sequence[IO[bytes]], reporter: Reporter) -> None:
    with tempfile.TemporaryDirectory(prefix="trodden-upload-") as folder:
        logs = []
        for upload in uploads:
            log = Path(folder, re.sub(r"[^\w.-]", "_", upload.name).lstrip(".")[-60:] or "log")
            while log.exists():
                log = log.with_name(f"_{log.name}")
            upload.seek(0)
            with log.open("wb") as file:
                shutil.copyfileobj(upload, file)
            logs.append(str(log))
        _run(logs, load_settings(), reporter)
