"""Where visitors were before a page, and where they went after it."""

from typing import NamedTuple

from pipeline.results import Row
from pipeline.results.queries.scope import QueryScope

BUSIEST_PAGES = "SELECT page FROM pages ORDER BY steps DESC, page LIMIT $limit"

# Step 0 is a session's first view of the page. A page_id of -1 stands for its start or its end.
FLOWS = """
, located AS (
    SELECT route, list_position(route, $page_id::INT) AS here FROM in_period WHERE here IS NOT NULL
), moves AS MATERIALIZED (
    SELECT step,
           CASE WHEN here + step >= 1 THEN route[here + step] ELSE -1 END AS source_id,
           coalesce(route[here + step + 1], -1) AS target_id, count(*) AS sessions
    FROM (SELECT route, here,
                 unnest(range(greatest(-$depth, -here), least($depth, len(route) - here + 1)))
                     AS step
          FROM located)
    GROUP BY ALL
), nodes AS (
    SELECT CASE WHEN step < 0 THEN step ELSE step + 1 END AS step,
           CASE WHEN step < 0 THEN source_id ELSE target_id END AS page_id,
           sum(sessions) AS sessions
    FROM moves GROUP BY 1, 2
), named AS (
    SELECT step, page_id, page FROM nodes JOIN pages USING (page_id)
    QUALIFY row_number() OVER (PARTITION BY step ORDER BY sessions DESC, page) <= $width
    UNION ALL SELECT 0, page_id, page FROM pages WHERE page_id = $page_id
)
SELECT moves.step,
       coalesce(source.page, CASE source_id WHEN -1 THEN $entry ELSE $other END) AS source,
       coalesce(target.page, CASE target_id WHEN -1 THEN $exit ELSE $other END) AS target,
       sum(sessions) AS sessions
FROM moves
LEFT JOIN named source ON (source.step, source.page_id) = (moves.step, source_id)
LEFT JOIN named target ON (target.step, target.page_id) = (moves.step + 1, target_id)
GROUP BY 1, 2, 3 ORDER BY 1, 4 DESC, 2, 3
"""

# Names for nodes that are not pages. They cannot clash with a page's, which always has a slash.
ENTRY, EXIT, OTHER = "Visit began", "Visit ended", "Other pages"


class PageFlows(NamedTuple):
    """The moves around one page, and how many sessions saw it, began on it and ended on it.

    A move counts the `sessions` that went from `source`, at `step`, to `target`, at `step + 1`.
    Step 0 is a session's first view of the page.
    """

    moves: list[Row]
    sessions: int
    began_here: int
    ended_here: int


def busiest_pages(scope: QueryScope, limit: int | None = None) -> list[str]:
    """Page names, by their number of steps in the run's whole window."""
    return [row["page"] for row in scope.sessions.rows(BUSIEST_PAGES, {"limit": limit})]


def find_page(scope: QueryScope, text: str) -> str | None:
    """The page named `text`, or else the busiest whose name contains it in any case."""
    query = """
        SELECT page FROM pages WHERE contains(lower(page), lower($text))
        ORDER BY page != $text, steps DESC, page LIMIT 1"""
    return next((row["page"] for row in scope.sessions.rows(query, {"text": text})), None)


def page_flows(scope: QueryScope, page: str, *, depth: int = 2, width: int = 6) -> PageFlows:
    """Count the moves up to `depth` steps before and after `page`, in the chosen days.

    The `width` commonest pages at each step are named, and the rest are pooled as `OTHER`.
    """
    moves = scope.query_sessions(
        FLOWS,
        page_id=scope.sessions.pages.index(page),
        depth=depth,
        width=width,
        entry=ENTRY,
        exit=EXIT,
        other=OTHER,
    )
    into, onward = ([move for move in moves if move["step"] == step] for step in (-1, 0))
    return PageFlows(
        moves,
        sum(move["sessions"] for move in onward),
        sum(move["sessions"] for move in into if move["source"] == ENTRY),
        sum(move["sessions"] for move in onward if move["target"] == EXIT),
    )
