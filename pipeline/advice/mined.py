"""Finds the mined patterns and rules behind each advised link."""

from typing import Any

from pipeline.store import vocabulary
from pipeline.store.database import Connection, rows

PATTERNS_PER_MINER, RULES_SHOWN = 2, 3

# Patterns that hold both pages: with the step from one to the other, or for related pages, apart.
SHOWING = f"""
CREATE TEMP TABLE showing AS
WITH links AS (
    SELECT unnest($ranks) AS rank, unnest($sources) AS source, unnest($targets) AS target,
           unnest($kinds) = '{vocabulary.RELATED}' AS is_related
), by_page AS (
    SELECT pattern_id, kind, support, nodes, edges, unnest(nodes) AS page
    FROM patterns
    WHERE run_id = $run AND kind <> 'motifs' AND list_has_any(nodes, $targets)
)
SELECT rank, source, target, pattern_id, kind, support, len(nodes) AS size
FROM links JOIN by_page ON page = source
WHERE list_contains(nodes, target) AND CASE WHEN is_related THEN kind = 'agm' ELSE list_contains(
    [[edge.source + 1, edge.target + 1] FOR edge IN edges],
    [list_position(nodes, source), list_position(nodes, target)]
) END
"""
# A pattern with a third page shows the way round, so it goes before the bare pair.
BEST_PATTERNS = f"""
SELECT rank, pattern_id FROM showing
QUALIFY row_number() OVER (
    PARTITION BY rank, kind ORDER BY size = 2, support DESC, size DESC, pattern_id
) <= {PATTERNS_PER_MINER}
ORDER BY size = 2, support DESC, size DESC, pattern_id
"""
BEST_RULES = f"""
SELECT rank, body_id, head_id, confidence, lift
FROM showing
JOIN rules ON rules.run_id = $run AND rules.pattern_id = showing.pattern_id
JOIN patterns AS body ON body.run_id = $run AND body.pattern_id = body_id
WHERE list_contains(body.nodes, source) AND NOT list_contains(body.nodes, target)
QUALIFY row_number() OVER (
    PARTITION BY rank ORDER BY rules.support DESC, size, confidence DESC, body_id, head_id
) <= {RULES_SHOWN}
ORDER BY rules.support DESC, size, confidence DESC, body_id, head_id
"""


def attach_mined_evidence(db: Connection, run_id: int, links: list[dict[str, Any]]) -> None:
    """Adds `pattern_ids` and `rules` to each row. A raised minimum can leave them empty."""
    if not links:
        return
    by_rank = {link["rank"]: link for link in links}
    for link in links:
        link.update(pattern_ids=[], rules=[])
    columns = {
        f"{name}s": [link[name] for link in links] for name in ("rank", "source", "target", "kind")
    }
    db.execute(SHOWING, columns | {"run": run_id}).fetchall()
    for found in rows(db, BEST_PATTERNS):
        by_rank[found["rank"]]["pattern_ids"].append(found["pattern_id"])
    for rule in rows(db, BEST_RULES, {"run": run_id}):
        by_rank[rule.pop("rank")]["rules"].append(rule)
    db.execute("DROP TABLE showing")
