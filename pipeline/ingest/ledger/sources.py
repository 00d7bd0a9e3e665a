"""The `sources` table: each log, known by its content, with how far it has been read."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from datetime import date, datetime

from pipeline.store.database import Connection, append, literal, rows

# The `open_outcome` of a last line that was counted from another file.
COPIED = "copied"


@dataclass(frozen=True, kw_only=True)
class Checkpoint:
    """How far a log has been read.

    The next run starts at the offset `resume`, after `lines` lines, with `header` naming the
    fields. `fingerprint` covers the first `length` bytes.

    `length` is past `resume` if the last line was *open*: it had no line end. That line is counted
    under `open_outcome` on `open_day`. If the log grows, its count is undone and it is read again.
    """

    length: int = 0
    fingerprint: str = ""
    resume: int = 0
    lines: int = 0
    header: str = ""
    open_outcome: str | None = None
    open_day: date | None = None


@dataclass(frozen=True, kw_only=True)
class LogSource(Checkpoint):
    """One log, as a row of `sources`. A file is compared with the sources that have its `head`."""

    source_id: int
    name: str
    format: str = ""
    first_time: datetime | None = None
    last_time: datetime | None = None
    head: str
    head_length: int
    # The rest are explained in schema/migration-2.sql.
    key_fingerprint: str = ""
    settings: str | None = None
    skips: str = "[]"
    line_marks: str = ""
    counted_as: int = 0

    @property
    def times(self) -> tuple[datetime, ...]:
        """The first and last time in the log, or () if it has none."""
        return (self.first_time, self.last_time) if self.first_time and self.last_time else ()


def sources_where(db: Connection, condition: str) -> list[LogSource]:
    found = rows(db, f"SELECT * FROM sources WHERE head IS NOT NULL AND {condition}")
    return [LogSource(**row) for row in found]


def sources_by_head(db: Connection, heads: Collection[str]) -> dict[str, list[LogSource]]:
    by_head = defaultdict(list)
    for source in sources_where(db, f"head IN ({', '.join(map(literal, heads)) or 'NULL'})"):
        by_head[source.head].append(source)
    return by_head


def open_head_lengths(db: Connection) -> tuple[int, ...]:
    """The head lengths of sources whose first line had no end yet, and so may have grown."""
    found = db.execute("SELECT DISTINCT head_length FROM sources WHERE resume <= head_length")
    return tuple(length for (length,) in found.fetchall())


def save_sources(db: Connection, sources: Sequence[LogSource]) -> None:
    """Insert the sources, replacing any rows that have the same ids."""
    if sources:
        ids = ", ".join(str(source.source_id) for source in sources)
        db.execute(f"DELETE FROM sources WHERE source_id IN ({ids})")
        append(db, "sources", [asdict(source) for source in sources])
