"""What was read, what was left out and why, and under which settings."""

import json

from pipeline.results.queries.runs import Row
from pipeline.results.queries.scope import Scope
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


def warnings(scope: Scope) -> list[Row]:
    return scope.stored(WARNINGS)


def line_outcomes(scope: Scope) -> list[Row]:
    """Every line that the store had read by this run, each in exactly one row."""
    return scope.stored(LINES)


def bots(scope: Scope) -> list[Row]:
    return scope.stored(BOTS)


def site_kinds(scope: Scope) -> list[Row]:
    return scope.stored("FROM site_kinds WHERE run_id = $run")


def doubts(scope: Scope) -> list[Row]:
    return scope.stored("FROM doubts WHERE run_id = $run ORDER BY sessions DESC, reason")


def non_pages(scope: Scope) -> list[Row]:
    return scope.stored(NON_PAGES)


def runs(scope: Scope) -> list[Row]:
    return scope.on_local_clock(scope.stored(RUNS))


def files(scope: Scope) -> list[Row]:
    return scope.stored(FILES)


def formats(scope: Scope) -> list[Row]:
    return scope.on_local_clock(scope.stored(FORMATS))


def rejects(scope: Scope) -> list[Row]:
    return scope.stored(REJECTS)


def settings_used(scope: Scope) -> list[Row]:
    """The run's settings as trodden.toml would spell them, changed ones first."""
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
