"""Takes the columns of logs that name their fields: objects of JSON, and rows under a header."""

import csv
import json
import re
from collections.abc import Iterator
from typing import Any

from pipeline.ingest.inference.columns import Column
from pipeline.log_formats import fields
from pipeline.log_formats.headers import SEPARATORS, W3C_HEADER, header_layouts

_MAX_KEYS = 500
_OBJECT_START = re.compile(r'\{\s*"')
# An inferred key is stored, so it must hold no address.
_UNFIT_KEY = re.compile(r"\d+\.\d+\.\d+|:\w*:|^.{200}")


def are_objects(texts: list[str]) -> bool:
    return 2 * sum(bool(_OBJECT_START.match(text)) for text in texts) > len(texts)


def json_columns(texts: list[str], keys: dict[str, str]) -> list[Column]:
    """A column for each path of keys in the objects. `keys` is the `json_keys` in force."""
    records = [_values_by_path(text) for text in texts]
    paths = list(dict.fromkeys(path for record in records for path in record))[:_MAX_KEYS]
    columns = [
        Column([record.get(path, "") for record in records], path)
        for path in paths
        if path.isprintable() and not _UNFIT_KEY.search(path)
    ]
    ranked = fields.ranked_names(keys)
    named = [
        (ranked[name], c) for c in columns if (name := fields.normalised_name(c.name)) in ranked
    ]
    taken = set()
    for (field, _), column in sorted(named, key=lambda pair: (not any(pair[1].values), pair[0])):
        if field not in taken:
            column.known = field
            taken.add(field)
    return columns


def table_columns(texts: list[str], header: str, keys: dict[str, str]) -> list[Column]:
    """A column for each name in a CSV header or a W3C `#Fields:` line."""
    if header.startswith(W3C_HEADER):
        names, separator = header.split()[1:], "\t" if "\t" in texts[0] else " "
    else:
        separator = max(SEPARATORS, key=header.count)
        names = cells_of(header, separator)
    rows = [cells_of(text, separator) for text in texts]
    columns = [
        Column([row[place].strip() if place < len(row) else "" for row in rows], name)
        for place, name in enumerate(names[:_MAX_KEYS])
    ]
    known = fields.fields_for_names(names, keys)
    for layout in header_layouts(header, keys)[:1]:
        known = [step.field for step in layout.steps]
    for column, field in zip(columns, known, strict=False):
        column.known = None if field == fields.IGNORED else field
    return columns


def cells_of(row: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([row], delimiter=separator, skipinitialspace=separator != " "), [])
    except csv.Error:
        return []


def _values_by_path(text: str) -> dict[str, str]:
    """An object's values by their dotted paths. As in the scanner, an array's first one counts."""
    source = text.encode("latin-1").decode("utf-8", "replace").rstrip(", \t")
    values: dict[str, str] = {}
    try:
        # nginx writes \x22 where JSON has no such escape.
        source = re.sub(r"\\(?:(\\)|x)", lambda found: r"\\" if found[1] else r"\\x", source)
        record = json.loads(source, strict=False, parse_float=str, parse_int=str)
        for path, value in _leaves(record, ""):
            values[path] = values.get(path) or value.encode("utf-8", "replace").decode("latin-1")
    except (ValueError, RecursionError):
        return {}
    return values


def _leaves(value: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(inner, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for item in value:
            yield from _leaves(item, path)
    else:
        yield path, "" if value is None else str(value)
