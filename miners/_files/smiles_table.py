"""Splits a SMILES file into rows, and finds the column with the molecules."""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

from miners._files.edge_list import csv_rows
from miners._files.errors import GraphFileError
from miners._files.formats import SMILES_TITLE

# A line number, a molecule as text, and its other fields by name.
Record = tuple[int, str, dict[str, str]]
# ChemAxon's extensions follow a SMILES between bars, and may hold commas.
_EXTENSION = re.compile(r"(?m)(?<=\S) \|[^|\n]*\|")


def smiles_records(path: Path, text: str, is_smiles: Callable[[str], bool]) -> Iterator[Record]:
    """The first row is a header if it has a title such as "smiles". Else columns go by number."""
    rows = _rows(path, _EXTENSION.sub("", text))
    if (first := next(rows, None)) is None:
        return
    titles = first[1]
    columns = [place for place, title in enumerate(titles) if SMILES_TITLE.fullmatch(title)]
    if not columns:
        columns = [place for place, field in enumerate(titles) if is_smiles(field)] or [0]
        titles, rows = [], chain([first], rows)
    for line, fields in rows:
        if columns[0] >= len(fields) or not fields[columns[0]]:
            raise GraphFileError(path, line, "this row has no SMILES: remove it")
        names = titles or [str(number + 1) for number in range(len(fields))]
        yield line, fields[columns[0]], dict(zip(names, fields, strict=False))


def _rows(path: Path, text: str) -> Iterator[tuple[int, list[str]]]:
    """Columns are separated as in a CSV file if the first row is, and otherwise by any space."""
    lines = [
        (number, line)
        for number, line in enumerate(map(str.strip, text.split("\n")), 1)
        if line and not line.startswith("#")
    ]
    first = lines[0][1] if lines else ""
    has_header = any(
        SMILES_TITLE.fullmatch(word.strip('" ')) for word in re.split("[,;\t|]", first)
    )
    if re.match(r'\S*[,;]|"|sep=', first) or (has_header and re.search("[,;\t|]", first)):
        return csv_rows(path, text)
    separator = "\t" if "\t" in first and " " not in first.partition("\t")[0] else None
    return ((number, list(map(str.strip, line.split(separator)))) for number, line in lines)
