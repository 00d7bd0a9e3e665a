"""Enters what a run has read into the ledger."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from miners import Workers
from pipeline.ingest.ledger.counts import CountKey, add_counts, counts_of
from pipeline.ingest.ledger.readings import ReadResult
from pipeline.ingest.ledger.rewriting import RowEdit, edit_files
from pipeline.ingest.ledger.sources import COPIED, LogSource, save_sources
from pipeline.ingest.scanner.outcomes import REASONS
from pipeline.store.database import append, literal
from pipeline.store.writing import Transaction


def record(readings: Sequence[ReadResult], transaction: Transaction, workers: Workers) -> None:
    """Save the readings' sources, page view files, rejected lines and line counts."""
    db, counts = transaction.db, Counter[CountKey]()
    sources = []
    for reading in readings:
        account = reading.source.counted_as
        counts.update({(account, *key): lines for key, lines in reading.tally.counts.items()})
        if (before := reading.plan.continues) and before.open_outcome not in (None, COPIED):
            outcome = _undo_open_line(before, transaction, workers)
            counts[before.counted_as, before.open_day, outcome] -= 1
            sources.append(replace(before, open_outcome=COPIED, open_day=None))
        # A file of nothing but copies gets no source: it may yet grow into another server's log.
        if reading.tally.lines or (before and not reading.plan.skips):
            sources.append(reading.source)
    save_sources(db, list({source.source_id: source for source in sources}.values()))
    files = [file._asdict() for reading in readings for file in reading.tally.files]
    append(db, "view_files", files)
    append(db, "rejects", [row for reading in readings for row in _rejects(reading, transaction)])
    add_counts(db, counts)


def _undo_open_line(source: LogSource, transaction: Transaction, workers: Workers) -> str:
    """Remove what was stored for a last line that had no line end, and return its outcome.

    The line has just been read again, perhaps longer than it was. The caller subtracts one from
    that outcome's count.
    """
    if source.open_day:
        row = RowEdit(f"source_id = {source.source_id} AND position = {source.resume}")
        had_row = edit_files(row, [source.open_day], transaction, workers)
        if source.open_outcome == "view" and not had_row:
            counts = counts_of(transaction.db, [source.counted_as])
            for outcome in ("forgotten", "lost"):
                if counts[source.counted_as, source.open_day, outcome]:
                    return outcome
    else:
        transaction.db.execute(f"""
            DELETE FROM rejects WHERE rowid = (
                SELECT max(rowid) FROM rejects
                WHERE file = {literal(source.name)} AND line = {source.lines + 1}
            )
        """)
    return source.open_outcome or ""


def _rejects(reading: ReadResult, transaction: Transaction) -> list[dict[str, Any]]:
    where = {"run_id": transaction.run_id, "file": reading.plan.probe.log.name}
    return [
        where | {"line": reading.plan.start.lines + line, "reason": REASONS[reason]}
        for line, reason in reading.tally.rejects
    ]
