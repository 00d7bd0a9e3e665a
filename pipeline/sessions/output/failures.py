"""Counts the requests that went wrong for people: missing pages and files, errors, redirects.

This reads the stored rows again, because the passes see only clients that viewed a page, and a
person who follows a dead link from elsewhere often asks for nothing more.
"""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline.ingest.urls import ASSET_FILES, ASSET_FOLDERS, is_asset
from pipeline.runtime.clock import SECOND, to_micros
from pipeline.sessions.arrays import Numbers
from pipeline.sessions.model import Failure, FailureKind
from pipeline.sessions.output import failure_queries as queries
from pipeline.sessions.pages import PageNamer, is_document
from pipeline.sessions.shards import ShardPlan, open_shard
from pipeline.sessions.urls.roles import Role, is_sought_by_scanners, known_role
from pipeline.store.arrays import arrow_table
from pipeline.store.database import Connection, append, rows

# Browsers and their tools ask for these of their own accord, though no page names them.
_UNINVITED = ("/favicon.", "/apple-touch-icon", "/browserconfig.xml", "/crossdomain.xml")
_SEARCH_MICROS = 600 * SECOND


class ClientStandings(NamedTuple):
    """What the passes found of the clients that viewed a page: a value of `queries.Standing`."""

    client: Numbers
    standing: Numbers


def count_failures(
    plan: ShardPlan, namer: PageNamer, shards: list[ClientStandings]
) -> list[Failure]:
    """The window's failures, those that most visitors met first."""
    if not plan.has_failures:
        return []
    standings = ClientStandings._make(map(np.concatenate, zip(*shards, strict=True)))
    window = replace(plan.window, files=plan.window.files + plan.window.later_files)
    with open_shard(replace(plan, window=window, shards=1), 0) as db:
        db.register("standings", arrow_table(standings._asdict()))
        db.execute(queries.SETBACKS, [to_micros(plan.window.start), plan.settings.keep_bots])
        _describe_urls(db, namer)
        db.execute(queries.FAILURES, [plan.settings.keep_bots])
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
