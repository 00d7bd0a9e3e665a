"""A first look at the window, for what no shard can know alone: its hosts and its addresses."""

from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from pipeline.sessions.shards import ShardPlan, open_shard
from pipeline.sessions.window import micros_of

# A client with more missing pages than this, and than views, is a scanner: they need no names.
MAX_MISSING = 100

# The clients that asked for a page, numbered in order of address.
VIEWERS = f"""
CREATE TABLE viewers AS
SELECT (row_number() OVER (ORDER BY address, client) - 1)::INT AS number, * FROM (
    SELECT client, address, coalesce(max(subnet), address) AS subnet,
           coalesce(max(network), '') AS network, coalesce(max(bot), '') AS bot,
           count(agent) > 0 AS has_agent,
           bool_or(kind = 'asset' OR coalesce(referrer, echo_host) IS NOT NULL) AS is_like_browser,
           count(*) FILTER (kind = 'missing')
               <= greatest({MAX_MISSING}, count(*) FILTER (kind = 'view')) AS has_few_missing
    FROM hits GROUP BY client, address HAVING bool_or(kind = 'view')
) ORDER BY number
"""

# A client vouches for a referrer's host by naming, as a page there, one that it fetched from us.
# Search engines and spammers send a bare "/", which matches the home page by chance.
# Of every `$thinning` stretches of ten minutes, one is looked at.
REFERRER_HOSTS = """
WITH sample AS (
    SELECT client, micros, kind, page, referrer_host, referrer, echo_host
    FROM hits WHERE bot IS NULL AND kind IN ('view', 'asset')
        AND ($end - micros) // 600000000 % $thinning = 0
), fetched AS (
    SELECT client, page AS referrer, min(micros) AS first_fetched
    FROM sample WHERE kind = 'view' GROUP BY ALL
), referrers AS (
    SELECT client, micros, kind, referrer_host, referrer FROM sample
    WHERE referrer_host != '' AND referrer NOT IN (page, '')
    UNION ALL
    SELECT client, micros, 'asset', echo_host, page FROM sample WHERE echo_host IS NOT NULL
), namings AS (
    SELECT referrer_host, client, kind, referrer != '/' AS is_deep,
           coalesce(first_fetched <= micros, false) AS matches
    FROM referrers SEMI JOIN viewers USING (client) LEFT JOIN fetched USING (client, referrer)
), by_client AS (
    SELECT referrer_host, bool_or(matches) AS matching,
           bool_or(matches AND kind = 'asset') AS for_assets,
           bool_or(is_deep) AS deep, bool_or(is_deep AND matches) AS vouching
    FROM namings GROUP BY referrer_host, client
)
SELECT referrer_host, count(*), count_if(matching), count_if(for_assets), count_if(deep),
       count_if(vouching)
FROM by_client GROUP BY referrer_host
"""

# A host's assets share one place, whose page is empty. So do the missing pages of scanners.
PLACES = """
CREATE TABLE places AS
WITH requests AS (
    SELECT host, referrer_host, referrer, echo_host, kind = 'view' AS is_view,
           viewers.bot = '' AS is_undeclared, is_like_browser,
           if(kind IN ('view', 'redirect', 'post') OR kind = 'missing' AND has_few_missing,
              page, '') AS page
    FROM hits JOIN viewers USING (client)
)
SELECT coalesce(host, referrer_host, echo_host) AS place_host, coalesce(page, referrer) AS place,
       grouping(host) = 1 AS is_referrer, count(*) FILTER (is_view) AS views,
       count(*) FILTER (is_view AND is_undeclared) AS by_undeclared,
       count(*) FILTER (is_view AND is_undeclared AND is_like_browser) AS by_browsers
FROM requests GROUP BY GROUPING SETS ((host, page), (referrer_host, referrer), (echo_host, page))
"""

FOUND_PLACES = """
SELECT place_host AS host, place AS page, is_referrer, views FROM places
WHERE place_host IS NOT NULL AND place IS NOT NULL AND (place != '' OR NOT is_referrer)
"""

HOSTS = """
SELECT place_host, sum(views), sum(by_undeclared), sum(by_browsers) FROM places
WHERE NOT is_referrer AND views > 0 GROUP BY place_host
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
    """`places` has every host, page and is_referrer that needs a name, with its views."""

    hosts: dict[str, HostViews]
    referrer_hosts: dict[str, HostVotes]
    places: pa.Table
    viewers: Path  # the table of VIEWERS, put aside


def survey_shard(plan: ShardPlan, shard: int) -> ShardSurvey:
    sample = {"end": micros_of(plan.window.end), "thinning": plan.thinning}
    with open_shard(plan, shard) as db:
        db.execute(VIEWERS)
        db.execute(PLACES)
        hosts = db.execute(HOSTS).fetchall()
        votes = db.execute(REFERRER_HOSTS, sample).fetchall()
        return ShardSurvey(
            {host: HostViews(*counts) for host, *counts in hosts},
            {host: HostVotes(*counts) for host, *counts in votes},
            db.sql(FOUND_PLACES).to_arrow_table(),
            plan.put_aside(db.table("viewers").to_arrow_table()),
        )
