"""The SQL behind failures.py, in the order in which it runs. `hits` is the window's requests."""

from enum import IntEnum

from pipeline.ingest.rows.agents import OWN_CRAWLER
from pipeline.runtime.clock import SECOND
from pipeline.sessions.model import ANY_PAGE, FailureKind

# Someone who is sent to a dead address tries a few others at most, and a scanner tries many.
MAX_UNLINKED_TRIES, FLOOD_TRIES = 3, 50
MAX_FAILURES_PER_KIND = 1000
# A page on which fewer visitors met an error is counted with the others, under ANY_PAGE.
OWN_ERROR_VISITORS = 3


class Standing(IntEnum):
    """How far a client that viewed a page is believed. Other clients have none."""

    MACHINE = 0
    DOUBTFUL = 1
    TRUSTED = 2


IS_SETBACK = """(kind IN ('missing', 'error') OR kind = 'asset' AND status IN (404, 410)
    OR kind = 'redirect' AND status IN (301, 308))"""

# The second redirect of a chain has the same referrer as the first, but no link leads to it.
SETBACKS = f"""
CREATE TABLE setbacks AS
WITH of_people AS (
    SELECT micros, kind, address, client, agent, host, page, referrer_host,
           coalesce(referrer, '') AS referrer, standing, campaign, ending, position
    FROM hits LEFT JOIN standings USING (client)
    WHERE {IS_SETBACK} AND micros >= $1
      AND (coalesce("fetch", 'navigation') = 'navigation' OR kind = 'asset' AND "fetch" = 'data')
      AND coalesce(standing != {Standing.MACHINE}, bot IS NULL OR $2 AND bot != '{OWN_CRAWLER}')
)
FROM of_people QUALIFY kind != 'redirect'
    OR micros - lag(micros, 1, 0) OVER (PARTITION BY client, kind ORDER BY micros, position)
       > {SECOND}
"""

# Naming an address is costly, and a flood of machines may ask for millions that nobody else does.
WITHOUT_FLOODS = f"""
DELETE FROM setbacks WHERE standing IS DISTINCT FROM {Standing.TRUSTED} AND client IN (
    WITH shared AS (SELECT page FROM setbacks GROUP BY page HAVING count(DISTINCT address) > 1)
    SELECT client FROM setbacks GROUP BY client
    HAVING count(DISTINCT page) FILTER (kind = 'missing') > {FLOOD_TRIES}
        OR NOT bool_or(kind = 'error' OR page IN (FROM shared))
)
"""

URLS = """
CREATE TABLE urls (
    host VARCHAR, page VARCHAR, is_ours BOOLEAN, name VARCHAR,
    is_probe BOOLEAN, is_wanted BOOLEAN, is_document BOOLEAN)
"""
DISTINCT_URLS = """
SELECT host, page FROM setbacks UNION SELECT referrer_host, referrer FROM setbacks
"""

# An address is misspelt if its page works with another ending, as /team does and /team/ may not.
# A visitor vouches for an address if there is more to show that it is a person than its agent.
FAILURES = f"""
CREATE TABLE failures AS
WITH working AS (
    SELECT DISTINCT host, page, true AS has_working_ending FROM hits
    WHERE kind IN ('view', 'missing') AND page IN (SELECT page FROM setbacks)
    GROUP BY host, page, ending HAVING bool_and(kind = 'view') AND ending IS NOT NULL
), described AS (
    SELECT setbacks.*, url.name, url.is_probe, url.is_wanted, url.is_document,
           kind = 'missing' AND has_working_ending IS true AND ending IS NOT NULL
               AND NOT regexp_matches(url.name, '[?*]') AS is_misspelt,
           url.name || if(is_misspelt, ending, '') AS target,
           linking.name AS linking_page, NOT linking.is_ours AS is_from_outside,
           referrer_host = '' AND referrer = '' AS is_unreferred,
           linking.is_ours AND NOT is_unreferred AND linking.name != url.name AS is_linked,
           standing IS NOT DISTINCT FROM {Standing.TRUSTED} AS is_trusted
    FROM setbacks LEFT JOIN working USING (host, page)
    JOIN urls url ON (url.host, url.page) = (setbacks.host, setbacks.page)
    JOIN urls linking ON (linking.host, linking.page) = (referrer_host, referrer)
), scanners AS (
    SELECT client FROM described WHERE kind IN ('missing', 'error') AND NOT $1 GROUP BY client
    HAVING bool_or(is_probe AND kind = 'missing' AND NOT is_trusted)
        OR count(DISTINCT page) FILTER (kind = 'missing' AND NOT is_linked AND NOT is_trusted)
           > {MAX_UNLINKED_TRIES}
    UNION SELECT client FROM hits ANTI JOIN standings USING (client) WHERE kind = 'robots'
), sorted AS (
    SELECT *, CASE
        WHEN kind = 'error' THEN '{FailureKind.ERROR}'
        WHEN kind = 'redirect' THEN if(is_linked AND is_trusted, '{FailureKind.REDIRECT}', NULL)
        WHEN kind = 'missing' AND is_linked THEN if(is_trusted, '{FailureKind.LINK}', NULL)
        WHEN kind = 'missing' AND is_unreferred OR is_from_outside AND (kind = 'missing'
            OR is_document) THEN '{FailureKind.ARRIVAL}'
        WHEN kind = 'asset' AND is_trusted AND (is_linked OR is_unreferred AND agent IS NULL)
            THEN '{FailureKind.FILE}'
    END AS failure
    FROM described ANTI JOIN scanners USING (client)
    WHERE target IS NOT NULL AND is_wanted AND NOT is_probe
)
SELECT failure AS kind, target, name, is_misspelt, host, page, ending, micros, address, client,
       if(is_from_outside, referrer_host, if(is_linked, linking_page, NULL)) AS source,
       is_trusted OR is_from_outside OR campaign IS NOT NULL
           OR standing IS NULL AND client IN (SELECT client FROM hits WHERE kind = 'asset')
           AS vouches
FROM sorted WHERE failure IS NOT NULL
"""

