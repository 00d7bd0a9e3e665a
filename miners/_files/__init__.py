"""Reads graph files into a `GraphSet`. Start at `api.py`.

api.py            `read_graphs`, which detects the format and calls its reader
gspan.py          the reader of gSpan text and GraMi's .lg
gspan_scanner.py  its compiled inner loop
graphml.py        the reader of GraphML
edge_list.py      the reader of edge-list CSV
builder.py        collects named vertices and edges, for the last two
decoding.py       compression, text encodings and line ends
errors.py         `GraphFileError`

To add a format, write a reader that fills `GraphBuilder`s, and detect it in `read_graphs`.
"""

from miners._files.api import read_graphs
from miners._files.errors import GraphFileError

__all__ = ["GraphFileError", "read_graphs"]
