"""Stores the patterns that the advice came from, and looks up the rules that bear on it."""

from collections import defaultdict
from typing import Any

from pipeline.advice.explanation import AdvisedLink
from pipeline.store import vocabulary
from pipeline.store.database import Connection, append, rows, scalar

RULES_SHOWN = 3

# The mining stage's rules that lead from a link's source to its target.
BEST_RULES = f"""
WITH links AS (
    SELECT unnest($ranks) AS rank, unnest($sources) AS source, unnest($targets) AS target
), holding AS (
    SELECT pattern_id, nodes, unnest(nodes) AS source FROM patterns
    WHERE run_id = $run AND kind = 'agm' AND list_has_any(nodes, $sources)
)
SELECT rank, body_id, head_id, confidence, lift
FROM links
JOIN holding whole USING (source)
JOIN rules ON rules.run_id = $run AND rules.pattern_id = whole.pattern_id
JOIN holding body ON body.pattern_id = body_id AND body.source = links.source
WHERE list_contains(whole.nodes, target) AND NOT list_contains(body.nodes, target)
QUALIFY row_number() OVER (
    PARTITION BY rank ORDER BY support DESC, len(whole.nodes), confidence DESC, body_id, head_id
) <= {RULES_SHOWN}
ORDER BY support DESC, len(whole.nodes), confidence DESC, body_id, head_id
"""


def save_patterns(links: list[AdvisedLink], db: Connection, run_id: int) -> list[list[int]]:
    """Add the links' patterns to `patterns`, after the mining stage's. Returns each link's ids."""
    first = scalar(db, f"SELECT coalesce(sum(patterns), 0) FROM searches WHERE run_id = {run_id}")
    distinct = dict.fromkeys(pattern for link in links for pattern in link.patterns)
    ids = {pattern: number for number, pattern in enumerate(distinct, first)}
    new_rows = [
        pattern._asdict()
        | {"run_id": run_id, "pattern_id": number, "kind": vocabulary.ADVICE_PATTERN}
        | {"edges": [{"source": u, "target": v, "label": label} for u, v, label in pattern.edges]}
        for pattern, number in ids.items()
    ]
    append(db, "patterns", new_rows)
    return [[ids[pattern] for pattern in link.patterns] for link in links]


def rules_behind(
    links: list[dict[str, Any]], db: Connection, run_id: int
) -> dict[int, list[dict[str, Any]]]:
    """The best rules for each link, by its rank. A link rarer than AGM's minimum has none."""
    rules = defaultdict(list)
    columns = {f"{name}s": [link[name] for link in links] for name in ("rank", "source", "target")}
    for rule in rows(db, BEST_RULES, columns | {"run": run_id}) if links else ():
        rules[rule.pop("rank")].append(rule)
    return rules
