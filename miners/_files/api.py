"""`read_graphs`, which detects a graph file's format and hands the file to that format's reader."""

from os import PathLike
from pathlib import Path
from typing import IO

from miners._core.graphs import GraphSet
from miners._core.workers import Threads
from miners._files.both_ways import merge_both_ways, warn_of_both_ways
from miners._files.builder import LabelNames
from miners._files.declared import DeclaredGraphs
from miners._files.decoding import as_utf8, open_decompressed, peek
from miners._files.edge_list import read_csv
from miners._files.errors import FORMATS_READ, GraphFileError
from miners._files.formats import ZIP_START, Format, detect_format
from miners._files.gexf import read_gexf
from miners._files.gml import read_gml
from miners._files.graphml import read_graphml
from miners._files.gspan import read_gspan
from miners._files.molecules import read_molecules
from miners._files.node_link import read_node_link
from miners._files.snap import read_snap
from miners._files.tudataset import read_tudataset
from miners._files.xml_events import xml_events

_WITH_FIXED_LABELS = {"gspan": "gSpan", "tudataset": "TUDataset", "sdf": "SDF", "smiles": "SMILES"}


def read_graphs(
    path: str | PathLike[str],
    *,
    directed: bool | None = None,
    node_label: str = "label",
    edge_label: str = "label",
    class_label: str | None = None,
    threads: int | None = None,
) -> GraphSet:
    r"""Read the graphs in a file, or in a TUDataset folder.

    The formats are gSpan text (also GraMi's and SPMF's), GraphML, GEXF, GML, node-link JSON,
    edge-list CSV, SNAP edge lists and TUDataset; and, if RDKit is installed, SDF and SMILES. The
    format is detected from the content, which may be compressed with gzip, bzip2 or xz, and from
    the file's name.

    Parameters
    ----------
    path : str or path-like
        The file, which may be a pipe, or the folder.
    directed : bool, optional
        Whether edges are directed. By default they are not, unless the file says so.
    node_label, edge_label : str, default "label"
        The attributes or columns that hold the labels. In a CSV file, `node_label="kind"` reads
        `source_kind` and `target_kind`. `node_label="id"` labels each vertex with its id. gSpan,
        TUDataset and molecule files take only the defaults.
    class_label : str, optional
        The SDF property, or the column of a SMILES file, that holds each molecule's class. The
        classes of a TUDataset are read without it.
    threads : int, optional
        How many threads read gSpan text. By default, one for each core.

    Returns
    -------
    GraphSet
        The graphs in the file's order, in a form that every miner takes. Labels are strings.
        Vertex ids are integers if all in the file are, and otherwise strings; so are classes.

    Raises
    ------
    GraphFileError
        If the file is malformed or in no known format, has no vertex, lacks a label that was asked
        for by name, or needs RDKit and that is not installed.
    OSError
        If the file cannot be opened or read.

    Warns
    -----
    UserWarning
        If the file seems to have labels that were not read, or lists undirected edges in both
        directions.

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
    if path.is_dir():
        _check_options(path, "tudataset", directed, names, class_label)
        graphs = read_tudataset(path, bool(directed))
    else:
        with open_decompressed(path) as file:
            kind = detect_format(path, peek(file))
            _check_options(path, kind, directed, names, class_label)
            graphs = _read(path, file, kind, directed, names, class_label, Threads(threads))
    if not len(graphs.vertex_labels):
        raise GraphFileError(path, None, "there is no vertex in this file")
    return graphs


def _check_options(
    path: Path, kind: Format, directed: bool | None, names: LabelNames, class_label: str | None
) -> None:
    """Refuse the options that this format would have to ignore."""
    has_molecules = kind in ("sdf", "smiles")
    if kind in _WITH_FIXED_LABELS and names != LabelNames():
        cause = f"{_WITH_FIXED_LABELS[kind]} files have no named labels to choose from"
    elif class_label is not None and not has_molecules:
        cause = "class_label is only for SDF and SMILES files: leave it out"
    elif directed and has_molecules:
        cause = "bonds have no direction: read molecules as undirected"
    else:
        return
    raise GraphFileError(path, None, cause)


def _read(
    path: Path,
    file: IO[bytes],
    kind: Format,
    directed: bool | None,
    names: LabelNames,
    class_label: str | None,
    threads: Threads,
) -> GraphSet:
    def text() -> str:
        return as_utf8(path, file.read()).decode()

    if kind == "tudataset":
        return read_tudataset(
            path, bool(directed), file if peek(file).startswith(ZIP_START) else None
        )
    if kind in ("sdf", "smiles"):
        return read_molecules(path, text(), kind == "sdf", class_label)
    if kind == "snap":
        graphs = read_snap(path, text(), directed, names)
    elif kind == "gspan":
        graphs = read_gspan(path, file, bool(directed), threads)
    elif kind == "csv":
        graphs = read_csv(path, text(), bool(directed), names)
    else:
        declared = DeclaredGraphs(path, directed, names)
        if kind == "xml":
            _read_xml(file.read(), declared)
        else:
            (read_gml if kind == "gml" else read_node_link)(text(), declared)
        graphs = declared.finish()
    # SNAP's undirected graphs often list each edge both ways. Elsewhere that may mean two edges.
    warn_of_both_ways(path, graphs, merged=kind == "snap")
    return merge_both_ways(graphs) if kind == "snap" else graphs


def _read_xml(content: bytes, graphs: DeclaredGraphs) -> None:
    events = xml_events(graphs.path, content)
    root, _, graphs.line = next(events)
    if root.tag not in ("graphml", "gexf"):
        cause = f"this XML is not GraphML or GEXF: it starts with <{root.tag}>"
        raise graphs.error(f"{cause}. {FORMATS_READ}")
    (read_graphml if root.tag == "graphml" else read_gexf)(events, graphs)
