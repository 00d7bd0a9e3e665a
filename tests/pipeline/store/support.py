"""Looks into the store that the `trodden` fixture writes."""

from pathlib import Path

import duckdb

from pipeline.store.reading import read_store

STORE = Path("trodden-store")


def write_log(name, lines):
    Path(name).write_text("".join(lines), encoding="utf-8")
    return name


def contents(folder=STORE):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def view_files(folder=STORE):
    return sorted((folder / "views").rglob("*.parquet"))


def lasting_tables(folder=STORE):
    """The rows of the tables that are kept from run to run, by table."""
    with read_store(folder) as store:
        tables = ("daily_totals", "link_history", "line_counts")
        return {name: store.db.execute(f"FROM {name} ORDER BY ALL").fetchall() for name in tables}


def all_text(folder=STORE):
    """Every file's bytes, and every value in the database and in the Parquet files."""
    found = [data.decode("latin-1") for data in contents(folder).values()]
    with read_store(folder) as store:
        for (table,) in store.db.execute("SHOW TABLES").fetchall():
            found.append(repr(store.db.execute(f"FROM {table}").fetchall()))
    with duckdb.connect() as db:
        found += [repr(db.read_parquet(str(file)).fetchall()) for file in folder.rglob("*.parquet")]
    return "\n".join(found)
