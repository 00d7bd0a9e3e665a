"""Writes an export as JSON Lines, JSON, CSV or Parquet."""

import csv
import io
import json
from collections.abc import Iterator
from datetime import date, datetime
from typing import IO, Any

import pyarrow as pa

from pipeline.runtime.text import spreadsheet_safe


def write_rows(table: pa.RecordBatchReader, format_name: str, output: IO[bytes]) -> None:
    """Write `table` as "jsonl", "json", "csv" or "parquet", and leave `output` open."""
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
    """Encode as JSON, by default in ASCII, so that no page's name can control a terminal."""
    return json.dumps(value, default=_iso, ensure_ascii=ascii_only)


def _iso(time: date) -> str:
    return time.isoformat() + ("Z" if isinstance(time, datetime) else "")


def _rows(table: pa.RecordBatchReader) -> Iterator[dict[str, Any]]:
    """Yield the rows as dicts, with each pattern's edges as [source, target, label] lists."""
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
