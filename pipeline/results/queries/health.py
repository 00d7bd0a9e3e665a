"""Queries for the Data health page: what was read, what was left out, and with which settings."""

import json

from pipeline.results import Row
from pipeline.results.queries.scope import QueryScope
from pipeline.settings.combined import Settings, declared_settings

# An `ingest` has no results of its own: its warnings belong to the `run` that follows it.
WARNINGS = """
WITH previous AS (SELECT coalesce(max(run_id), 0) AS run_id FROM analyses WHERE run_id < $run)
SELECT code, message, cure FROM warnings
WHERE run_id > (FROM previous) AND run_id <= $run GROUP BY ALL ORDER BY min(rowid)
"""
LINES = """
WITH outcomes AS (
    SELECT 'page view' AS outcome, page_views AS lines FROM analyses WHERE run_id = $run
    UNION ALL SELECT 'rejected', rejected FROM analyses WHERE run_id = $run
    UNION ALL SELECT reason, lines FROM filtered WHERE run_id = $run
)
SELECT outcome, lines, lines / sum(lines) OVER () AS share FROM outcomes WHERE lines > 0
ORDER BY outcome != 'page view', lines DESC, outcome
"""
BOTS = """
SELECT coalesce(name, '(disguised)') AS name, reason, visitors, page_views
FROM bots WHERE run_id = $run
ORDER BY page_views DESC, reason, name
"""
NON_PAGES = """
SELECT address, reason, requests FROM non_pages WHERE run_id = $run
ORDER BY requests DESC, address, reason
"""
RUNS = """
SELECT run_id, command, finished, epoch(finished - started) AS seconds, new_lines, sessions, version
FROM runs LEFT JOIN analyses USING (run_id) ORDER BY run_id DESC
"""
FILES = "FROM reads WHERE run_id <= $run ORDER BY run_id DESC, rowid"
REJECTS = """
SELECT file, line, reason, run_id FROM rejects WHERE run_id <= $run
ORDER BY run_id DESC, file, line
"""
FORMATS = """
SELECT format, count(*) AS logs, min(first_time) AS first_time, max(last_time) AS last_time
FROM sources GROUP BY format ORDER BY logs DESC, format
"""


def warnings(scope: QueryScope) -> list[Row]:
    return scope.query_store(WARNINGS)


def line_outcomes(scope: QueryScope) -> list[Row]:
    """How many lines were page views, rejected, or filtered for each reason, up to this run."""
    return scope.query_store(LINES)


def bots(scope: QueryScope) -> list[Row]:
    return scope.query_store(BOTS)


def site_kinds(scope: QueryScope) -> list[Row]:
    """How each site loads its pages: plainly, by prefetching, or within the browser."""
    return scope.query_store("FROM site_kinds WHERE run_id = $run")


def doubts(scope: QueryScope) -> list[Row]:
    """How many sessions count as traffic but not as evidence for advice, by reason."""
    return scope.query_store("FROM doubts WHERE run_id = $run ORDER BY sessions DESC, reason")


def non_pages(scope: QueryScope) -> list[Row]:
    """The busiest addresses that were judged not to be pages, such as API calls."""
    return scope.query_store(NON_PAGES)


def runs(scope: QueryScope) -> list[Row]:
    return scope.with_local_times(scope.query_store(RUNS))


def files(scope: QueryScope) -> list[Row]:
    return scope.query_store(FILES)


def formats(scope: QueryScope) -> list[Row]:
    return scope.with_local_times(scope.query_store(FORMATS))


def rejects(scope: QueryScope) -> list[Row]:
    return scope.query_store(REJECTS)


def settings_used(scope: QueryScope) -> list[Row]:
    """The run's settings with their help texts. Those that differ from the default come first."""
    defaults = json.loads(json.dumps(Settings().storable()))
    meanings = {field.name: field.metadata["help"] for _, field in declared_settings()}
    used = [
        {
            "setting": key,
            "value": json.dumps(value, ensure_ascii=False),
            "changed": value != defaults.get(key),
            "meaning": meanings.get(key, ""),
        }
        for key, value in scope.run.settings.items()
    ]
    return sorted(used, key=lambda row: not row["changed"])
