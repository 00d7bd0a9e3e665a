"""The names of the files in a store's folder, its format version, and migration between formats."""

import re
from collections.abc import Mapping
from pathlib import Path

import duckdb

from pipeline.runtime.errors import TroddenError
from pipeline.store.database import Connection, literal, scalar

FORMAT_VERSION = 2
# Pinned, so that a newer DuckDB does not write files that an older one cannot read.
DUCKDB_STORAGE_VERSION = "v1.2.0"

DATABASE = "trodden.duckdb"
KEY = "visitor.key"
LOCK = "writer.lock"
# Says who holds the lock. It is a separate file, because Windows lets nobody read a locked one.
LOCK_HOLDER = "writer.lock.holder"
VIEWS = "views"
SESSIONS = "sessions"
# Each run's unpublished database, scratch files and spilled memory, in a folder of its own.
WORK = "work"
SET_ASIDE = "set-aside"
ERASURES = "forgotten.json"
DISMISSALS = "dismissed.json"
# The latest crawl of the site, and the latest reading of `site_root`.
CRAWLS = "crawls"
OWN_NAMES = (
    *(DATABASE, KEY, LOCK, LOCK_HOLDER, VIEWS, SESSIONS, WORK, SET_ASIDE, ERASURES, CRAWLS),
    *(DISMISSALS, "dismissed.lock", "dismissed.draft"),
)

# A draft that crashes is thrown away, so it needs no write-ahead log.
WRITABLE = f"TYPE duckdb, STORAGE_VERSION '{DUCKDB_STORAGE_VERSION}', RECOVERY_MODE no_wal_writes"

# By format version, the scripts in schema/ that create its new tables, and that alter older ones.
_TABLES = {
    1: ("runs", "ledger", "analysis", "advice"),
    2: ("judgements", "bookkeeping", "template-links", "fixes"),
}
_CHANGES = {2: ("migration-2", "advice-2")}
# The changes that queries rely on. They only add columns to small tables.
_CHANGES_FOR_READERS = {2: ("advice-2",)}


def attach(connection: Connection, file: Path, *, read_only: bool) -> None:
    """Attach a database file under the name `store`, and make it the connection's default."""
    options = "TYPE duckdb, READ_ONLY" if read_only else WRITABLE
    connection.execute(f"ATTACH {literal(file)} AS store ({options}); USE store")


def attach_published(connection: Connection, folder: Path) -> None:
    """Attach the published database read-only. Raises TroddenError if it cannot be used."""
    try:
        attach(connection, folder / DATABASE, read_only=True)
        version = scalar(connection, "SELECT format_version FROM store_info")
    except duckdb.Error as error:
        cause = str(error).splitlines()[0]
        if "Could not set lock" in cause:
            cure = "Close the program that has it open, or open it read-only there."
        elif "Permission denied" in cause:
            cure = "Use the account that writes the store, or give this one read access."
        else:
            cure = (
                "Upgrade Trodden if a newer one wrote it; else restore it from a backup. Without "
                "one, move it away, and `trodden reread LOG...` builds it again from the logs."
            )
        raise TroddenError(f"Cannot open the store in {folder}: {cause}\n{cure}") from error
    if version > FORMAT_VERSION:
        raise TroddenError(
            f"The store in {folder} has format version {version}, from a newer Trodden; this one "
            f"reads up to {FORMAT_VERSION}. Upgrade Trodden, or choose another --store."
        )
    # A reader cannot migrate the store, so it gets the newer tables empty and in memory.
    for script in _scripts(_TABLES, version):
        connection.execute(script.replace("CREATE TABLE", "CREATE TEMP TABLE"))
    # And it gets the newer columns on copies of their tables, which hide the stored ones.
    for script in _scripts(_CHANGES_FOR_READERS, version):
        for table in set(re.findall(r"ALTER TABLE (\w+)", script)):
            connection.execute(f"CREATE TEMP TABLE IF NOT EXISTS {table} AS FROM store.{table}")
        connection.execute(script)


def create_tables(connection: Connection) -> None:
    _run_schema_scripts(connection, 0)
    connection.execute(f"INSERT INTO store_info VALUES ({FORMAT_VERSION})")


def migrate(connection: Connection) -> None:
    """Upgrade a draft database to the current format.

    Parquet files are never migrated: `parquet_source` reads the columns that they lack as null.
    """
    _run_schema_scripts(connection, scalar(connection, "SELECT format_version FROM store_info"))
    connection.execute(f"UPDATE store_info SET format_version = {FORMAT_VERSION}")


def _run_schema_scripts(connection: Connection, version: int) -> None:
    """Run the scripts of every format that is newer than `version`."""
    for script in _scripts(_TABLES, version) + _scripts(_CHANGES, version):
        connection.execute(script)


def _scripts(by_version: Mapping[int, tuple[str, ...]], after: int) -> list[str]:
    """The SQL of the scripts that belong to the formats newer than `after`."""
    folder = Path(__file__).with_name("schema")
    names = [name for added_in, own in by_version.items() if added_in > after for name in own]
    return [(folder / f"{name}.sql").read_text(encoding="utf-8") for name in names]