SOURCES = """
SELECT kind, target, source, count(DISTINCT address) AS visitors FROM failures
WHERE source IS NOT NULL GROUP BY ALL ORDER BY visitors DESC, source
"""

# A redirect shows that an address works only if a browser asked, since it would follow it to any
# failure. Errors on many pages at once are the server's trouble, so they are also counted as one.
TOTALS = f"""
WITH successes AS (
    SELECT micros, kind, client, host, page, ending FROM hits LEFT JOIN standings USING (client)
    WHERE kind = 'view' OR kind = 'asset' AND status < 300
       OR kind = 'redirect' AND standing = {Standing.TRUSTED}
), last_successes AS (
    SELECT target, max(micros) FILTER (kind != 'redirect') AS last_served,
           max(micros) FILTER (kind = 'redirect') AS last_redirected
    FROM successes
    JOIN (SELECT DISTINCT host, page, target, is_misspelt, ending AS failed FROM failures)
        USING (host, page)
    WHERE NOT is_misspelt OR ending = failed
    GROUP BY target
), found_later AS (
    SELECT target, address, arg_max(successes.page, (successes.micros, successes.page)) AS page
    FROM failures JOIN successes USING (client)
    WHERE failures.kind IN ('{FailureKind.ARRIVAL}', '{FailureKind.LINK}')
      AND successes.kind = 'view' AND successes.micros - failures.micros BETWEEN 0 AND $1
    GROUP BY ALL
), usual_ends AS (
    SELECT target, page AS usual_end, count(*) AS usual_end_visitors
    FROM found_later GROUP BY target, page
    QUALIFY row_number() OVER (PARTITION BY target ORDER BY usual_end_visitors DESC, page) = 1
), scattered_errors AS (
    SELECT failures.* FROM failures JOIN last_successes USING (target)
    WHERE kind = '{FailureKind.ERROR}' AND vouches AND last_served IS NOT NULL
    QUALIFY count(DISTINCT address) OVER (PARTITION BY target) < {OWN_ERROR_VISITORS}
), totals AS (
    SELECT kind, target, count(DISTINCT address) AS visitors,
           count(DISTINCT address) FILTER (vouches) AS vouching_visitors, count(*) AS requests,
           min(micros) AS first, max(micros) AS last, count(DISTINCT page) AS addresses,
           bool_or(ending != '') IS true AS is_folder, min(name) FILTER (is_misspelt) AS meant
    FROM (FROM failures UNION ALL SELECT * REPLACE ('{ANY_PAGE}' AS target) FROM scattered_errors)
    GROUP BY kind, target
)
SELECT * FROM totals LEFT JOIN last_successes USING (target) LEFT JOIN usual_ends USING (target)
QUALIFY row_number() OVER (PARTITION BY kind ORDER BY vouching_visitors DESC, visitors DESC, target)
    <= {MAX_FAILURES_PER_KIND}
ORDER BY visitors DESC, kind, target
"""
