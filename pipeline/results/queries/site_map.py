"""The busiest pages or sections, the clicks between them, and the advised links among them."""

from typing import Literal, NamedTuple

from pipeline.results.queries.advice import links_to_add
from pipeline.results.queries.runs import Row
from pipeline.results.queries.scope import Scope

Level = Literal["page", "section"]

VIEWS = """
, steps AS (SELECT unnest(route) AS page_id FROM chosen)
SELECT page_id, count(*) AS views FROM steps GROUP BY ALL
"""
MOVES = """
, steps AS (
    SELECT unnest(route[:-2]) AS source_id, unnest(route[2:]) AS target_id
    FROM chosen WHERE len(route) > 1
)
SELECT source_id, target_id, count(*) AS clicks FROM steps GROUP BY ALL
"""
PLACES = """
WITH ranked AS (
    SELECT {level} AS name, any_value(section) AS section, coalesce(sum(views), 0) AS views,
           list(page) FILTER (list_contains($ends::VARCHAR[], page)) AS advised_pages
    FROM pages LEFT JOIN viewed USING (page_id) GROUP BY 1
    QUALIFY advised_pages IS NOT NULL OR sum(views) > 0
        AND row_number() OVER (ORDER BY sum(views) DESC NULLS LAST, name) <= $limit
)
FROM ranked ORDER BY sum(views) OVER (PARTITION BY section) DESC, section, name
"""
CLICKS = """
WITH shown AS (
    SELECT page_id, {level} AS name FROM pages WHERE list_contains($names::VARCHAR[], {level})
)
SELECT source.name AS source, target.name AS target, sum(clicks) AS clicks
FROM moves
JOIN shown source ON source.page_id = source_id JOIN shown target ON target.page_id = target_id
GROUP BY ALL ORDER BY clicks DESC, source, target
"""


class SiteMap(NamedTuple):
    places: list[Row]  # name, section and views; a section's pages are together
    clicks: list[Row]  # source, target and clicks, the most first
    advised: list[Row]  # recommendations, with the places at their ends as `start` and `end`


def site_map(scope: Scope, level: Level, *, limit: int = 16, links: int = 5) -> SiteMap:
    """The `limit` busiest places, and those that the best `links` advised links join."""
    advised = links_to_add(scope)[:links]
    ends = [link[end] for link in advised for end in ("source", "target")]
    places = scope.visits.rows(
        PLACES.format(level=level), {"ends": ends, "limit": limit}, viewed=scope.summary(VIEWS)
    )
    place_of = {page: row["name"] for row in places for page in row.pop("advised_pages") or ()}
    names = {"names": [place["name"] for place in places]}
    return SiteMap(
        places,
        scope.visits.rows(CLICKS.format(level=level), names, moves=scope.summary(MOVES)),
        [
            link | {"start": place_of[link["source"]], "end": place_of[link["target"]]}
            for link in advised
            if link["source"] in place_of and link["target"] in place_of
        ],
    )
