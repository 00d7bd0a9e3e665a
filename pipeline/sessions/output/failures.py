"""Counts the requests that went wrong for people: missing pages and files, errors, redirects.

This reads the stored rows again, because the passes see only clients that viewed a page, and a
person who follows a dead link from elsewhere often asks for nothing more.
"""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

import numpy as np

from pipeline.ingest.urls import ASSET_FILES, ASSET_FOLDERS, is_asset
from pipeline.runtime.clock import SECOND, to_micros
from pipeline.sessions.arrays import Numbers
from pipeline.sessions.model import Failure, FailureKind
from pipeline.sessions.output import failure_queries as queries
from pipeline.sessions.pages import PageNamer, is_document
from pipeline.sessions.shards import HITS
from pipeline.sessions.urls.roles import Role, is_sought_by_scanners, known_role
from pipeline.sessions.window import AnalysisWindow, files_since
from pipeline.settings.combined import Settings
from pipeline.store import columns
from pipeline.store.arrays import arrow_table
from pipeline.store.database import Connection, append, connect, parquet_source, rows, scalar
from pipeline.store.writing import Transaction

# Browsers and their tools ask for these of their own accord, though no page names them.
_UNINVITED = ("/favicon.", "/apple-touch-icon", "/browserconfig.xml", "/crossdomain.xml")
_SEARCH_MICROS = 600 * SECOND


class ClientStandings(NamedTuple):
    """What the passes found of the clients that viewed a page: a value of `queries.Standing`."""

    client: Numbers
    standing: Numbers


def count_failures(
    transaction: Transaction,
    settings: Settings,
    window: AnalysisWindow | None,
    namer: PageNamer,
    shards: list[ClientStandings],
) -> list[Failure]:
    """The window's failures, those that most visitors met first."""
    if not (paths := files_since(transaction, window)):
        return []
    files = parquet_source(paths, columns.VIEWS)
    if not scalar(transaction.db, f"SELECT count(*) FROM {files} WHERE {queries.IS_SETBACK}"):
        return []
    nobody = ClientStandings(np.zeros(0, np.uint64), np.zeros(0, np.int8))
    standings = ClientStandings._make(map(np.concatenate, zip(nobody, *shards, strict=True)))
    start = to_micros(window.start if window and window.is_cut else datetime.min)
    general, keep_bots = settings.general, settings.sessions.keep_bots
    with connect(general.threads, general.memory_mb, transaction.scratch / "failures") as db:
        db.execute(HITS.format(files=files, shards=1, shard=0))
        db.register("standings", arrow_table(standings._asdict()))
        db.execute(queries.SETBACKS, [start, keep_bots])
        db.execute(queries.WITHOUT_FLOODS)
        _describe_urls(db, namer)
        db.execute(queries.FAILURES, [keep_bots])
        sources = defaultdict(list)
        for kind, target, source, visitors in db.execute(queries.SOURCES).fetchall():
            sources[kind, target].append((source, visitors))
        found = rows(db, queries.TOTALS, [_SEARCH_MICROS])
    for row in found:
        row |= {"kind": FailureKind(row["kind"]), "sources": sources[row["kind"], row["target"]]}
    return [Failure(**row) for row in found]


def _describe_urls(db: Connection, namer: PageNamer) -> None:
    """Fill the table `urls`, for each address that failed and each referrer of such a request."""
    db.execute(queries.URLS)
    described = [
        {
            "host": host,
            "page": page,
            "is_ours": (is_ours := not host or namer.is_internal(host)),
            "name": namer.name(host, page) if is_ours else None,
            "is_probe": is_sought_by_scanners(page) and not is_asset(page),
            "is_wanted": _is_wanted(page),
            "is_document": is_document(page),
        }
        for host, page in db.execute(queries.DISTINCT_URLS).fetchall()
    ]
    append(db, "urls", described)


def _is_wanted(path: str) -> bool:
    """Whether a person or a page wants what is at this path, and not only a program."""
    if not is_asset(path):
        return known_role(path) == Role.PAGE
    is_uninvited = path.startswith((*_UNINVITED, *ASSET_FOLDERS)) or path in ASSET_FILES
    return not (is_uninvited or path.endswith(".map"))
