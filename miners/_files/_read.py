"""Tells a graph file's format, and hands it to that format's reader."""

from os import PathLike
from pathlib import Path

from miners._files._gspan import read_gspan
from miners._files._text import as_utf8, unpacked_bytes
from miners._graphs import GraphSet


def read_graphs(path: str | PathLike[str], *, directed: bool = False) -> GraphSet:
    """Read gSpan text."""
    path = Path(path)
    return read_gspan(path, as_utf8(path, unpacked_bytes(path)), directed)
