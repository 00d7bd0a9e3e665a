"""Writes requests into the store as Parquet files, one for each UTC day."""

from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.ingest.rows.columns import DictColumn, IndexArray, arrow_texts
from pipeline.ingest.rows.echoes import fold_echoes
from pipeline.ingest.rows.networks import ipv6_subnet, network_of
from pipeline.ingest.rows.privacy import hosts_without_addresses, keyed_hashes, pages_without_client
from pipeline.ingest.rows.requests import RequestBatch
from pipeline.runtime.clock import DAY, to_datetime
from pipeline.store import columns, layout
from pipeline.store.arrays import arrow_numbers
from pipeline.store.cleanup import new_data_file


class ViewFile(NamedTuple):
    """A row of `view_files`."""

    path: str
    day: date
    views: int


class DayTable(NamedTuple):
    """One day's rows as an Arrow table, with the number of page views among them."""

    day: date
    views: int
    table: Any


def day_tables(requests: RequestBatch, source_id: int, key: bytes) -> list[DayTable]:
    """Build a table of the rows to store for each UTC day in the batch."""
    kinds, echoes = fold_echoes(requests)
    stored = np.flatnonzero(kinds.map(bool).array(np.bool_))
    days = requests.times[requests.lines[stored]] // DAY
    order = np.argsort(days, kind="stable")
    is_view = requests.kind.map(lambda kind: kind == columns.VIEW).array(np.bool_)
    tables = []
    for places in np.split(order, np.flatnonzero(np.diff(days[order])) + 1) if len(days) else []:
        rows, day = stored[places], to_datetime(days[places[0]] * DAY).date()
        table = _table(requests, echoes, rows, source_id, key)
        tables.append(DayTable(day, int(is_view[rows].sum()), table))
    return tables


def write_table(rows: DayTable, folder: Path) -> ViewFile:
    """Write a table to a new file in the store's folder. The caller lists it in the database."""
    path = new_data_file(folder, f"{layout.VIEWS}/{rows.day}")
    with (folder / path).open("wb") as file:
        pq.write_table(
            rows.table,
            file,
            compression="zstd",
            use_dictionary=[field.name for field in columns.VIEWS if field.type == pa.string()],
            column_encoding=dict.fromkeys(("time", "position"), "DELTA_BINARY_PACKED"),
            write_statistics=["time", "source_id", "position"],
            store_schema=False,  # Readers then see plain strings, not Arrow's dictionaries.
        )
    return ViewFile(path, rows.day, rows.views)


def _table(
    requests: RequestBatch,
    echoes: DictColumn[str | None],
    rows: IndexArray,
    source_id: int,
    key: bytes,
) -> Any:
    """Build the table of these rows, with their addresses and agents hashed."""
    clients, agents = requests.client.take(rows), requests.agent.take(rows)
    pages = cast(DictColumn[str | None], requests.page)
    arrays = {
        "time": arrow_numbers(requests.times[requests.lines[rows]], pa.timestamp("us")),
        "kind": arrow_texts(requests.kind.take(rows)),
        "visitor": arrow_numbers(keyed_hashes(clients.values, key)[clients.codes], pa.uint64()),
        "agent": _hashed_if_known(agents, key),
        "subnet": _hashed_if_known(clients.map(ipv6_subnet), key),
        "network": arrow_texts(clients.map(network_of)),
        "status": arrow_numbers(requests.status[rows].astype(np.int16)),
        "fetch": arrow_texts(requests.fetch.take(rows)),
        "ending": arrow_texts(requests.ending.take(rows)),
        "bot": arrow_texts(requests.bot.take(rows)),
        "source_id": arrow_numbers(np.full(len(rows), source_id, np.int32), pa.int32()),
        "position": arrow_numbers(requests.positions[rows], pa.int64()),
    }
    sites = {"host": requests.host, "referrer_host": requests.referrer_host, "echo_host": echoes}
    for name, hosts in sites.items():
        arrays[name] = arrow_texts(hosts_without_addresses(hosts.take(rows), clients))
    named = {"page": pages, "referrer": requests.referrer, "campaign": requests.campaign}
    for name, texts in named.items():
        arrays[name] = arrow_texts(pages_without_client(texts.take(rows), clients))
    names = columns.VIEWS.names
    return pa.Table.from_arrays([arrays[name] for name in names], names=names)


def _hashed_if_known(texts: DictColumn[str | None], key: bytes) -> Any:
    """The keyed hash of each row's text, or null where it has none."""
    if not any(texts.values):
        return pa.nulls(len(texts.codes), pa.uint64())
    is_known = np.array(list(map(bool, texts.values)))
    hashes = np.zeros(len(is_known), np.uint64)
    hashes[is_known] = keyed_hashes(list(filter(None, texts.values)), key)
    return arrow_numbers(hashes[texts.codes], pa.uint64(), is_known[texts.codes])
