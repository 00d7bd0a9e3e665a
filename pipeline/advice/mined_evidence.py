"""Finds the mined patterns and rules behind each advised link."""

from collections import defaultdict

from pipeline.advice.explanation import Recommendation
from pipeline.store import vocabulary
from pipeline.store.database import Connection, rows

PATTERNS_PER_MINER, RULES_SHOWN = 2, 3

# The patterns with an edge from a link's source to its target; for related pages, AGM's with both.
MATCHING_PATTERNS = f"""
CREATE TEMP TABLE matching AS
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
SELECT rank, pattern_id FROM matching
QUALIFY row_number() OVER (
    PARTITION BY rank, kind ORDER BY size = 2, support DESC, size DESC, pattern_id
) <= {PATTERNS_PER_MINER}
ORDER BY size = 2, support DESC, size DESC, pattern_id
"""
BEST_RULES = f"""
SELECT rank, body_id, head_id, confidence, lift
FROM matching
JOIN rules ON rules.run_id = $run AND rules.pattern_id = matching.pattern_id
JOIN patterns AS body ON body.run_id = $run AND body.pattern_id = body_id
WHERE list_contains(body.nodes, source) AND NOT list_contains(body.nodes, target)
QUALIFY row_number() OVER (
    PARTITION BY rank ORDER BY rules.support DESC, size, confidence DESC, body_id, head_id
) <= {RULES_SHOWN}
ORDER BY rules.support DESC, size, confidence DESC, body_id, head_id
"""


def with_mined_evidence(
    links: list[Recommendation], db: Connection, run_id: int
) -> list[Recommendation]:
    """The links with their `pattern_ids` and `rules`, from this run's stored patterns.

    Both stay empty for a link that is rarer than the miners' minimum support.
    """
    if not links:
        return []
    names = ("rank", "source", "target", "kind")
    columns = {f"{name}s": [getattr(link, name) for link in links] for name in names}
    db.execute(MATCHING_PATTERNS, columns | {"run": run_id}).fetchall()
    pattern_ids, rules = defaultdict(list), defaultdict(list)
    for pattern in rows(db, BEST_PATTERNS):
        pattern_ids[pattern["rank"]].append(pattern["pattern_id"])
    for rule in rows(db, BEST_RULES, {"run": run_id}):
        rules[rule.pop("rank")].append(rule)
    db.execute("DROP TABLE matching")
    return [one._replace(pattern_ids=pattern_ids[one.rank], rules=rules[one.rank]) for one in links]
