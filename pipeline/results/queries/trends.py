"""Patterns over time: one pattern's visits, and what is new, rising or gone."""

import threading
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa

from pipeline.results.queries.advice import with_pages
from pipeline.results.queries.pattern_matches import holdings
from pipeline.results.queries.patterns import PatternFilter, pattern_ids, patterns_by_id
from pipeline.results.queries.periods import Comparison, Period, compare
from pipeline.results.queries.runs import Row
from pipeline.results.queries.scope import Scope
from pipeline.results.queries.traffic import time_unit, without_gaps
from pipeline.results.queries.visits import Visits

CHANGES = ("new", "rising", "falling", "gone")
MIN_SESSIONS = 5
MIN_RATIO = 1.5
# In standard errors. Thousands of patterns are compared, so the usual 2 would list mostly chance.
MIN_SURPRISE = 3.0

PATTERNS = """
SELECT pattern_id, kind, support, nodes, edges FROM patterns
WHERE run_id = $run AND kind = $kind AND pattern_id = coalesce($only, pattern_id)
"""
HOLDING = ", holding AS (FROM chosen SEMI JOIN held USING (session_id)) "
TREND = "SELECT date_trunc($unit, start) AS time, count(*) AS sessions FROM holding GROUP BY ALL"
NEWEST = "SELECT session_id, start, route FROM holding ORDER BY session_id DESC LIMIT $limit"


class PatternVisits(NamedTuple):
    total: int
    series: list[Row]
    newest: list[Row]


class Changes(NamedTuple):
    comparison: Comparison
    totals: dict[str, int]  # by kind of change
    patterns: dict[str, list[Row]]  # the clearest of each kind, with `earlier` and `later` counts


class _Daily(NamedTuple):
    ids: np.ndarray
    days: np.ndarray
    sessions: np.ndarray  # by day
    counts: np.ndarray  # by day and pattern

    def during(self, period: Period) -> tuple[np.ndarray, int]:
        inside = (self.days >= period.first) & (self.days <= period.last)
        return self.counts[inside].sum(axis=0), int(self.sessions[inside].sum())


_counted: WeakKeyDictionary[Visits, dict[str, _Daily]] = WeakKeyDictionary()
_counting = threading.Lock()


def pattern_visits(scope: Scope, pattern: Row, limit: int | None = None) -> PatternVisits:
    """The period's sessions that hold a pattern of pages. Motifs, being of sections, have none."""
    table = _stored(scope, pattern["kind"], pattern["pattern_id"])
    one_group = np.zeros(len(scope.visits.starts), np.int64)
    found = holdings(scope.visits, table, scope.run.settings["lookahead"], one_group)
    tables = {"held": pa.table({"session_id": np.flatnonzero(found.holds_any)})}
    counted = scope.chosen(HOLDING + TREND, tables, unit=time_unit(scope))
    return PatternVisits(
        sum(row["sessions"] for row in counted),
        without_gaps(scope, counted, "sessions"),
        with_pages(scope, scope.chosen(HOLDING + NEWEST, tables, limit=limit)),
    )


def pattern_changes(
    scope: Scope, wanted: PatternFilter, limit: int | None = None
) -> Changes | None:
    """Patterns whose share of visits moved. None without two periods that both have visits."""
    if (comparison := compare(scope.period, scope.whole_days)) is None:
        return None
    daily = _daily(scope, wanted.kind)
    (earlier, earlier_all), (later, later_all) = map(daily.during, comparison)
    if not earlier_all or not later_all:
        return None
    surprise, kinds = classify_changes(earlier, later, later_all / (earlier_all + later_all))
    is_wanted = np.isin(daily.ids, pattern_ids(scope, wanted))
    changes = Changes(comparison, {}, {})
    for change, is_changed in kinds.items():
        places = np.flatnonzero(is_changed & is_wanted)
        changes.totals[change] = len(places)
        places = places[np.argsort(-surprise[places], kind="stable")][:limit]
        patterns = patterns_by_id(scope, daily.ids[places].tolist())
        changes.patterns[change] = [
            pattern | {"change": change, "earlier": int(earlier[place]), "later": int(later[place])}
            for pattern, place in zip(patterns, places, strict=True)
        ]
    return changes


def classify_changes(
    earlier: np.ndarray, later: np.ndarray, later_share: float
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """How surprising each pair of counts is, and which are new, rising, falling and gone.

    With no change, each of a pattern's sessions is a later one with the chance `later_share`.
    """
    both = earlier + later
    error = np.sqrt(np.maximum(both, 1) * later_share * (1 - later_share))
    surprise = np.abs(later - both * later_share) / error
    is_clear = (surprise >= MIN_SURPRISE) & (both >= MIN_SESSIONS)
    before, after = earlier / (1 - later_share), later / later_share
    return surprise, {
        "new": is_clear & (earlier == 0),
        "rising": is_clear & (earlier > 0) & (after >= MIN_RATIO * before),
        "falling": is_clear & (later > 0) & (before >= MIN_RATIO * after),
        "gone": is_clear & (later == 0),
    }


def _daily(scope: Scope, kind: str) -> _Daily:
    """Counted once for each run and kind, so that any two periods then cost only a sum."""
    with _counting:
        by_kind = _counted.setdefault(scope.visits, {})
        if kind not in by_kind:
            table = _stored(scope, kind)
            dates = scope.visits.starts.astype("datetime64[D]")
            days, groups, sessions = np.unique(dates, return_inverse=True, return_counts=True)
            found = holdings(scope.visits, table, scope.run.settings["lookahead"], groups)
            by_kind[kind] = _Daily(table["pattern_id"].to_numpy(), days, sessions, found.counts)
        return by_kind[kind]


def _stored(scope: Scope, kind: str, only: int | None = None) -> pa.Table:
    parameters = {"run": scope.run.run_id, "kind": kind, "only": only}
    return scope.snapshot.db.sql(PATTERNS, params=parameters).to_arrow_table()
