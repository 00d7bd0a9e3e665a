"""Lists one shard's hosts, URLs and clients, so that they can be named and numbered."""

from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from pipeline.ingest.own_hosts import ReferrerCounts
from pipeline.runtime.clock import to_micros
from pipeline.sessions.shards import ShardPlan, open_shard

# A client with more 404s than this, and than views, is a scanner: its missing URLs get no names.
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

# A client confirms a referrer's host by naming, as a page there, one that it fetched from us.
# Search engines and spammers send a bare "/", which matches the home page by chance.
# The sample is one of every `$sample_one_in` stretches of ten minutes.
REFERRER_HOSTS = """
WITH sample AS (
    SELECT client, micros, kind, page, referrer_host, referrer, echo_host
    FROM hits WHERE bot IS NULL AND kind IN ('view', 'asset')
        AND ($end - micros) // 600000000 % $sample_one_in = 0
), fetched AS (
    SELECT client, page AS referrer, min(micros) AS first_fetched
    FROM sample WHERE kind = 'view' GROUP BY ALL
), referrers AS (
    SELECT client, micros, kind, referrer_host, referrer FROM sample
    WHERE referrer_host != '' AND referrer NOT IN (page, '')
    UNION ALL
    SELECT client, micros, 'asset', echo_host, page FROM sample WHERE echo_host IS NOT NULL
), mentions AS (
    SELECT referrer_host, client, kind, referrer != '/' AS is_deep,
           coalesce(first_fetched <= micros, false) AS matches
    FROM referrers SEMI JOIN viewers USING (client) LEFT JOIN fetched USING (client, referrer)
), by_client AS (
    SELECT referrer_host, bool_or(matches) AS matching,
           bool_or(matches AND kind = 'asset') AS for_assets,
           bool_or(is_deep) AS deep, bool_or(is_deep AND matches) AS confirming
    FROM mentions GROUP BY referrer_host, client
)
SELECT referrer_host, count(*), count_if(matching), count_if(for_assets), count_if(deep),
       count_if(confirming)
FROM by_client GROUP BY referrer_host
"""

# A host's assets all share one row, whose page is empty. So do the missing pages of scanners.
URLS = """
CREATE TABLE urls AS
WITH requests AS (
    SELECT host, referrer_host, referrer, echo_host, kind = 'view' AS is_view, ending,
           viewers.bot = '' AS is_undeclared, is_like_browser,
           if(kind IN ('view', 'redirect', 'post') OR kind = 'missing' AND has_few_missing,
              page, '') AS page
    FROM hits JOIN viewers USING (client)
)
SELECT coalesce(host, referrer_host, echo_host) AS url_host, coalesce(page, referrer) AS url_page,
       grouping(host) = 1 AS is_referrer, count(*) FILTER (is_view) AS views,
       count(*) FILTER (is_view AND is_undeclared) AS by_undeclared,
       count(*) FILTER (is_view AND is_undeclared AND is_like_browser) AS by_browsers,
       count(*) FILTER (is_view AND ending != '') AS as_folder
FROM requests GROUP BY GROUPING SETS ((host, page), (referrer_host, referrer), (echo_host, page))
"""

URLS_TO_NAME = """
SELECT url_host AS host, url_page AS page, is_referrer, views, as_folder FROM urls
WHERE url_host IS NOT NULL AND url_page IS NOT NULL AND (url_page != '' OR NOT is_referrer)
"""

HOSTS = """
SELECT url_host, sum(views), sum(by_undeclared), sum(by_browsers) FROM urls
WHERE NOT is_referrer AND views > 0 GROUP BY url_host
"""


class HostViews(NamedTuple):
    """A logged host's views: by all clients, by undeclared ones, and by those that act as browsers.

    A client acts as a browser if it fetched an asset or sent a referrer.
    """

    by_all: int
    by_undeclared: int
    by_browsers: int


class ShardUrls(NamedTuple):
    """What one shard holds. `urls` has the columns of URLS_TO_NAME."""

    hosts: dict[str, HostViews]
    referrer_hosts: dict[str, ReferrerCounts]
    urls: pa.Table
    client_file: Path  # the spill file of the table `viewers`


def collect_urls(plan: ShardPlan, shard: int) -> ShardUrls:
    """Pass 1: list the URLs that the shard requests or names as referrers, and count by host."""
    sample = {"end": to_micros(plan.window.end), "sample_one_in": plan.sample_one_in}
    with open_shard(plan, shard) as db:
        db.execute(VIEWERS)
        db.execute(URLS)
        hosts = db.execute(HOSTS).fetchall()
        referrer_hosts = db.execute(REFERRER_HOSTS, sample).fetchall()
        return ShardUrls(
            {host: HostViews(*counts) for host, *counts in hosts},
            {host: ReferrerCounts(*counts) for host, *counts in referrer_hosts},
            db.sql(URLS_TO_NAME).to_arrow_table(),
            plan.spill(db.table("viewers").to_arrow_table()),
        )
