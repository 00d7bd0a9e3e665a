"""Writes an export's rows, a batch at a time."""

import csv
import io
import json
from collections.abc import Iterator
from datetime import date, datetime
from typing import IO, Any

import pyarrow as pa

from pipeline.runtime.text import spreadsheet_safe


def write_rows(table: pa.RecordBatchReader, format_name: str, output: IO[bytes]) -> None:
    if format_name == "parquet":
        import pyarrow.parquet as pq

        with pq.ParquetWriter(output, table.schema) as writer:
            for batch in table:
                writer.write_batch(batch)
        return
    text = io.TextIOWrapper(output, "utf-8", newline="")
    try:
        if format_name == "jsonl":
            text.writelines(to_json(row) + "\n" for row in _rows(table))
        elif format_name == "json":
            text.write(to_json(list(_rows(table))) + "\n")
        else:
            sheet = csv.writer(text, lineterminator="\n")
            sheet.writerow(table.schema.names)
            sheet.writerows(map(_cell, row.values()) for row in _rows(table))
    finally:
        text.detach()


def to_json(value: Any, *, ascii_only: bool = True) -> str:
    """ASCII by default, so that no character of a page's name can act on a terminal."""
    return json.dumps(value, default=_iso, ensure_ascii=ascii_only)


def _iso(moment: date) -> str:
    return moment.isoformat() + ("Z" if isinstance(moment, datetime) else "")


def _rows(table: pa.RecordBatchReader) -> Iterator[dict[str, Any]]:
    for batch in table:
        for row in batch.to_pylist(maps_as_pydicts="strict"):
            for pattern in (row, row.get("body"), row.get("head")):
                if pattern and "edges" in pattern:
                    pattern["edges"] = [list(edge.values()) for edge in pattern["edges"]]
            yield row


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        value = to_json(value, ascii_only=False)
    if isinstance(value, date):
        return _iso(value)
    return spreadsheet_safe(value) if isinstance(value, str) else value
