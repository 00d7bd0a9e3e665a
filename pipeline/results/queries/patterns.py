"""Filters and sorts a run's patterns and rules. Their supports are for its whole window."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pipeline.results import Row
from pipeline.results.queries.scope import QueryScope

PATTERN_ORDERS = {
    "Long and busy": "support * (len(nodes) - 1) ** 2 DESC, support DESC, len(edges) DESC",
    "Most frequent": "support DESC, len(nodes) DESC",
    "Longest": "len(nodes) DESC, support DESC",
}
RULE_ORDERS = {
    # Sessions beyond the number expected by chance: high only when both support and lift are.
    "Most telling": "support * (1 - 1 / lift) DESC",
    "Most certain": "confidence DESC, support DESC",
    "Most surprising": "lift DESC, support DESC",
}

# A pattern is still δ-closed at a larger δ if its most frequent supergraph has less than (1 − δ)
# of its support. 1 − δ is passed as a fraction, so that the comparison is exact.
MATCHING = """
WITH matching AS (
    SELECT * EXCLUDE (run_id, miner) FROM patterns
    WHERE run_id = $run AND kind = $kind AND support >= $min_support
      AND len(nodes) BETWEEN $min_pages AND coalesce($max_pages, len(nodes))
      AND ($search = '' OR contains(lower(array_to_string(nodes, chr(10))), lower($search)))
      AND (coalesce(supergraph_support, 0) = 0 OR $numerator IS NULL
           OR supergraph_support * $denominator < $numerator * support)
)
"""
RANKED_RULES = """
, ranked AS (
    SELECT *, row_number() OVER (ORDER BY {order}, pattern_id, body_id, head_id) AS row_order
    FROM rules SEMI JOIN matching USING (pattern_id) WHERE run_id = $run
    ORDER BY row_order LIMIT $limit OFFSET $offset
)"""
RULE_ROWS = """
, of_run AS (FROM patterns WHERE run_id = $run AND kind = 'agm')
SELECT body.nodes AS given,
       list_filter(whole.nodes, lambda page: NOT list_contains(body.nodes, page)) AS adds,
       ranked.support, confidence, lift, ranked.pattern_id, whole.kind, whole.nodes, whole.edges
FROM ranked
JOIN of_run body ON body.pattern_id = body_id
JOIN of_run whole ON whole.pattern_id = ranked.pattern_id
ORDER BY row_order
"""
ONE_RULE = """
WITH ranked AS (
    SELECT *, 1 AS row_order FROM rules WHERE run_id = $run AND body_id = $body AND head_id = $head
    ORDER BY support DESC LIMIT 1
)"""
RULE_COUNT = """
SELECT count(*) AS total FROM rules SEMI JOIN matching USING (pattern_id) WHERE run_id = $run
"""
BY_ID = """
SELECT * EXCLUDE (run_id) FROM patterns
WHERE run_id = $run AND pattern_id IN (SELECT unnest($ids::BIGINT[]))
"""


@dataclass(frozen=True)
class PatternFilter:
    """Which patterns of one kind to list.

    `search` must occur in the name of one of a pattern's pages. A `delta` above the run's keeps
    only the δ-closed patterns that mining with that δ would find.
    """

    kind: str
    search: str = ""
    min_pages: int = 1
    max_pages: int | None = None
    min_support: int = 1
    delta: float | None = None

    def parameters(self) -> dict[str, Any]:
        """The values for the placeholders in `MATCHING`."""
        kept_share = 1 - Fraction(f"{self.delta or 0:.6f}")
        return {
            "kind": self.kind,
            "search": self.search.strip(),
            "min_pages": self.min_pages,
            "max_pages": self.max_pages,
            "min_support": self.min_support,
            "numerator": None if self.delta is None else kept_share.numerator,
            "denominator": kept_share.denominator,
        }


def pattern_orders(kind: str) -> list[str]:
    """The names of the sort orders, the default first. For journeys, that is "Longest"."""
    return sorted(PATTERN_ORDERS, key=lambda order: (kind, order) != ("journeys", "Longest"))


def mining_searches(scope: QueryScope) -> dict[str, Row]:
    """For each kind of pattern: the minimum support asked for and used, and the number found."""
    found = scope.query_store("SELECT * EXCLUDE (run_id) FROM searches WHERE run_id = $run")
    return {row["kind"]: row for row in found}


def count_patterns(scope: QueryScope, wanted: PatternFilter) -> int:
    [row] = scope.query_store(
        MATCHING + "SELECT count(*) AS total FROM matching", **wanted.parameters()
    )
    return int(row["total"])


def find_patterns(
    scope: QueryScope,
    wanted: PatternFilter,
    *,
    order: str | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[Row]:
    """The patterns that pass the filter. `order` is a key of `PATTERN_ORDERS`."""
    order = order or pattern_orders(wanted.kind)[0]
    query = (
        f"FROM matching ORDER BY {PATTERN_ORDERS[order]}, pattern_id LIMIT $limit OFFSET $offset"
    )
    return scope.query_store(MATCHING + query, limit=limit, offset=offset, **wanted.parameters())


def pattern_ids(scope: QueryScope, wanted: PatternFilter) -> list[int]:
    query = MATCHING + "SELECT list(pattern_id) AS ids FROM matching"
    [row] = scope.query_store(query, **wanted.parameters())
    return row["ids"] or []


def patterns_by_id(scope: QueryScope, ids: list[int]) -> list[Row]:
    """The patterns with these ids, in the same order. Ids that the run lacks are skipped."""
    found = {row["pattern_id"]: row for row in scope.query_store(BY_ID, ids=ids)}
    return [found[pattern_id] for pattern_id in ids if pattern_id in found]


def count_rules(scope: QueryScope, wanted: PatternFilter) -> int:
    [row] = scope.query_store(MATCHING + RULE_COUNT, **wanted.parameters())
    return int(row["total"])


def find_rules(
    scope: QueryScope,
    wanted: PatternFilter,
    *,
    order: str = "Most telling",
    limit: int | None = None,
    offset: int = 0,
) -> list[Row]:
    """The rules whose whole pattern passes the filter, which must be of the kind "agm".

    Each row has that pattern's `nodes` and `edges`. `given` lists the pages of the rule's body, and
    `adds` the rest.
    """
    query = MATCHING + RANKED_RULES.format(order=RULE_ORDERS[order]) + RULE_ROWS
    return scope.query_store(query, limit=limit, offset=offset, **wanted.parameters())


def link_evidence(scope: QueryScope, link: Row) -> list[Row]:
    """The best pattern and the best rule behind an advised link, where it has them."""
    found = patterns_by_id(scope, link["pattern_ids"][:1])
    for rule in link["rules"][:1]:
        found += scope.query_store(ONE_RULE + RULE_ROWS, body=rule["body_id"], head=rule["head_id"])
    return found
