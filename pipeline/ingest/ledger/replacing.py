"""Takes logs out of the store, so that reading them again replaces what they gave."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from miners import Workers
from pipeline.ingest.files.finding import LogFile
from pipeline.ingest.ledger.counts import (
    SHARED_ACCOUNT,
    Entry,
    add_counts,
    counts_of,
    negated,
    stored_views,
)
from pipeline.ingest.ledger.readings import Reading
from pipeline.ingest.ledger.rewriting import Edit, edit_files
from pipeline.ingest.ledger.sources import Source, sources_where
from pipeline.ingest.scanner.outcomes import REJECTED
from pipeline.store.database import literal
from pipeline.store.key import fingerprint_of
from pipeline.store.writing import Transaction


def take_out(sources: Sequence[Source], transaction: Transaction, workers: Workers) -> set[date]:
    """Gives the days whose files changed. For logs of format 1, `settle_shared` must follow."""
    if not sources:
        return set()
    db, numbers = transaction.db, ", ".join(str(source.source_id) for source in sources)
    spans = {(source.times[0].date(), source.times[1].date()) for source in sources if source.times}
    listed = (day for (day,) in db.execute("SELECT DISTINCT day FROM view_files").fetchall())
    days = [day for day in listed if any(first <= day <= last for first, last in spans)]
    changed = edit_files(Edit(f"source_id IN ({numbers})"), days, transaction, workers)
    own_accounts = {source.counted_as for source in sources} - {SHARED_ACCOUNT}
    add_counts(db, negated(counts_of(db, own_accounts)))
    db.execute(f"DELETE FROM sources WHERE source_id IN ({numbers})")
    # A rotated log has a new name, and its old one is another log's by now.
    names = ", ".join(literal(source.name) for source in sources)
    db.execute(
        f"DELETE FROM rejects WHERE file IN ({names}) AND file NOT IN (SELECT name FROM sources)"
    )
    return changed


def under_another_key(
    readings: Sequence[Reading], transaction: Transaction
) -> dict[LogFile, Source]:
    """Finds again the logs that were read before the key was lost, and whose hashes say nothing.

    Such a log starts at the same time, with a line of the same length, and is no longer.
    """
    mark = literal(fingerprint_of(transaction.key))
    strangers = sources_where(transaction.db, f"key_fingerprint != {mark}")
    strangers.sort(key=lambda source: -source.length)
    found = {}
    for reading in sorted(readings, key=lambda reading: reading.ending.length):
        new = reading.source
        for old in strangers:
            starts_alike = (old.first_time, old.head_length) == (new.first_time, new.head_length)
            if starts_alike and old.length <= new.length:
                strangers.remove(old)
                found[reading.plan.glance.log] = old
                break
    return found


def settle_shared(replaced: Sequence[tuple[Source, Reading]], transaction: Transaction) -> None:
    """Takes logs of format 1 out of the counts that all of those share.

    That is exact for the days that no other such log has lines of. On the rest the page views are
    exact, and the other lines are taken to have been counted as they are now.
    """
    shared = [(old, new) for old, new in replaced if old.counted_as == SHARED_ACCOUNT]
    if not shared:
        return
    db = transaction.db
    others = sources_where(db, f"counted_as = {SHARED_ACCOUNT}")
    spans = [(other.times[0].date(), other.times[1].date()) for other in others if other.times]
    stored_days = {day for (day,) in db.execute("SELECT day FROM view_files").fetchall()}
    now = sum((new.tally.counts for _, new in shared), Counter())
    # Blank lines and headers have a place in `lines`, and are not counted.
    lines_then = sum(old.lines - new.ending.lines + new.tally.lines for old, new in shared)

    counts, taken = counts_of(db, [SHARED_ACCOUNT]), Counter[Entry]()
    own_spans = [(old.times[0].date(), old.times[1].date()) for old, _ in shared if old.times]
    for entry, lines in counts.items():
        _, day, outcome = entry
        if not others:
            taken[entry] = lines
        elif day is None or not any(first <= day <= last for first, last in own_spans):
            continue
        elif not any(first <= day <= last for first, last in spans):
            taken[entry] = lines
        elif outcome == "view" and day in stored_days:
            taken[entry] = lines - stored_views(transaction, day)[SHARED_ACCOUNT]
        else:
            taken[entry] = min(lines, now[day, outcome])
    if others:
        rejected = SHARED_ACCOUNT, None, REJECTED
        taken[rejected] = min(counts[rejected], max(0, lines_then - taken.total()))
    add_counts(db, negated(taken))
