"""Crawlers that do not declare themselves, found by how they behave.

Losing people is worse than keeping a crawler. So a rule that compares a client with the others
is off unless the others clearly behave differently.
"""

from dataclasses import dataclass

DECLARED = "declared by its agent"

# One row for each undeclared client that viewed a page. No rule on timing applies below 12
# views, so one in `$thinning` of those is enough to show how people behave.
CLIENTS = """
CREATE TABLE clients AS
WITH counts AS (
    SELECT client, any_value(address) AS address, count(agent) > 0 AS has_agent,
           count(*) FILTER (kind = 'view') AS views,
           count(referrer) FILTER (kind = 'view') AS referred_views,
           min(micros) // 1000000 % $thinning = 0 AS is_sampled,
           bool_or(kind = 'asset') AS fetched_assets,
           bool_or(kind = 'robots') AS fetched_robots
    FROM hits WHERE bot IS NULL GROUP BY client HAVING views > 0
), gaps AS (
    SELECT client, page,
           (micros - lag(micros) OVER by_time) / 1e6 AS gap,
           (micros - lag(micros, 19) OVER by_time) / 1e6 AS twenty_views,
           (micros - lag(micros, 59) OVER by_time) / 1e6 AS sixty_views
    FROM hits SEMI JOIN (FROM counts WHERE views >= 12 OR views >= 4 AND is_sampled) USING (client)
    WHERE kind = 'view' WINDOW by_time AS (PARTITION BY client ORDER BY micros)
), timing AS (
    SELECT client, count(DISTINCT page) AS pages, sum(gap) AS seconds,
           quantile_disc(gap, [0.1, 0.9]) AS usual_gaps,
           min(twenty_views) <= 10 OR min(sixty_views) <= 60 AS is_rapid
    FROM gaps GROUP BY client
)
SELECT * EXCLUDE (usual_gaps),
       usual_gaps[1] >= 2 AND usual_gaps[2] - usual_gaps[1] <= 2 + usual_gaps[1] / 50 AS is_regular
FROM counts LEFT JOIN timing USING (client)
"""

HABITS = """
SELECT count(*), count(*) FILTER (fetched_assets), count(*) FILTER (referred_views > 0),
       count(is_regular) FILTER (is_sampled), count(*) FILTER (is_regular AND is_sampled)
FROM clients WHERE views >= 2
"""

VERDICTS = """
CREATE TABLE verdicts AS
SELECT client, CASE
    -- A browser extension may ask for robots.txt, and without agents so may anyone behind a proxy.
    WHEN fetched_robots AND NOT (fetched_assets AND (referred_views > 0 OR NOT has_agent))
        THEN 'fetched robots.txt'
    WHEN is_rapid THEN 'inhuman rate'
    WHEN is_regular AND (views >= 12 AND pages <= 3 AND seconds >= 1200
                         OR views >= 30 AND $people_are_irregular)
        THEN 'clockwork polling'
    -- A returning person may have every asset cached, but still sends referrers. Without agents,
    -- nothing but its appetite tells a crawler from a text browser.
    WHEN $people_fetch_assets AND NOT fetched_assets
         AND (views >= if(has_agent, 40, 200)
              OR views >= 5 AND $people_send_referrers AND referred_views = 0)
        THEN 'no assets'
END AS reason
FROM {clients} WHERE reason IS NOT NULL AND address IS DISTINCT FROM $proxy::UBIGINT
"""


@dataclass(frozen=True)
class Habits:
    """How many of the clients with two views or more do each thing."""

    clients: int
    fetch_assets: int
    send_referrers: int
    timed: int
    regular: int

    def as_parameters(self) -> dict[str, bool]:
        return {
            "people_fetch_assets": self.fetch_assets >= max(5, self.clients * 2 / 3),
            "people_send_referrers": self.send_referrers >= max(5, self.clients / 2),
            "people_are_irregular": self.timed - self.regular >= max(5, self.timed * 2 / 3),
        }
