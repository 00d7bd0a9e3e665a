"""Blanks the paths and queries of referrers from other sites, which may hold private data.

Many logs name no host, so the site's own hosts are known only after the lines are read. The new
files that hold other sites' paths are therefore rewritten before they are published.

One sign of an own host is an *echo*: a request for an asset in the same second as its page, whose
referrer names that page on the host. See `rows.echoes`.
"""

from collections import Counter
from collections.abc import Collection
from datetime import date

from miners import Workers
from pipeline.ingest.ledger.rewriting import RowEdit, edit_paths
from pipeline.ingest.own_hosts import ReferrerCounts
from pipeline.ingest.urls import site_of
from pipeline.store import columns
from pipeline.store.database import Connection, append, literal, parquet_source
from pipeline.store.writing import Transaction

# This many echoes prove a host the site's own, despite any referrer spam.
CONCLUSIVE_ECHOES = 100

HOST_SUMMARY = """
SELECT host, referrer_host, echo_host, count(*) FILTER (page != '/' AND kind = 'view'),
       bool_or(referrer != '/')
FROM requests GROUP BY ALL
"""

# The `ReferrerCounts` of each host, with visitors for clients.
REFERRER_COUNTS = """
WITH mentions AS (
    SELECT referrer_host AS named, visitor, referrer, kind FROM requests
    WHERE list_contains($hosts, referrer_host) AND referrer != page
    UNION ALL
    SELECT echo_host, visitor, page, 'asset' FROM requests WHERE list_contains($hosts, echo_host)
), fetched AS (
    SELECT DISTINCT visitor, page AS referrer, true AS matches FROM requests WHERE kind = 'view'
)
SELECT named, count(DISTINCT visitor), count(DISTINCT visitor) FILTER (matches),
       count(DISTINCT visitor) FILTER (matches AND kind = 'asset'),
       count(DISTINCT visitor) FILTER (referrer != '/'),
       count(DISTINCT visitor) FILTER (matches AND referrer != '/')
FROM mentions LEFT JOIN fetched USING (visitor, referrer) GROUP BY named
"""

# A path that is also a page here, perhaps with a numeric query, reveals nothing. It is kept, since
# its host may prove to be the site's own in a later run.
HARMLESS_REFERRERS = r"""
SELECT DISTINCT referrer FROM requests
WHERE list_contains($hosts, referrer_host)
  AND regexp_replace(referrer, '\?\w+=\d{1,6}(&\w+=\d{1,6})*$', '') IN (
      SELECT split_part(page, '?', 1) FROM requests WHERE kind = 'view' UNION SELECT '/')
"""


def withhold_outside_paths(
    files: dict[str, date], named_hosts: Collection[str], transaction: Transaction, workers: Workers
) -> None:
    """Blank other sites' referrer paths in the run's new `files`, and update `own_sites`.

    `files` maps each path to its day. `named_hosts` are those that the user says are the site's.
    """
    if not files:
        return
    db = transaction.db
    known = {site for (site,) in db.execute("FROM own_sites").fetchall()}
    source = parquet_source([transaction.folder / path for path in files], columns.VIEWS)
    db.execute(f"CREATE OR REPLACE TEMP VIEW requests AS FROM {source}")
    own, outside = _classify_hosts(db, known | set(map(site_of, named_hosts)))
    append(db, "own_sites", [{"site": site} for site in sorted(own - known)])
    if outside:
        found = db.execute(HARMLESS_REFERRERS, {"hosts": outside}).fetchall()
        hosts = ", ".join(map(literal, outside))
        harmless = ", ".join(map(literal, ["/", *(page for (page,) in found)]))
        withheld = f"referrer_host IN ({hosts}) AND referrer NOT IN ({harmless})"
        edit = RowEdit(altered=withheld, columns=f"if({withheld}, '', referrer) AS referrer")
        edit_paths(edit, files, transaction, workers)


def _classify_hosts(db: Connection, known: set[str]) -> tuple[set[str], list[str]]:
    """Return the server's own sites, and the other hosts that referrers name with a path."""
    own, named, echoes = set(known), set(), Counter[str]()
    for host, referrer_host, echo_host, deep_views, has_path in db.execute(HOST_SUMMARY).fetchall():
        if host and site_of(host) == site_of(referrer_host or ""):
            own.add(site_of(host))
        if echo_host:
            echoes[echo_host] += deep_views
        if referrer_host and has_path:
            named.add(referrer_host)
    # In most logs the echoes decide, which saves the costlier query.
    own.update(site_of(host) for host, views in echoes.items() if views >= CONCLUSIVE_ECHOES)
    if undecided := [host for host in named | echoes.keys() if site_of(host) not in own]:
        found = db.execute(REFERRER_COUNTS, {"hosts": undecided}).fetchall()
        own.update(site_of(host) for host, *counts in found if ReferrerCounts(*counts).is_own_host)
    return own, sorted(host for host in named if site_of(host) not in own)
