"""Rewrites a Parquet file as CSV with a header, as a stream, so that the scanner can read it."""

from collections.abc import Iterator
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.ingest.files.problems import UNRECOGNISED, UnusableLogError, damaged

MAGIC = b"PAR1"
_ROWS_AT_ONCE = 4096


def csv_blocks(file: IO[bytes]) -> Iterator[bytes]:
    """Yield the text in blocks. Nested fields become columns; lists and maps are left out."""
    import pyarrow.csv  # Few runs need it.

    try:
        batches = pq.ParquetFile(file).iter_batches(_ROWS_AT_ONCE, use_threads=False)
        for number, batch in enumerate(batches):
            text = pa.BufferOutputStream()
            options = pyarrow.csv.WriteOptions(include_header=not number)
            pyarrow.csv.write_csv(_as_text(pa.Table.from_batches([batch])), text, options)
            yield text.getvalue().to_pybytes()
    except pa.ArrowNotImplementedError as error:
        problem = "is a Parquet file with a kind of column or compression that cannot be read"
        raise UnusableLogError(UNRECOGNISED, problem, "Export it as CSV or JSON.") from error
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise damaged("Parquet file") from error


def _as_text(table: pa.Table) -> pa.Table:
    """The table with only flat columns, whose values hold no line ends."""
    import pyarrow.compute as pc

    while any(pa.types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_timestamp(column.type) and column.type.tz:
            column = column.cast(pa.timestamp(column.type.unit, "UTC"))
        if not pa.types.is_nested(column.type):
            text = column if pa.types.is_binary(column.type) else column.cast(pa.string())
            text = pc.replace_substring(pc.replace_substring(text, "\n", " "), "\r", " ")
            columns[name] = text.combine_chunks().view(pa.string())
    return pa.table(columns)
