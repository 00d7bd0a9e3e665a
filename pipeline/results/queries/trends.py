"""Patterns over time: one pattern's sessions, and which are new, rising, falling or gone."""

import threading
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa

from pipeline.results import Row
from pipeline.results.queries.advice import with_page_names
from pipeline.results.queries.loaded_sessions import LoadedSessions
from pipeline.results.queries.pattern_matches import match_patterns
from pipeline.results.queries.patterns import PatternFilter, pattern_ids, patterns_by_id
from pipeline.results.queries.periods import Period, PeriodComparison, periods_to_compare
from pipeline.results.queries.scope import QueryScope
from pipeline.results.queries.traffic import fill_gaps, time_unit

CHANGES = ("new", "rising", "falling", "gone")
MIN_SESSIONS = 5
MIN_RATIO = 1.5
# Thousands of patterns are tested at once, so the usual 2 would list mostly chance differences.
MIN_Z_SCORE = 3.0

PATTERNS = """
SELECT pattern_id, kind, support, nodes, edges FROM patterns
WHERE run_id = $run AND kind = $kind AND pattern_id = coalesce($pattern_id, pattern_id)
"""
MATCHING = ", matching AS (FROM in_period SEMI JOIN matched USING (session_id)) "
TREND = "SELECT date_trunc($unit, start) AS time, count(*) AS sessions FROM matching GROUP BY ALL"
NEWEST = "SELECT session_id, start, route FROM matching ORDER BY session_id DESC LIMIT $limit"


class PatternSessions(NamedTuple):
    """The sessions that contain a pattern: their number, a time series, and the newest ones."""

    total: int
    series: list[Row]
    newest: list[Row]


class PatternChanges(NamedTuple):
    """The patterns whose share of sessions differs between two periods."""

    comparison: PeriodComparison
    totals: dict[str, int]  # by kind of change
    patterns: dict[str, list[Row]]  # by kind, most significant first, with `earlier` and `later`


class _DailyCounts(NamedTuple):
    """How many sessions contain each pattern of one kind, day by day."""

    ids: np.ndarray
    days: np.ndarray
    sessions: np.ndarray  # by day
    counts: np.ndarray  # by day and pattern

    def during(self, period: Period) -> tuple[np.ndarray, int]:
        """Each pattern's sessions in the period, and the period's total of sessions."""
        inside = (self.days >= period.first) & (self.days <= period.last)
        return self.counts[inside].sum(axis=0), int(self.sessions[inside].sum())


_daily_cache: WeakKeyDictionary[LoadedSessions, dict[str, _DailyCounts]] = WeakKeyDictionary()
_daily_cache_lock = threading.Lock()


def pattern_sessions(scope: QueryScope, pattern: Row, limit: int | None = None) -> PatternSessions:
    """Find the chosen days' sessions that contain `pattern`, and list the newest `limit`.

    Not for motifs, whose nodes are sections and not pages.
    """
    table = _pattern_table(scope, pattern["kind"], pattern["pattern_id"])
    one_group = np.zeros(len(scope.sessions.starts), np.int64)
    found = match_patterns(scope.sessions, table, scope.run.settings["lookahead"], one_group)
    tables = {"matched": pa.table({"session_id": np.flatnonzero(found.has_match)})}
    counted = scope.query_sessions(MATCHING + TREND, tables, unit=time_unit(scope))
    return PatternSessions(
        sum(row["sessions"] for row in counted),
        fill_gaps(scope, counted, "sessions"),
        with_page_names(scope, scope.query_sessions(MATCHING + NEWEST, tables, limit=limit)),
    )


def pattern_changes(
    scope: QueryScope, wanted: PatternFilter, limit: int | None = None
) -> PatternChanges | None:
    """Find the patterns whose share of sessions changed, and list up to `limit` of each kind.

    Returns None unless there are two periods to compare, both with sessions.
    """
    if (comparison := periods_to_compare(scope.period, scope.whole_days)) is None:
        return None
    daily = _daily_counts(scope, wanted.kind)
    (earlier, earlier_total), (later, later_total) = map(daily.during, comparison)
    if not earlier_total or not later_total:
        return None
    z_scores, kinds = classify_changes(earlier, later, later_total / (earlier_total + later_total))
    is_wanted = np.isin(daily.ids, pattern_ids(scope, wanted))
    changes = PatternChanges(comparison, {}, {})
    for change, is_changed in kinds.items():
        indexes = np.flatnonzero(is_changed & is_wanted)
        changes.totals[change] = len(indexes)
        indexes = indexes[np.argsort(-z_scores[indexes], kind="stable")][:limit]
        patterns = patterns_by_id(scope, daily.ids[indexes].tolist())
        changes.patterns[change] = [
            pattern | {"change": change, "earlier": int(earlier[index]), "later": int(later[index])}
            for pattern, index in zip(patterns, indexes, strict=True)
        ]
    return changes


def classify_changes(
    earlier: np.ndarray, later: np.ndarray, later_share: float
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Test each pattern's counts in two periods. Returns z-scores and a mask for each change.

    `later_share` is the later period's share of all sessions. If nothing changed, a pattern's later
    count is binomial with that probability; the z-score is its absolute deviation from that.
    """
    both = earlier + later
    standard_error = np.sqrt(np.maximum(both, 1) * later_share * (1 - later_share))
    z_scores = np.abs(later - both * later_share) / standard_error
    is_significant = (z_scores >= MIN_Z_SCORE) & (both >= MIN_SESSIONS)
    before, after = earlier / (1 - later_share), later / later_share
    return z_scores, {
        "new": is_significant & (earlier == 0),
        "rising": is_significant & (earlier > 0) & (after >= MIN_RATIO * before),
        "falling": is_significant & (later > 0) & (before >= MIN_RATIO * after),
        "gone": is_significant & (later == 0),
    }


def _daily_counts(scope: QueryScope, kind: str) -> _DailyCounts:
    """Count every pattern of a kind by day. Cached, so that comparing periods costs only a sum."""
    with _daily_cache_lock:
        by_kind = _daily_cache.setdefault(scope.sessions, {})
        if kind not in by_kind:
            table = _pattern_table(scope, kind)
            dates = scope.sessions.starts.astype("datetime64[D]")
            days, groups, sessions = np.unique(dates, return_inverse=True, return_counts=True)
            found = match_patterns(scope.sessions, table, scope.run.settings["lookahead"], groups)
            ids = table["pattern_id"].to_numpy()
            by_kind[kind] = _DailyCounts(ids, days, sessions, found.counts)
        return by_kind[kind]


def _pattern_table(scope: QueryScope, kind: str, pattern_id: int | None = None) -> pa.Table:
    parameters = {"run": scope.run.run_id, "kind": kind, "pattern_id": pattern_id}
    return scope.snapshot.db.sql(PATTERNS, params=parameters).to_arrow_table()
