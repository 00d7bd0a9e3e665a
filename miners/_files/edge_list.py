"""Reads an edge-list CSV file: a header, and then one edge in each row."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from miners._core.graphs import GraphSet
from miners._core.input_checks import possible_labels
from miners._files.builder import BY_ID, GraphBuilder, LabelNames, pack_graphs
from miners._files.errors import FORMATS_READ, GraphFileError
from miners._files.labels import plain_title, warn_of_unused

# Skips blank lines and rows, comments and Excel's "sep=;", and captures the header.
_HEAD = re.compile(r"(?:(?:[ \t,;|]*|#.*|sep=.)\n)*(.*)")
_SOURCES, _TARGETS = ("source", "from", "src"), ("target", "to", "dst")
_END_TITLE = re.compile(rf"(?i)(?:{'|'.join(_SOURCES + _TARGETS)})[\s_-](.+)")
ABSENT = -1


class _CsvColumns(NamedTuple):
    """The index of each field in a row. ABSENT points at an empty field appended to every row."""

    graph: int
    source: int
    target: int
    source_label: int
    target_label: int
    edge_label: int


def read_csv(path: Path, text: str, directed: bool, names: LabelNames) -> GraphSet:
    rows = csv_rows(path, text)
    builders: dict[str, GraphBuilder] = defaultdict(GraphBuilder)
    line, header = next(rows, (1, []))
    try:
        columns = _columns_of(header, names)
        for line, row in rows:  # noqa: B007 (the error below names the line)
            if len(row) < len(header) or any(row[len(header) :]):
                raise ValueError(f"the header has {len(header)} fields, but the row has {len(row)}")
            row.append("")
            _add_row(builders[row[columns.graph]], row, columns)
    except GraphFileError:
        raise
    except ValueError as error:
        raise GraphFileError(path, line, str(error)) from None
    graphs = pack_graphs(list(builders.values()), directed)
    _warn_of_unused_columns(path, graphs, [t for c, t in enumerate(header) if c not in columns])
    return graphs


def _warn_of_unused_columns(path: Path, graphs: GraphSet, titles: list[str]) -> None:
    """Warn if the nodes or the edges have no labels, though an unused column may hold them."""
    by_end = [_END_TITLE.fullmatch(title) for title in titles]
    of_nodes = {found[1] for found in by_end if found}
    of_edges = [title for title, found in zip(titles, by_end, strict=True) if title and not found]
    for kind, labels, idle in (
        ("node", graphs.vertex_label_names, of_nodes),
        ("edge", graphs.edge_label_names, of_edges),
    ):
        if list(labels) == [""] and (choices := possible_labels(idle)):
            warn_of_unused(path, kind, f"no {kind} has a label", choices)


def csv_rows(path: Path, text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that is not blank, header first, with the number of its first line.

    The delimiter is whichever of comma, semicolon, tab and bar the header has most of.
    """
    head = _HEAD.match(text)
    assert head
    first_line = line = text.count("\n", 0, head.start(1)) + 1
    delimiter = max(",;\t|", key=head[1].count)
    lines = io.StringIO(text[head.start(1) :])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            if any(fields := list(map(str.strip, row))):
                yield line, fields
            line = first_line + reader.line_num
    except csv.Error as error:
        raise GraphFileError(path, line, f"a quotation mark is out of place ({error})") from None


def _columns_of(header: list[str], names: LabelNames) -> _CsvColumns:
    """Find the columns by their titles, ignoring case, spaces, hyphens and underscores."""

    def find(*choices: str) -> int:
        for choice in map(plain_title, choices):
            if titles.count(choice) > 1:
                raise ValueError(f"two columns are called {header[titles.index(choice)]!r}")
            if choice in titles:
                return titles.index(choice)
        return ABSENT

    def require(*choices: str) -> int:
        if (column := find(*choices)) == ABSENT:
            raise ValueError(
                f"the header has no {choices[0]!r} column: an edge list starts with a line "
                "such as source,target,label,source_label,target_label,graph"
                + (f". {FORMATS_READ}" if choices[0] == "source" else "")
            )
        return column

    titles = list(map(plain_title, header))
    ends = [require(*side, *(f"{name}_id" for name in side)) for side in (_SOURCES, _TARGETS)]
    labels = [[f"{name}_{names.node}" for name in side] for side in (_SOURCES, _TARGETS)]
    if names.node == BY_ID:
        label_columns = ends
    elif names.node == LabelNames().node and find(*labels[0], *labels[1]) == ABSENT:
        label_columns = [ABSENT, ABSENT]
    else:
        label_columns = [require(*choices) for choices in labels]
    find_edge_label = find if names.edge == LabelNames().edge else require
    edge_label = find_edge_label(names.edge, f"edge_{names.edge}")
    return _CsvColumns._make([find("graph", "graph_id"), *ends, *label_columns, edge_label])


def _add_row(builder: GraphBuilder, row: list[str], columns: _CsvColumns) -> None:
    """Add a row's edge and its ends to the graph, or only its source if it has no target."""
    source, target = row[columns.source], row[columns.target]
    if not source:
        raise ValueError("the source is empty")
    if columns.graph != ABSENT and not row[columns.graph]:
        raise ValueError("the graph column is empty: name the graph in every row")
    _set_label(builder, source, row[columns.source_label])
    if target:
        _set_label(builder, target, row[columns.target_label])
        builder.add_edge(source, target, row[columns.edge_label])
    elif row[columns.target_label] or row[columns.edge_label]:
        raise ValueError("the target is empty, but the row has a label for it or for the edge")


def _set_label(builder: GraphBuilder, vertex: str, label: str) -> None:
    """Label a vertex, adding it if it is new. Raise ValueError if an earlier row disagrees."""
    if vertex not in builder.positions:
        # pandas writes 1 as 1.0 in a column that has gaps, which would split the vertex in two.
        variant = vertex.removesuffix(".0") if vertex.endswith(".0") else f"{vertex}.0"
        if variant in builder.positions:
            raise ValueError(f"vertex {vertex!r} is written {variant!r} above: spell it one way")
    position = builder.position_of(vertex)
    known = builder.labels[position]
    if known and label and known != label:
        raise ValueError(f"vertex {vertex!r} has the label {label!r} here, but {known!r} above")
    builder.labels[position] = known or label
