"""Keeps count of the lines that each log gave, by day and outcome.

`source_counts` has them by *account*, which is a source's `counted_as`: its own id, or
`SHARED_ACCOUNT`. `line_counts` is the sum over all accounts.
"""

from collections import Counter
from collections.abc import Collection
from datetime import date

from pipeline.store import columns
from pipeline.store.database import Connection, append, parquet_source
from pipeline.store.writing import Transaction

# The account of all logs read under store format 1, which kept no counts for each log.
SHARED_ACCOUNT = 0

CountKey = tuple[int, date | None, str]  # an account, a day and an outcome


def add_counts(db: Connection, counts: Counter[CountKey]) -> None:
    """Add to both tables. Negative counts subtract, and a row that reaches zero is deleted."""
    if not counts:
        return
    names = ("source_id", "day", "outcome", "lines")
    entries = [dict(zip(names, (*key, n), strict=True)) for key, n in counts.items()]
    append(db, "source_counts", entries)
    accounts = ", ".join(str(account) for account in {account for account, _, _ in counts})
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE summed AS
        SELECT source_id, day, outcome, sum(lines) AS lines FROM source_counts
        WHERE source_id IN ({accounts}) GROUP BY ALL;
        DELETE FROM source_counts WHERE source_id IN ({accounts});
        INSERT INTO source_counts FROM summed WHERE lines > 0;
        DELETE FROM line_counts;
        INSERT INTO line_counts SELECT day, outcome, sum(lines) FROM source_counts GROUP BY ALL;
    """)


def counts_of(db: Connection, accounts: Collection[int]) -> Counter[CountKey]:
    query = f"FROM source_counts WHERE source_id IN ({', '.join(map(str, accounts)) or 'NULL'})"
    found = db.execute(query).fetchall()
    return Counter({(account, day, outcome): lines for account, day, outcome, lines in found})


def negated(counts: Counter[CountKey]) -> Counter[CountKey]:
    return Counter({key: -lines for key, lines in counts.items()})


def stored_views(transaction: Transaction, day: date) -> Counter[int]:
    """Count the page views that a day's Parquet files really hold, by account."""
    db = transaction.db
    listed = db.execute(f"SELECT path FROM view_files WHERE day = '{day}'").fetchall()
    if not listed:
        return Counter()
    files = parquet_source([transaction.folder / path for (path,) in listed], columns.VIEWS)
    query = f"""
        SELECT counted_as, count(*) FROM {files} JOIN sources USING (source_id)
        WHERE kind = '{columns.VIEW}' GROUP BY counted_as
    """
    return Counter(dict(db.execute(query).fetchall()))


def recount_views(transaction: Transaction, days: Collection[date], outcome: str) -> Counter[date]:
    """Move the views that these days' files no longer hold to another `outcome`, such as "lost".

    Returns how many were moved on each day.
    """
    changes, gone = Counter[CountKey](), Counter[date]()
    for day in days:
        stored = stored_views(transaction, day)
        query = (
            f"SELECT source_id, lines FROM source_counts WHERE day = '{day}' AND outcome = 'view'"
        )
        for account, lines in transaction.db.execute(query).fetchall():
            if (missing := lines - stored[account]) > 0:
                changes[account, day, "view"], changes[account, day, outcome] = -missing, missing
                gone[day] += missing
    add_counts(transaction.db, changes)
    return gone
