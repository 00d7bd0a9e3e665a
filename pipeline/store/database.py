"""Opens DuckDB connections, and has small helpers for querying and inserting."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

Connection = duckdb.DuckDBPyConnection
_SQL_TYPES = {
    pa.bool_(): "BOOLEAN",
    pa.int16(): "SMALLINT",
    pa.int32(): "INTEGER",
    pa.int64(): "BIGINT",
    pa.uint64(): "UBIGINT",
    pa.string(): "VARCHAR",
    pa.timestamp("us"): "TIMESTAMP",
}


def connect(threads: int = 0, memory_mb: int = 0, spill: Path | None = None) -> Connection:
    """Open an in-memory database, to which a store can be attached.

    `duckdb.connect(path)` is avoided: while the process has another connection to that path, it
    keeps showing the file that a run has replaced. A limit of 0 leaves DuckDB's default. Work that
    exceeds the memory limit goes to the folder `spill`, if one is given.
    """
    config: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "temp_directory": str(spill or ""),
    }
    if threads:
        config["threads"] = threads
    if memory_mb:
        config["memory_limit"] = f"{memory_mb}MB"
    connection = duckdb.connect(config=config)
    connection.execute("SET enable_progress_bar = false")
    return connection


def literal(text: str | Path) -> str:
    """Quote text as an SQL string literal, for the places where SQL takes no parameter."""
    return "'" + str(text).replace("'", "''") + "'"


def parquet_source(paths: Sequence[Path], schema: pa.Schema | None = None) -> str:
    """SQL to put after FROM that reads exactly these Parquet files.

    Wildcards and `=` in the paths have no special meaning. Columns of `schema` that a file from an
    earlier release lacks are read as null.
    """
    escaped = ("".join(f"[{c}]" if c in "*?[" else c for c in str(path)) for path in paths)
    files = f"read_parquet([{', '.join(map(literal, escaped))}], hive_partitioning = false"
    if schema is None:
        return f"{files})"
    nulls = ", ".join(f'NULL::{_sql_type(field.type)} AS "{field.name}"' for field in schema)
    return f"(SELECT {nulls} WHERE false UNION ALL BY NAME FROM {files}, union_by_name = true))"


def _sql_type(kind: pa.DataType) -> str:
    return f"{_sql_type(kind.value_type)}[]" if pa.types.is_list(kind) else _SQL_TYPES[kind]


def rows(connection: Connection, sql: str, parameters: Any = None) -> list[dict[str, Any]]:
    """Run a query, and return each row as a dict keyed by column name."""
    result = connection.execute(sql, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def scalar(connection: Connection, sql: str, parameters: Any = None) -> Any:
    """Run a query, and return the first value of its first row, or None if it has no rows."""
    # `fetchone` would leave the result unfinished, and the connection busy.
    found = connection.execute(sql, parameters).fetchall()
    return found[0][0] if found else None


def append(connection: Connection, table: str, new_rows: pa.Table | list[dict[str, Any]]) -> None:
    """Insert rows by column name. Far quicker than `executemany`."""
    if not len(new_rows):
        return
    insert = f"INSERT INTO {table} BY NAME SELECT"
    if isinstance(new_rows, list):
        # As JSON, because turning a list into Arrow imports pandas, which is slow to load.
        described = connection.execute(f"DESCRIBE {table}").fetchall()
        types = {name: kind for name, kind, *_ in described if name in new_rows[0]}
        texts = [json.dumps(new_rows, default=str), json.dumps([types])]
        connection.execute(f"{insert} unnest(from_json_strict(?, ?), max_depth := 2)", texts)
    else:
        connection.register("new_rows", new_rows)
        connection.execute(f"{insert} * FROM new_rows")
        connection.unregister("new_rows")
