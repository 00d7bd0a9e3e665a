"""Tells a graph file's format, and hands it to that format's reader."""

import re
from os import PathLike
from pathlib import Path

from miners._core.graphs import GraphSet
from miners._core.workers import Threads
from miners._files.draft import LabelNames
from miners._files.edge_list import read_csv
from miners._files.graphml import read_graphml
from miners._files.gspan import read_gspan
from miners._files.text import GraphFileError, as_utf8, marked_encoding, opening_of, unpacked_file

_XML = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*<")  # In any encoding.
_GSPAN = re.compile(rb"\s*([#%]|[tve]\s)")
_FIRST_LINE = re.compile(rb"\s*([^\r\n]*)")


def read_graphs(
    path: str | PathLike[str],
    *,
    directed: bool | None = None,
    node_label: str = "label",
    edge_label: str = "label",
    threads: int | None = None,
) -> GraphSet:
    """Read gSpan text (or GraMi's .lg), GraphML or an edge-list CSV, for any of the miners.

    The format is told from the content, which may be compressed with gzip, bzip2 or xz. Labels are
    strings. Edges are undirected unless `directed` or a GraphML file says otherwise. `node_label`
    and `edge_label` name GraphML attributes or CSV columns. gSpan text is read on `threads`
    threads, by default one for each core. A malformed file raises `GraphFileError`, a `ValueError`
    with the line and the cause.
    """
    path, names = Path(path), LabelNames(node_label, edge_label)
    with unpacked_file(path) as file:
        opening = opening_of(file)
        if _XML.match(opening):
            graphs = read_graphml(path, file.read(), directed, names)
        elif _is_csv(path, opening):
            graphs = read_csv(path, as_utf8(path, file.read()).decode(), bool(directed), names)
        elif names != LabelNames():
            raise GraphFileError(path, None, "gSpan files have no named labels to choose from")
        else:
            graphs = read_gspan(path, file, bool(directed), Threads(threads))
    if not len(graphs.vertex_labels):
        raise GraphFileError(path, None, "there is no vertex in this file")
    return graphs


def _is_csv(path: Path, opening: bytes) -> bool:
    if {".csv", ".tsv"} & set(map(str.lower, path.suffixes)):
        return True
    encoding = marked_encoding(opening) or "utf-8"
    text = opening.decode(encoding, "replace").replace("\ufeff", "").encode()
    first_line = _FIRST_LINE.match(text)
    return bool(first_line and re.search(rb"[,;\t|]", first_line[1]) and not _GSPAN.match(text))
