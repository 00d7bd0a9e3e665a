"""`read_graphs`, which detects a graph file's format and hands the file to that format's reader."""

import re
from os import PathLike
from pathlib import Path

from miners._core.graphs import GraphSet
from miners._core.workers import Threads
from miners._files.builder import LabelNames
from miners._files.decoding import as_utf8, bom_encoding, open_decompressed, peek
from miners._files.edge_list import read_csv
from miners._files.errors import GraphFileError
from miners._files.graphml import read_graphml
from miners._files.gspan import read_gspan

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
    r"""Read the graphs in a gSpan, GraMi .lg, GraphML or edge-list CSV file.

    The format is detected from the content, which may be compressed with gzip, bzip2 or xz. A file
    named .csv or .tsv is read as an edge list unless it is XML.

    Parameters
    ----------
    path : str or path-like
        The file, which may be a pipe.
    directed : bool, optional
        Whether edges are directed. By default they are not, unless a GraphML file says so.
    node_label, edge_label : str, default "label"
        The GraphML attributes or CSV columns that hold the labels. In a CSV file,
        `node_label="kind"` reads `source_kind` and `target_kind`. `node_label="id"` labels each
        vertex with its id. gSpan files take only the defaults.
    threads : int, optional
        How many threads read gSpan text. By default, one for each core.

    Returns
    -------
    GraphSet
        The graphs in the file's order, in a form that every miner takes. Labels are strings.
        Vertex ids are integers if all in the file are, and otherwise strings.

    Raises
    ------
    GraphFileError
        If the file is malformed, has no vertex, or lacks a label that was asked for by name.
    OSError
        If the file cannot be opened or read.

    References
    ----------
    .. [1] "Graph files and `trodden mine`", docs/miners/files.md, which describes each format.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from miners import read_graphs
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "molecules.gsp")
    ...     _ = path.write_text("t # 0\nv 0 C\nv 1 O\ne 0 1 double\n")
    ...     graphs = read_graphs(path)
    >>> [graph] = graphs.to_networkx()
    >>> dict(graph.nodes(data="label")), list(graph.edges(data="label"))
    ({0: 'C', 1: 'O'}, [(0, 1, 'double')])
    """
    path, names = Path(path), LabelNames(node_label, edge_label)
    with open_decompressed(path) as file:
        start = peek(file)
        if _XML.match(start):
            graphs = read_graphml(path, file.read(), directed, names)
        elif _is_csv(path, start):
            graphs = read_csv(path, as_utf8(path, file.read()).decode(), bool(directed), names)
        elif names != LabelNames():
            raise GraphFileError(path, None, "gSpan files have no named labels to choose from")
        else:
            graphs = read_gspan(path, file, bool(directed), Threads(threads))
    if not len(graphs.vertex_labels):
        raise GraphFileError(path, None, "there is no vertex in this file")
    return graphs


def _is_csv(path: Path, start: bytes) -> bool:
    """Whether the name ends like an edge list's, or the first line looks like a CSV header."""
    if {".csv", ".tsv"} & set(map(str.lower, path.suffixes)):
        return True
    encoding = bom_encoding(start) or "utf-8"
    text = start.decode(encoding, "replace").replace("\ufeff", "").encode()
    first_line = _FIRST_LINE.match(text)
    return bool(first_line and re.search(rb"[,;\t|]", first_line[1]) and not _GSPAN.match(text))
