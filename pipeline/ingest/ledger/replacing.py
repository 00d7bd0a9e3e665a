"""Removes logs from the store, so that reading them again replaces their lines."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from miners import Workers
from pipeline.ingest.files.finding import LogFile
from pipeline.ingest.ledger.counts import (
    SHARED_ACCOUNT,
    CountKey,
    add_counts,
    counts_of,
    negated,
    stored_views,
)
from pipeline.ingest.ledger.readings import ReadResult
from pipeline.ingest.ledger.rewriting import RowEdit, edit_files
from pipeline.ingest.ledger.sources import LogSource, sources_where
from pipeline.ingest.scanner.outcomes import REJECTED
from pipeline.store.database import literal
from pipeline.store.key import fingerprint_of
from pipeline.store.writing import Transaction


def remove_sources(
    sources: Sequence[LogSource], transaction: Transaction, workers: Workers
) -> set[date]:
    """Delete the sources with their rows, counts and rejects. Returns the days that changed.

    Logs read under store format 1 share their counts, so `subtract_shared_counts` must follow.
    """
    if not sources:
        return set()
    db, ids = transaction.db, ", ".join(str(source.source_id) for source in sources)
    spans = _day_spans(sources)
    listed = (day for (day,) in db.execute("SELECT DISTINCT day FROM view_files").fetchall())
    days = [day for day in listed if _is_in(day, spans)]
    changed = edit_files(RowEdit(f"source_id IN ({ids})"), days, transaction, workers)
    own_accounts = {source.counted_as for source in sources} - {SHARED_ACCOUNT}
    add_counts(db, negated(counts_of(db, own_accounts)))
    db.execute(f"DELETE FROM sources WHERE source_id IN ({ids})")
    # Rejects are listed by file name. After a rotation, that name may be another source's too.
    names = ", ".join(literal(source.name) for source in sources)
    db.execute(
        f"DELETE FROM rejects WHERE file IN ({names}) AND file NOT IN (SELECT name FROM sources)"
    )
    return changed


def match_old_key_sources(
    readings: Sequence[ReadResult], transaction: Transaction
) -> dict[LogFile, LogSource]:
    """Match files to the sources that they gave before the store's key was lost.

    The old hashes are useless, so a source matches if it starts at the same time, has a head of the
    same length, and is no longer than the file.
    """
    fingerprint = literal(fingerprint_of(transaction.key))
    candidates = sources_where(transaction.db, f"key_fingerprint != {fingerprint}")
    candidates.sort(key=lambda source: -source.length)
    found = {}
    for reading in sorted(readings, key=lambda reading: reading.ending.length):
        new = reading.source
        for old in candidates:
            starts_alike = (old.first_time, old.head_length) == (new.first_time, new.head_length)
            if starts_alike and old.length <= new.length:
                candidates.remove(old)
                found[reading.plan.probe.log] = old
                break
    return found


def subtract_shared_counts(
    replaced: Sequence[tuple[LogSource, ReadResult]], transaction: Transaction
) -> None:
    """Subtract reread logs from the counts that all logs read under store format 1 share.

    `replaced` pairs each old source with its new reading. The result is exact on days that no other
    format-1 log covers. On other days the page views are exact, and the remaining lines are assumed
    to have had the outcomes that they have in the new reading.
    """
    shared = [(old, new) for old, new in replaced if old.counted_as == SHARED_ACCOUNT]
    if not shared:
        return
    db = transaction.db
    others = sources_where(db, f"counted_as = {SHARED_ACCOUNT}")
    stored_days = {day for (day,) in db.execute("SELECT day FROM view_files").fetchall()}
    now = sum((new.tally.counts for _, new in shared), Counter())
    # `lines` includes blank lines and headers, which have no counts, so those are subtracted.
    lines_then = sum(old.lines - new.ending.lines + new.tally.lines for old, new in shared)

    counts, taken = counts_of(db, [SHARED_ACCOUNT]), Counter[CountKey]()
    own_spans, other_spans = _day_spans([old for old, _ in shared]), _day_spans(others)
    for entry, lines in counts.items():
        _, day, outcome = entry
        if not others:
            taken[entry] = lines
        elif day is None or not _is_in(day, own_spans):
            continue
        elif not _is_in(day, other_spans):
            taken[entry] = lines
        elif outcome == "view" and day in stored_days:
            taken[entry] = lines - stored_views(transaction, day)[SHARED_ACCOUNT]
        else:
            taken[entry] = min(lines, now[day, outcome])
    if others:
        rejected = SHARED_ACCOUNT, None, REJECTED
        taken[rejected] = min(counts[rejected], max(0, lines_then - taken.total()))
    add_counts(db, negated(taken))


def _day_spans(sources: Sequence[LogSource]) -> set[tuple[date, date]]:
    """The first and last day of each source."""
    return {(source.times[0].date(), source.times[1].date()) for source in sources if source.times}


def _is_in(day: date, spans: set[tuple[date, date]]) -> bool:
    return any(first <= day <= last for first, last in spans)
