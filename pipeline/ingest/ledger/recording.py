"""Enters what a run has read into the ledger."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from miners._workers import Workers
from pipeline.ingest.ledger.rewriting import remove_row
from pipeline.ingest.ledger.sources import COPIED, Source, save_sources
from pipeline.ingest.reading import Reading
from pipeline.ingest.rows.tally import DayOutcome
from pipeline.ingest.scanner.outcomes import REASONS
from pipeline.store.database import append, literal
from pipeline.store.writing import Transaction


def record(readings: Sequence[Reading], transaction: Transaction, workers: Workers) -> int:
    """Gives the number of new lines."""
    db, counts = transaction.db, Counter[DayOutcome]()
    sources = []
    for reading in readings:
        counts.update(reading.tally.counts)
        if (before := reading.plan.continues) and before.open_outcome not in (None, COPIED):
            sources.append(_take_back_open_line(before, transaction, workers))
            counts[before.open_day, before.open_outcome or ""] -= 1
        # A file that is all copies makes no source: it may yet grow into another server's log.
        if reading.tally.lines or (before and not reading.plan.skips):
            sources.append(reading.source)
    save_sources(db, list({source.source_id: source for source in sources}.values()))
    append(
        db, "view_files", [file._asdict() for reading in readings for file in reading.tally.files]
    )
    append(db, "rejects", [row for reading in readings for row in _rejects(reading, transaction)])
    _add_counts(counts, transaction)
    return counts.total()


def _take_back_open_line(source: Source, transaction: Transaction, workers: Workers) -> Source:
    """It has just been read again, perhaps longer than it was."""
    if source.open_day:
        remove_row(source.open_day, source.source_id, source.resume, transaction, workers)
    else:
        transaction.db.execute(f"""
            DELETE FROM rejects WHERE rowid = (
                SELECT max(rowid) FROM rejects
                WHERE file = {literal(source.name)} AND line = {source.lines + 1}
            )
        """)
    return replace(source, open_outcome=COPIED, open_day=None)


def _rejects(reading: Reading, transaction: Transaction) -> list[dict[str, Any]]:
    where = {"run_id": transaction.run_id, "file": reading.plan.glance.log.name}
    return [
        where | {"line": reading.plan.start.lines + line, "reason": REASONS[reason]}
        for line, reason in reading.tally.rejects
    ]


def _add_counts(counts: Counter[DayOutcome], transaction: Transaction) -> None:
    """Keeps one row for each day and outcome."""
    if not counts:
        return
    db = transaction.db
    days = ", ".join(f"DATE '{day}'" for day in {day for day, _ in counts if day}) or "NULL"
    touched = f"FROM line_counts WHERE day IS NULL OR day IN ({days})"
    totals = counts.copy()
    for day, outcome, lines in db.execute(f"SELECT day, outcome, lines {touched}").fetchall():
        totals[day, outcome] += lines
    db.execute(f"DELETE {touched}")
    rows = [{"day": day, "outcome": outcome, "lines": n} for (day, outcome), n in (+totals).items()]
    append(db, "line_counts", rows)
