"""How many lines each log gave, by day and outcome. `line_counts` is their sum."""

from collections import Counter
from collections.abc import Collection
from datetime import date

from pipeline.store import columns
from pipeline.store.database import Connection, append, parquet_source
from pipeline.store.writing import Transaction

# Format 1 counted all logs together.
SHARED_ACCOUNT = 0

Entry = tuple[int, date | None, str]  # a source's `counted_as`, a day and an outcome


def add_counts(db: Connection, counts: Counter[Entry]) -> None:
    """Counts may be negative. Each table keeps one row for an entry, and none for no lines."""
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


def counts_of(db: Connection, accounts: Collection[int]) -> Counter[Entry]:
    query = f"FROM source_counts WHERE source_id IN ({', '.join(map(str, accounts)) or 'NULL'})"
    return Counter(
        {(account, day, kind): n for account, day, kind, n in db.execute(query).fetchall()}
    )


def negated(counts: Counter[Entry]) -> Counter[Entry]:
    return Counter({entry: -lines for entry, lines in counts.items()})


def stored_views(transaction: Transaction, day: date) -> Counter[int]:
    """The day's page views that are really in its files, by account."""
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
    """Counts under `outcome` the views that these days' files no longer hold. Gives how many."""
    changes, gone = Counter[Entry](), Counter[date]()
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
