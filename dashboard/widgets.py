"""The small widgets that all pages use.

Streamlit reads most labels as Markdown, so text from logs must go through `show`, which escapes it.
"""

import io
import math
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, nullcontext
from datetime import datetime
from typing import Any

import plotly.graph_objects as go
import pyarrow as pa
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pipeline.results import Row
from pipeline.results.exports.formats import write_rows
from pipeline.results.figures.style import CONFIG
from pipeline.results.report.components import render_component

TABLE_ROWS = 100
NARROWEST_CARD = 280  # pixels
SCROLLING = """<style>
{box} > div {{ min-width: {width}px }}
@container (width < {width}px) {{ {box}::after {{ content: "Scroll sideways for the rest" }} }}
</style>"""


def show(name: str, *arguments: Any, **options: Any) -> None:
    """Draw the macro `name` of pipeline/results/report/templates/components.html."""
    st.html(render_component(name, *arguments, **options))


def on_phone() -> bool:
    """Guess from the user agent whether the screen is narrow. Streamlit does not give its width."""
    return "Mobi" in st.context.headers.get("User-Agent", "")


def bound_to_url(key: str) -> dict[str, Any]:
    """Options for a Streamlit control that keep its value in the URL's parameter `key`."""
    return {"key": key, "bind": "query-params"}


def card(key: str, **options: Any) -> DeltaGenerator:
    return st.container(border=True, key=f"card-{key}", **options)


def inline_row() -> DeltaGenerator:
    """A container that lays out its elements side by side. Text in it takes the spare width."""
    return st.container(horizontal=True, vertical_alignment="center")


@contextmanager
def heading_row(title: str, note: str) -> Iterator[None]:
    """Draw a heading, with whatever is drawn inside the `with` block on its right."""
    with inline_row():
        show("heading", title, note)
        yield


def open_tab(*labels: str) -> str:
    """Draw a row of tabs, and return the open one's label.

    The caller draws that tab's content below them, so that the hidden tabs run no queries.
    """
    tabs = st.tabs(labels, on_change="rerun", **bound_to_url("tab"))
    return next(label for label, tab in zip(labels, tabs, strict=True) if tab.open)


def chart(figure: go.Figure, key: str, description: str, *, hovers: bool = True) -> None:
    """Draw a figure, with `description` as alt text. Without `hovers`, it appears much sooner."""
    # Labels do not shrink with the screen, so on a narrow one the figure scrolls sideways.
    scrolls = (width := figure.layout.meta["min_width"]) > NARROWEST_CARD
    if scrolls:
        st.html(SCROLLING.format(box=f".st-key-scroll-{key}", width=width))
    with st.container(key=f"scroll-{key}") if scrolls else nullcontext():
        config = CONFIG | {"staticPlot": not hovers, "responsive": False}  # Streamlit resizes it
        st.plotly_chart(figure, theme=None, config=config, key=f"chart-{key}", alt=description)


def table(
    name: str, rows: list[Row], columns: dict[str, str], *, empty: str, marked: Collection[str] = ()
) -> None:
    """Draw the first rows as a table, with a button to download all of them.

    `columns` maps keys to titles, `empty` is shown if there are no rows, and the `marked` pages are
    highlighted in routes.
    """
    if not rows:
        show("notice", empty)
        return
    show("table", rows[:TABLE_ROWS], columns, marked)
    with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        if len(rows) > TABLE_ROWS:
            show("note", f"The first {TABLE_ROWS} of {len(rows):,} rows. The download has all.")
        download(name, lambda: rows)


def download(name: str, rows: Callable[[], list[Row]], label: str = "CSV") -> None:
    """Draw a button that downloads `rows()` as CSV.

    `rows` is called on a click, in another thread, after the page has closed the store. If it
    queries the store, make it with `QueryScope.deferred`.
    """
    download_file(f"{name}.csv", lambda: as_csv(rows()), label)


def download_file(name: str, content: Callable[[], bytes], label: str) -> None:
    st.download_button(
        label,
        content,
        f"trodden-{name}",
        key=f"download-{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def as_csv(rows: list[Row]) -> bytes:
    output = io.BytesIO()
    # Arrow takes its columns from the first row, which may lack some.
    keys = dict.fromkeys(key for row in rows for key in row)
    columns = pa.table({key: [_cell(row.get(key)) for row in rows] for key in keys})
    write_rows(columns.to_reader(), "csv", output)
    return output.getvalue()


def _cell(value: Any) -> Any:
    """Format a time here: it is in the display time zone, and `write_rows` would mark it as UTC."""
    return value.isoformat(" ", "seconds") if isinstance(value, datetime) else value


def paginate(key: str, total: int, size: int) -> int:
    """Draw page numbers for `total` rows, `size` to a page. Returns the chosen page's offset."""
    pages = math.ceil(total / size)
    if pages <= 1:
        return 0
    with st.container(horizontal=True, horizontal_alignment="center"):
        return (st.pagination(pages, width=340, **bound_to_url(key)) - 1) * size
