"""The query for each export. Their keys are promised: add keys, but never rename or remove one."""

from typing import Any

import pyarrow as pa

from pipeline.results.exports.fixes import fixed_table, fixes_table
from pipeline.runtime.errors import TroddenError
from pipeline.store.database import rows, scalar
from pipeline.store.dismissals import dismissed
from pipeline.store.reading import Snapshot

QUERIES = {
    "sessions": """
        SELECT session_id, start, visitor, page_views, pages, seconds,
               coalesce(inferred, list_transform(pages, lambda page: false)) AS inferred, doubt
        FROM {sessions}""",
    "patterns": """
        SELECT miner, kind, pattern_id, support, nodes, edges FROM patterns
        WHERE run_id = {run_id} AND miner = coalesce($miner, miner) AND ($all OR kind <> 'advice')
        ORDER BY miner, kind, support DESC, pattern_id""",
    "rules": """
        SELECT {{'nodes': body.nodes, 'edges': body.edges}} AS body,
               {{'nodes': head.nodes, 'edges': head.edges}} AS head,
               rules.support, confidence, lift, body_id, head_id, rules.pattern_id
        FROM rules
        JOIN patterns body ON (body.run_id, body.pattern_id) = (rules.run_id, body_id)
        JOIN patterns head ON (head.run_id, head.pattern_id) = (rules.run_id, head_id)
        WHERE rules.run_id = {run_id}
        ORDER BY confidence DESC, rules.support DESC, body_id, head_id, rules.pattern_id""",
    "recommendations": """
        SELECT * EXCLUDE (run_id) FROM recommendations
        WHERE run_id = {run_id} AND NOT list_contains($dismissed::VARCHAR[][], [source, target])
        ORDER BY rank""",
    "template-links": """
        SELECT * EXCLUDE (run_id) FROM template_links
        WHERE run_id = {run_id} AND NOT list_contains($dismissed::VARCHAR[][], [source, target])
        ORDER BY rank""",
    "broken-links": """
        SELECT * EXCLUDE (run_id) FROM broken_links WHERE run_id = {run_id} ORDER BY rank""",
    "backtest": "SELECT * EXCLUDE (run_id) FROM backtests WHERE run_id = {run_id}",
    "link-history": """
        SELECT * EXCLUDE (pages) FROM link_history ORDER BY first_seen, source, target""",
    "bots": """
        SELECT * EXCLUDE (run_id) FROM bots WHERE run_id = {run_id}
        ORDER BY page_views DESC, reason, name""",
    "rejects": "SELECT file, line, reason, run_id FROM rejects ORDER BY run_id, file, line",
}


def export_table(
    snapshot: Snapshot, what: str, miner: str | None = None, with_advice: bool = False
) -> pa.RecordBatchReader:
    """The rows of the export named `what`.

    `miner` restricts "patterns" to one miner, and `with_advice` adds the patterns of the advice.
    """
    if what == "summary":
        return _summary_table(summary(snapshot)).to_reader()
    if what == "fixes":
        return fixes_table(snapshot, analysed_run(snapshot)).to_reader()
    if what == "fixed":
        return fixed_table(snapshot).to_reader()
    query = QUERIES[what]
    if "{run_id}" in query or "{sessions}" in query:
        run_id = analysed_run(snapshot)
        query = query.format(run_id=run_id, sessions=snapshot.sessions_source(run_id))
    parameters: dict[str, Any] = {}
    if what == "patterns":
        parameters = {"miner": miner, "all": with_advice}
    if "$dismissed" in query:
        parameters["dismissed"] = list(map(list, dismissed(snapshot.folder)))
    return snapshot.db.sql(query, params=parameters).to_arrow_reader(10_000)


def analysed_run(snapshot: Snapshot) -> int:
    """The id of the latest run with results. Raises TroddenError if there is none."""
    if (run_id := snapshot.latest_analysis()) is None:
        raise TroddenError(
            f"The store in {snapshot.folder} has logs but no results yet. Run `trodden run`."
        )
    return run_id


def summary(snapshot: Snapshot) -> dict[str, Any]:
    """The latest run's totals. For a store that was never analysed, only its line counts."""
    db = snapshot.db

    def pairs(query: str) -> dict[str, int]:
        return dict(db.execute(query).fetchall())

    if (run_id := snapshot.latest_analysis()) is None:
        counts = pairs("SELECT outcome, sum(lines) FROM line_counts GROUP BY ALL ORDER BY ALL")
        return {
            "run_id": scalar(db, "SELECT max(run_id) FROM runs"),
            "lines": sum(counts.values()),
            "page_views": counts.pop("view", 0),
            "rejected": counts.pop("rejected", 0),
            "sessions": 0,
            "filtered": counts,
            "min_support": {},
            "patterns": {},
        }
    of_run = f"WHERE run_id = {run_id}"
    [analysis] = rows(
        db, f"SELECT analyses.*, new_lines FROM analyses JOIN runs USING (run_id) {of_run}"
    )
    by_miner = f"FROM searches {of_run} GROUP BY miner ORDER BY miner"
    return analysis | {
        "filtered": pairs(
            f"SELECT reason, lines FROM filtered {of_run} ORDER BY lines DESC, reason"
        ),
        "min_support": pairs(f"SELECT miner, min(min_support) {by_miner}"),
        "patterns": pairs(f"SELECT miner, sum(patterns) {by_miner}"),
    }


def _summary_table(row: dict[str, Any]) -> pa.Table:
    counts = pa.map_(pa.string(), pa.int64())
    return pa.table(
        {
            key: pa.array([value], counts if isinstance(value, dict) else None)
            for key, value in row.items()
        }
    )
