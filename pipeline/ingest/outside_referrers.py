"""Withholds the paths and queries of other sites' referrers, which may hold anything.

Many logs name no host, so the site's own are known only once the lines are read. The files that
hold others' paths are therefore written again, before they are published.
"""

from collections import Counter
from collections.abc import Collection
from datetime import date

from miners import Workers
from pipeline.ingest.ledger.rewriting import RowEdit, edit_paths
from pipeline.ingest.urls import site_of
from pipeline.store import columns
from pipeline.store.database import Connection, append, literal, parquet_source
from pipeline.store.writing import Transaction

# So many vouch for a host that no number of made-up referrers outweighs them.
SURE_VOUCHERS = 10
SURE_ECHOES = 100

HOSTS = """
SELECT host, referrer_host, echo_host, count(*) FILTER (page != '/' AND kind = 'view'),
       bool_or(referrer != '/')
FROM requests GROUP BY ALL
"""

# A visitor vouches for a host by naming, as a page there, one that it fetched from this server.
# A bare "/" matches the home page by chance, so it counts only on an asset, and for less.
VOUCHED_HOSTS = f"""
WITH namings AS (
    SELECT referrer_host AS named, visitor, referrer, kind FROM requests
    WHERE list_contains($hosts, referrer_host) AND referrer != page
    UNION ALL
    SELECT echo_host, visitor, page, 'asset' FROM requests WHERE list_contains($hosts, echo_host)
), fetched AS (
    SELECT DISTINCT visitor, page AS referrer, true AS matches FROM requests WHERE kind = 'view'
), votes AS (
    SELECT named, count(DISTINCT visitor) AS visitors,
           count(DISTINCT visitor) FILTER (referrer != '/') AS deep,
           count(DISTINCT visitor) FILTER (matches AND referrer != '/') AS vouching,
           count(DISTINCT visitor) FILTER (matches AND kind = 'asset') AS for_assets
    FROM namings LEFT JOIN fetched USING (visitor, referrer) GROUP BY named
)
SELECT named FROM votes
WHERE vouching >= least({SURE_VOUCHERS}, greatest(1, deep / 3)) OR for_assets >= visitors / 2
"""

# A page of this site says nothing new, nor does it with numbers for a query. A host may be one's
# own before anybody has vouched for it.
HARMLESS = r"""
SELECT DISTINCT referrer FROM requests
WHERE list_contains($hosts, referrer_host)
  AND regexp_replace(referrer, '\?\w+=\d{1,6}(&\w+=\d{1,6})*$', '') IN (
      SELECT split_part(page, '?', 1) FROM requests WHERE kind = 'view' UNION SELECT '/')
"""


def withhold_outside_paths(
    files: dict[str, date], named_hosts: Collection[str], transaction: Transaction, workers: Workers
) -> None:
    """`files` are the run's new ones, and `named_hosts` those that the user says are the site's."""
    if not files:
        return
    db = transaction.db
    known = {site for (site,) in db.execute("FROM own_sites").fetchall()}
    source = parquet_source([transaction.folder / path for path in files], columns.VIEWS)
    db.execute(f"CREATE OR REPLACE TEMP VIEW requests AS FROM {source}")
    own, outside = _sort_hosts(db, known | set(map(site_of, named_hosts)))
    append(db, "own_sites", [{"site": site} for site in sorted(own - known)])
    if outside:
        found = db.execute(HARMLESS, {"hosts": outside}).fetchall()
        hosts = ", ".join(map(literal, outside))
        harmless = ", ".join(map(literal, ["/", *(page for (page,) in found)]))
        withheld = f"referrer_host IN ({hosts}) AND referrer NOT IN ({harmless})"
        edit = RowEdit(altered=withheld, columns=f"if({withheld}, '', referrer) AS referrer")
        edit_paths(edit, files, transaction, workers)


def _sort_hosts(db: Connection, known: set[str]) -> tuple[set[str], list[str]]:
    """The sites that are this server's, and the other hosts that referrers name with a path."""
    own, named, echoes = set(known), set(), Counter[str]()
    for host, referrer_host, echo_host, deep_views, has_path in db.execute(HOSTS).fetchall():
        if host and site_of(host) == site_of(referrer_host or ""):
            own.add(site_of(host))
        if echo_host:
            echoes[echo_host] += deep_views
        if referrer_host and has_path:
            named.add(referrer_host)
    # Most logs settle it at a glance.
    own.update(site_of(host) for host, views in echoes.items() if views >= SURE_ECHOES)
    if undecided := [host for host in named | echoes.keys() if site_of(host) not in own]:
        vouched = db.execute(VOUCHED_HOSTS, {"hosts": undecided}).fetchall()
        own.update(site_of(host) for (host,) in vouched)
    return own, sorted(host for host in named if site_of(host) not in own)
