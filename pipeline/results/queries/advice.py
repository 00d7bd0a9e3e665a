"""The links to add, and the evidence for them. These queries ignore the chosen days."""

from pipeline.results import Row
from pipeline.results.queries.edits import advised_edits, run_verdict
from pipeline.results.queries.scope import QueryScope
from pipeline.store.dismissals import dismissed
from pipeline.store.vocabulary import DISMISSED, LAPSED

HISTORY = """
FROM link_history
ORDER BY adopted_at DESC NULLS LAST, forecast_saved_per_day DESC, source, target
"""
EXAMPLES = """
SELECT session_id, start, route FROM sessions
WHERE session_id IN (SELECT unnest($ids::BIGINT[])) ORDER BY len(route), session_id
"""


def links_to_add(scope: QueryScope) -> list[Row]:
    """The run's links and template links, best first, without those dismissed since the run."""
    return scope.with_local_times(advised_edits(scope.snapshot, scope.run.run_id))


def verdict(scope: QueryScope) -> Row | None:
    """The run's row of `advice_verdicts`, which says whether it had advice, or why not."""
    return run_verdict(scope.snapshot, scope.run.run_id)


def backtest(scope: QueryScope) -> Row | None:
    return next(iter(scope.query_store("FROM backtests WHERE run_id = $run")), None)


def link_history(scope: QueryScope) -> list[Row]:
    """Every link ever advised. Statuses reflect dismissals and restores since the latest run."""
    unwanted = dismissed(scope.snapshot.folder)
    links = scope.with_local_times(scope.query_store(HISTORY))
    for link in links:
        if (link["source"], link["target"]) in unwanted:
            link["status"] = DISMISSED
        elif link["status"] == DISMISSED:
            link["status"] = LAPSED
    return links


def example_sessions(scope: QueryScope, link: Row) -> list[Row]:
    """The sessions that were stored as examples for an advised link, shortest first."""
    return with_page_names(scope, scope.sessions.rows(EXAMPLES, {"ids": link["example_sessions"]}))


def with_page_names(scope: QueryScope, sessions: list[Row]) -> list[Row]:
    """Replace each row's `route` of page ids by `pages`, a list of names. Changes the rows."""
    for session in sessions:
        session["pages"] = [scope.sessions.pages[step] for step in session.pop("route")]
    return sessions
