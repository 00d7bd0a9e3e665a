"""Finding patterns and rules among a run's many. Supports are for the run's whole window."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pipeline.results.queries.runs import Row
from pipeline.results.queries.scope import Scope

PATTERN_ORDERS = {
    "Long and busy": "support * (len(nodes) - 1) ** 2 DESC, support DESC, len(edges) DESC",
    "Most frequent": "support DESC, len(nodes) DESC",
    "Longest": "len(nodes) DESC, support DESC",
}
RULE_ORDERS = {
    # Visits beyond those that chance explains: a rule must be both common and telling.
    "Most telling": "support * (1 - 1 / lift) DESC",
    "Most certain": "confidence DESC, support DESC",
    "Most surprising": "lift DESC, support DESC",
}

# A δ-closed pattern stays so at a larger δ while its best supergraph has under (1 − δ) its support.
MATCHING = """
WITH matching AS (
    SELECT * EXCLUDE (run_id, miner) FROM patterns
    WHERE run_id = $run AND kind = $kind AND support >= $min_support
      AND len(nodes) BETWEEN $min_pages AND coalesce($max_pages, len(nodes))
      AND ($search = '' OR contains(lower(array_to_string(nodes, chr(10))), lower($search)))
      AND (coalesce(supergraph_support, 0) = 0 OR $kept IS NULL
           OR supergraph_support * $whole < $kept * support)
)
"""
RANKED_RULES = """
, ranked AS (
    SELECT *, row_number() OVER (ORDER BY {order}, pattern_id, body_id, head_id) AS place
    FROM rules SEMI JOIN matching USING (pattern_id) WHERE run_id = $run
    ORDER BY place LIMIT $limit OFFSET $skip
)"""
RULE_ROWS = """
, of_run AS (FROM patterns WHERE run_id = $run AND kind = 'agm')
SELECT body.nodes AS given,
       list_filter(whole.nodes, lambda page: NOT list_contains(body.nodes, page)) AS adds,
       ranked.support, confidence, lift, ranked.pattern_id, whole.kind, whole.nodes, whole.edges
FROM ranked
JOIN of_run body ON body.pattern_id = body_id
JOIN of_run whole ON whole.pattern_id = ranked.pattern_id
ORDER BY place
"""
ONE_RULE = """
WITH ranked AS (
    SELECT *, 1 AS place FROM rules WHERE run_id = $run AND body_id = $body AND head_id = $head
    ORDER BY support DESC LIMIT 1
)"""
RULE_COUNT = """
SELECT count(*) AS total FROM rules SEMI JOIN matching USING (pattern_id) WHERE run_id = $run
"""
BY_ID = """
SELECT * EXCLUDE (run_id, miner) FROM patterns
WHERE run_id = $run AND pattern_id IN (SELECT unnest($ids::BIGINT[]))
"""


@dataclass(frozen=True)
class PatternFilter:
    """`search` is part of a page's name. `delta` thins δ-closed patterns beyond the run's δ."""

    kind: str
    search: str = ""
    min_pages: int = 1
    max_pages: int | None = None
    min_support: int = 1
    delta: float | None = None

    def parameters(self) -> dict[str, Any]:
        kept = 1 - Fraction(f"{self.delta or 0:.6f}")
        return {
            "kind": self.kind,
            "search": self.search.strip(),
            "min_pages": self.min_pages,
            "max_pages": self.max_pages,
            "min_support": self.min_support,
            "kept": None if self.delta is None else kept.numerator,
            "whole": kept.denominator,
        }


def pattern_orders(kind: str) -> list[str]:
    """The orders on offer, the usual one first. Journeys are mined for their length."""
    return sorted(PATTERN_ORDERS, key=lambda order: (kind, order) != ("journeys", "Longest"))


def searches(scope: Scope) -> dict[str, Row]:
    """What each search was asked, used and found, by kind of pattern."""
    found = scope.stored("SELECT * EXCLUDE (run_id) FROM searches WHERE run_id = $run")
    return {row["kind"]: row for row in found}


def count_patterns(scope: Scope, wanted: PatternFilter) -> int:
    [row] = scope.stored(MATCHING + "SELECT count(*) AS total FROM matching", **wanted.parameters())
    return int(row["total"])


def find_patterns(
    scope: Scope,
    wanted: PatternFilter,
    *,
    order: str | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[Row]:
    order = order or pattern_orders(wanted.kind)[0]
    query = f"FROM matching ORDER BY {PATTERN_ORDERS[order]}, pattern_id LIMIT $limit OFFSET $skip"
    return scope.stored(MATCHING + query, limit=limit, skip=offset, **wanted.parameters())


def pattern_ids(scope: Scope, wanted: PatternFilter) -> list[int]:
    query = MATCHING + "SELECT list(pattern_id) AS ids FROM matching"
    [row] = scope.stored(query, **wanted.parameters())
    return row["ids"] or []


def patterns_by_id(scope: Scope, ids: list[int]) -> list[Row]:
    """In the order of `ids`, without those that the run does not have."""
    found = {row["pattern_id"]: row for row in scope.stored(BY_ID, ids=ids)}
    return [found[pattern_id] for pattern_id in ids if pattern_id in found]


def count_rules(scope: Scope, wanted: PatternFilter) -> int:
    [row] = scope.stored(MATCHING + RULE_COUNT, **wanted.parameters())
    return int(row["total"])


def find_rules(
    scope: Scope,
    wanted: PatternFilter,
    *,
    order: str = "Most telling",
    limit: int | None = None,
    offset: int = 0,
) -> list[Row]:
    """The rules whose whole pattern passes the filter, which must be of the kind "agm"."""
    query = MATCHING + RANKED_RULES.format(order=RULE_ORDERS[order]) + RULE_ROWS
    return scope.stored(query, limit=limit, skip=offset, **wanted.parameters())


def link_evidence(scope: Scope, link: Row) -> list[Row]:
    """The best pattern and the best rule behind an advised link, where it has them."""
    found = patterns_by_id(scope, link["pattern_ids"][:1])
    for rule in link["rules"][:1]:
        found += scope.stored(ONE_RULE + RULE_ROWS, body=rule["body_id"], head=rule["head_id"])
    return found
