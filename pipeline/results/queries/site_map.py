"""The busiest pages or sections, the clicks between them, and the advised links among them."""

from typing import Literal, NamedTuple

from pipeline.results import Row
from pipeline.results.queries.advice import links_to_add
from pipeline.results.queries.scope import QueryScope

Level = Literal["page", "section"]

VIEWS = """
, steps AS (SELECT unnest(route) AS page_id FROM in_period)
SELECT page_id, count(*) AS views FROM steps GROUP BY ALL
"""
MOVES = """
, steps AS (
    SELECT unnest(route[:-2]) AS source_id, unnest(route[2:]) AS target_id
    FROM in_period WHERE len(route) > 1
)
SELECT source_id, target_id, count(*) AS clicks FROM steps GROUP BY ALL
"""
NODES = """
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
    """A graph whose nodes are pages or sections, with edges for clicks and for advised links."""

    nodes: list[Row]  # name, section and views; a section's pages are together
    clicks: list[Row]  # source, target and clicks, the busiest first
    advised: list[Row]  # recommendations, with their nodes' names as `start` and `end`


def site_map(scope: QueryScope, level: Level, *, limit: int = 16, links: int = 5) -> SiteMap:
    """Map the `limit` busiest pages or sections, and the ends of the best `links` advised links."""
    advised = links_to_add(scope)[:links]
    # A template link is drawn where it is needed most.
    pairs = [
        link["pairs"][0] if link["pairs"] else (link["source"], link["target"]) for link in advised
    ]
    ends = [page for pair in pairs for page in pair]
    nodes = scope.sessions.rows(
        NODES.format(level=level), {"ends": ends, "limit": limit}, viewed=scope.cached_table(VIEWS)
    )
    node_of = {page: row["name"] for row in nodes for page in row.pop("advised_pages") or ()}
    names = {"names": [node["name"] for node in nodes]}
    return SiteMap(
        nodes,
        scope.sessions.rows(CLICKS.format(level=level), names, moves=scope.cached_table(MOVES)),
        [
            link | {"start": node_of[source], "end": node_of[target]}
            for link, (source, target) in zip(advised, pairs, strict=True)
            if source in node_of and target in node_of
        ],
    )
