"""The dashboard's entry point: `streamlit run dashboard`."""

from pathlib import Path

import streamlit as st

from dashboard import page_frame, welcome
from dashboard.widgets import show
from pipeline.results.queries.runs import analysed_runs
from pipeline.results.report.components import stylesheet
from pipeline.runtime.errors import TroddenError
from pipeline.store.reading import read_store, store_exists

ASSETS = Path(__file__).with_name("assets")
PAGES = [
    st.Page("views/overview.py", title="Overview", default=True),
    st.Page("views/fixes.py", title="Things to fix"),
    st.Page("views/links.py", title="Links to add"),
    st.Page("views/patterns.py", title="Patterns"),
    st.Page("views/explorer.py", title="Page explorer"),
    st.Page("views/site_map.py", title="Site map"),
    st.Page("views/health.py", title="Data health"),
]


def main() -> None:
    page = st.navigation(PAGES, position="top")
    st.set_page_config(f"{page.title} · Trodden", str(ASSETS / "icon.svg"), layout="wide")
    st.logo(str(ASSETS / "logo.svg"), size="large")
    st.html(f"<style>{stylesheet()}{(ASSETS / 'app.css').read_text(encoding='utf-8')}</style>")
    try:
        store = welcome.chosen_store()
        page_frame.rerun_on_new_run(store)
        if not store_exists(store):
            welcome.offer_start(store)
            return
        # The store is open only while the page is drawn, so that a run can always replace it.
        with read_store(store) as snapshot:
            if runs := analysed_runs(snapshot):
                with page_frame.framed(page.title, snapshot, runs):
                    page.run()
                return
        welcome.offer_analysis(store)
    except TroddenError as error:
        show("notice", str(error), warning=True)


main()
