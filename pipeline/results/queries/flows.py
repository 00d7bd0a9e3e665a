"""Where visitors were before a page, and where they went after it."""

from typing import NamedTuple

from pipeline.results.queries.runs import Row
from pipeline.results.queries.scope import Scope

BUSIEST = "SELECT page FROM pages ORDER BY steps DESC, page LIMIT $limit"

# Step 0 is a visit's first view of the page. A page number of -1 is outside the visit.
FLOWS = """
, placed AS (
    SELECT route, list_position(route, $page_id::INT) AS place FROM chosen WHERE place IS NOT NULL
), moves AS MATERIALIZED (
    SELECT step,
           CASE WHEN place + step >= 1 THEN route[place + step] ELSE -1 END AS source_id,
           coalesce(route[place + step + 1], -1) AS target_id, count(*) AS sessions
    FROM (SELECT route, place,
                 unnest(range(greatest(-$depth, -place), least($depth, len(route) - place + 1)))
                     AS step
          FROM placed)
    GROUP BY ALL
), stops AS (
    SELECT CASE WHEN step < 0 THEN step ELSE step + 1 END AS step,
           CASE WHEN step < 0 THEN source_id ELSE target_id END AS page_id,
           sum(sessions) AS sessions
    FROM moves GROUP BY 1, 2
), named AS (
    SELECT step, page_id, page FROM stops JOIN pages USING (page_id)
    QUALIFY row_number() OVER (PARTITION BY step ORDER BY sessions DESC, page) <= $width
    UNION ALL SELECT 0, page_id, page FROM pages WHERE page_id = $page_id
)
SELECT moves.step,
       coalesce(source.page, CASE source_id WHEN -1 THEN $arrived ELSE $other END) AS source,
       coalesce(target.page, CASE target_id WHEN -1 THEN $left ELSE $other END) AS target,
       sum(sessions) AS sessions
FROM moves
LEFT JOIN named source ON (source.step, source.page_id) = (moves.step, source_id)
LEFT JOIN named target ON (target.step, target.page_id) = (moves.step + 1, target_id)
GROUP BY 1, 2, 3 ORDER BY 1, 4 DESC, 2, 3
"""

# These cannot be taken for pages, whose names all hold a slash.
ARRIVED, LEFT, OTHER = "Visit began", "Visit ended", "Other pages"


class Flows(NamedTuple):
    """Each move goes from `source`, at `step`, to `target`, one step on. The page is at step 0."""

    moves: list[Row]
    sessions: int
    began_here: int
    ended_here: int


def busiest_pages(scope: Scope, limit: int | None = None) -> list[str]:
    return [row["page"] for row in scope.visits.rows(BUSIEST, {"limit": limit})]


def find_page(scope: Scope, text: str) -> str | None:
    """The page of that name; else the busiest whose name holds the text."""
    query = """
        SELECT page FROM pages WHERE contains(lower(page), lower($text))
        ORDER BY page != $text, steps DESC, page LIMIT 1"""
    return next((row["page"] for row in scope.visits.rows(query, {"text": text})), None)


def page_flows(scope: Scope, page: str, *, depth: int = 2, width: int = 6) -> Flows:
    """Up to `depth` steps each way, naming the `width` commonest pages at each."""
    moves = scope.chosen(
        FLOWS,
        page_id=scope.visits.pages.index(page),
        depth=depth,
        width=width,
        arrived=ARRIVED,
        left=LEFT,
        other=OTHER,
    )
    into, onward = ([move for move in moves if move["step"] == step] for step in (-1, 0))
    return Flows(
        moves,
        sum(move["sessions"] for move in onward),
        sum(move["sessions"] for move in into if move["source"] == ARRIVED),
        sum(move["sessions"] for move in onward if move["target"] == LEFT),
    )
