"""Reads an edge list: a header, and then one edge a row."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from miners._core.graphs import GraphSet
from miners._files.draft import BY_ID, Draft, LabelNames, packed
from miners._files.text import GraphFileError

# Blank lines and rows, comments and Excel's "sep=;", and then the header.
_HEAD = re.compile(r"(?:(?:[ \t,;|]*|#.*|sep=.)\n)*(.*)")
_SOURCES, _TARGETS = ("source", "from", "src"), ("target", "to", "dst")
ABSENT = -1


class _Columns(NamedTuple):
    """Where each field is in a row. An ABSENT one reads the empty field added to every row."""

    graph: int
    source: int
    target: int
    source_label: int
    target_label: int
    edge_label: int


def read_csv(path: Path, text: str, directed: bool, names: LabelNames) -> GraphSet:
    rows = _rows(path, text)
    drafts: dict[str, Draft] = defaultdict(Draft)
    line, header = next(rows, (1, []))
    try:
        columns = _columns_of(header, names)
        for line, row in rows:  # noqa: B007 (the error below names the line)
            if len(row) < len(header) or any(row[len(header) :]):
                raise ValueError(f"the header has {len(header)} fields, but this row {len(row)}")
            row.append("")
            _add_row(drafts[row[columns.graph]], row, columns)
    except GraphFileError:
        raise
    except ValueError as error:
        raise GraphFileError(path, line, str(error)) from None
    return packed(list(drafts.values()), directed)


def _rows(path: Path, text: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything, each with the line on which it starts."""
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


def _columns_of(header: list[str], names: LabelNames) -> _Columns:
    def plain(name: str) -> str:
        return re.sub(r"[\s_-]", "", name).lower()

    def find(*choices: str) -> int:
        for choice in map(plain, choices):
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
            )
        return column

    titles = list(map(plain, header))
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
    return _Columns._make([find("graph", "graph_id"), *ends, *label_columns, edge_label])


def _add_row(draft: Draft, row: list[str], columns: _Columns) -> None:
    source, target = row[columns.source], row[columns.target]
    if not source:
        raise ValueError("the source is empty")
    if columns.graph != ABSENT and not row[columns.graph]:
        raise ValueError("the graph is empty: name it in every row")
    _label(draft, source, row[columns.source_label])
    if target:
        _label(draft, target, row[columns.target_label])
        draft.add_edge(source, target, row[columns.edge_label])
    elif row[columns.target_label] or row[columns.edge_label]:
        raise ValueError("the target is empty, but the row has a label for it or for the edge")


def _label(draft: Draft, vertex: str, label: str) -> None:
    if vertex not in draft.positions:
        # pandas writes 1 as 1.0 in a column that has gaps, which would split the vertex in two.
        twin = vertex.removesuffix(".0") if vertex.endswith(".0") else f"{vertex}.0"
        if twin in draft.positions:
            raise ValueError(f"vertex {vertex!r} is written {twin!r} above: spell it one way")
    position = draft.position_of(vertex)
    known = draft.labels[position]
    if known and label and known != label:
        raise ValueError(f"vertex {vertex!r} has the label {label!r} here, but {known!r} above")
    draft.labels[position] = known or label
