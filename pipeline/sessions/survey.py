"""A first look at the window, for what no shard can know alone: its hosts and its addresses."""

from typing import NamedTuple

import pyarrow as pa

from pipeline.sessions.shards import ShardPlan, open_shard
from pipeline.sessions.window import micros_of

# Own hosts show in this many views. Samples are by time, since no result may depend on the key.
SAMPLE_VIEWS = 100_000
# A client with more missing pages than this, and than views, is a scanner: they need no names.
MAX_MISSING = 100

VIEWERS = f"""
CREATE TABLE viewers AS
SELECT client, max(bot) IS NOT NULL AS is_declared,
       bool_or(kind = 'asset' OR referrer IS NOT NULL) AS is_like_browser,
       count(*) FILTER (kind = 'missing') <= greatest({MAX_MISSING}, count(*) FILTER (kind = 'view'))
           AS has_few_missing
FROM hits GROUP BY client HAVING bool_or(kind = 'view')
"""

HOSTS = """
SELECT host, count(*), count(*) FILTER (NOT is_declared),
       count(*) FILTER (is_like_browser AND NOT is_declared)
FROM hits JOIN viewers USING (client) WHERE kind = 'view' GROUP BY host
"""

# A client vouches for a referrer's host by naming, as a page there, one that it fetched from us.
# Search engines and spammers send a bare "/", which matches the home page by chance.
# Of every `$thinning` stretches of ten minutes, one is looked at.
REFERRER_HOSTS = """
WITH sample AS (
    FROM hits WHERE bot IS NULL AND kind IN ('view', 'asset')
        AND ($end - micros) // 600000000 % $thinning = 0
), fetched AS (
    SELECT client, page AS referrer, min(micros) AS first_fetched
    FROM sample WHERE kind = 'view' GROUP BY ALL
), namings AS (
    SELECT referrer_host, client, kind, referrer != '/' AS is_deep,
           coalesce(first_fetched <= micros, false) AS matches
    FROM sample SEMI JOIN viewers USING (client) LEFT JOIN fetched USING (client, referrer)
    WHERE referrer_host != '' AND referrer != page
)
SELECT referrer_host, count(DISTINCT client), count(DISTINCT client) FILTER (matches),
       count(DISTINCT client) FILTER (matches AND kind = 'asset'),
       count(DISTINCT client) FILTER (is_deep), count(DISTINCT client) FILTER (is_deep AND matches)
FROM namings GROUP BY referrer_host
"""

PLACES = """
SELECT host, page, false AS is_referrer, count(*) FILTER (kind = 'view') AS uses
FROM hits JOIN viewers USING (client)
WHERE kind IN ('view', 'redirect', 'post') OR kind = 'missing' AND has_few_missing GROUP BY ALL
UNION ALL
SELECT referrer_host, referrer, true, count(DISTINCT client)
FROM hits SEMI JOIN viewers USING (client) WHERE referrer IS NOT NULL GROUP BY ALL
"""


class HostViews(NamedTuple):
    """A logged host's views: by all clients, by undeclared ones, and by those like browsers."""

    by_all: int
    by_undeclared: int
    by_browsers: int


class HostVotes(NamedTuple):
    """Clients whose referrers name a host."""

    clients: int
    matching: int  # named a page that they had fetched from us
    for_assets: int  # did so on an asset
    deep: int  # named more than a bare "/"
    vouching: int  # named more than that, and had fetched it


class ShardSurvey(NamedTuple):
    """`places` has the columns of PLACES: every address that needs a name."""

    hosts: dict[str, HostViews]
    referrer_hosts: dict[str, HostVotes]
    places: pa.Table


def survey_shard(plan: ShardPlan, shard: int) -> ShardSurvey:
    thinning = max(1, plan.window.views // SAMPLE_VIEWS)
    sample = {"end": micros_of(plan.window.end), "thinning": thinning}
    with open_shard(plan, shard) as db:
        db.execute(VIEWERS)
        hosts = db.execute(HOSTS).fetchall()
        votes = db.execute(REFERRER_HOSTS, sample).fetchall()
        return ShardSurvey(
            {host: HostViews(*counts) for host, *counts in hosts},
            {host: HostVotes(*counts) for host, *counts in votes},
            db.sql(PLACES).to_arrow_table(),
        )
