"""Small pieces that the pages share.

Streamlit reads most labels as Markdown, so text from logs goes through `show` and nowhere else.
"""

import io
import math
from collections.abc import Callable, Collection
from contextlib import nullcontext
from datetime import datetime
from typing import Any

import plotly.graph_objects as go
import pyarrow as pa
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pipeline.results.exports.formats import write_rows
from pipeline.results.figures.style import CONFIG
from pipeline.results.queries.runs import Row
from pipeline.results.report.parts import part

TABLE_ROWS = 100
ALWAYS_FITS = 280  # pixels
SCROLLING = """<style>
{box} > div {{ min-width: {width}px }}
@container (width < {width}px) {{ {box}::after {{ content: "Scroll sideways for the rest" }} }}
</style>"""


def show(name: str, *arguments: Any, **options: Any) -> None:
    """Draw a macro of parts.html."""
    st.html(part(name, *arguments, **options))


def on_phone() -> bool:
    """Streamlit does not tell a page how wide it is; a phone's browser says that it is one."""
    return "Mobi" in st.context.headers.get("User-Agent", "")


def in_url(key: str) -> dict[str, Any]:
    """The options that keep a control's value in the address."""
    return {"key": key, "bind": "query-params"}


def card(key: str, **options: Any) -> DeltaGenerator:
    return st.container(border=True, key=f"card-{key}", **options)


def spread() -> DeltaGenerator:
    """A row whose first element takes the spare width."""
    return st.container(horizontal=True, vertical_alignment="center")


def open_tab(*labels: str) -> str:
    """Tabs of which only the open one is worked out. Its content goes after them."""
    tabs = st.tabs(labels, on_change="rerun", **in_url("tab"))
    return next(label for label, tab in zip(labels, tabs, strict=True) if tab.open)


def chart(figure: go.Figure, key: str, description: str, *, hovers: bool = True) -> None:
    """Without `hovers`, the browser draws a figure much sooner."""
    # A label stays as wide on a phone, so a wide drawing scrolls instead of shrinking.
    scrolls = (width := figure.layout.meta["min_width"]) > ALWAYS_FITS
    if scrolls:
        st.html(SCROLLING.format(box=f".st-key-scroll-{key}", width=width))
    with st.container(key=f"scroll-{key}") if scrolls else nullcontext():
        config = CONFIG | {"staticPlot": not hovers, "responsive": False}  # Streamlit resizes it
        st.plotly_chart(figure, theme=None, config=config, key=f"chart-{key}", alt=description)


def table(
    name: str, rows: list[Row], columns: dict[str, str], *, empty: str, marked: Collection[str] = ()
) -> None:
    """The first rows, and all of them to download. `empty` says why there are none."""
    if not rows:
        show("notice", empty)
        return
    show("table", rows[:TABLE_ROWS], columns, marked)
    with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        if len(rows) > TABLE_ROWS:
            show("note", f"The first {TABLE_ROWS} of {len(rows):,} rows. The download has all.")
        download(name, lambda: rows)


def download(name: str, rows: Callable[[], list[Row]], label: str = "CSV") -> None:
    """`rows` is called on a click, in another thread, when the page's store is closed again."""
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
    """Times here are on the display clock, which the exports' own format would mark as UTC."""
    return value.isoformat(" ", "seconds") if isinstance(value, datetime) else value


def first_row(key: str, total: int, size: int) -> int:
    """Draws page numbers, and returns how many rows come before the chosen page."""
    pages = math.ceil(total / size)
    if pages <= 1:
        return 0
    with st.container(horizontal=True, horizontal_alignment="center"):
        return (st.pagination(pages, width=340, **in_url(key)) - 1) * size
