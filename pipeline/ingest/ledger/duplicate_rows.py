"""Tasks that compare one day's new rows with those read before them.

Rows are twins if they have the same time, visitor, agent and path. Twins alone prove nothing,
since equal lines can be real; `overlaps` decides what they mean.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from secrets import token_hex
from typing import NamedTuple

from pipeline.store import columns
from pipeline.store.database import Connection, connect, parquet_source, scalar

_MEMORY_MB = 256
_KEY = "time, visitor, agent, path"
# Only some assets have a row, and format 1 kept no server errors.
_NOT_ALWAYS_STORED = (columns.ASSET, columns.ERROR)

Stretch = tuple[int, int, int]  # a reading, and a span of its positions


@dataclass(frozen=True)
class Comparison:
    """The run's nth reading holds the rows of `starts[n]`: a source, from a position on."""

    folder: Path
    scratch: Path
    starts: tuple[tuple[int, int], ...]


class Day(NamedTuple):
    paths: tuple[str, ...]
    times: tuple[datetime, ...]  # the first and last that need comparing
    stretches: tuple[Stretch, ...] = ()


class Twins(NamedTuple):
    """Rows of a reading that lie `shift` bytes further on than their twins in a source."""

    reading: int
    source_id: int
    shift: int
    rows: int
    first_time: datetime
    last_time: datetime
    variety: int  # of people and pages, among all the reading's twins in that source


def find_twins(comparison: Comparison, day: Day) -> list[Twins]:
    """The commonest shifts for each reading and source."""
    with _requests(comparison, day) as db:
        found = db.execute(f"""
            WITH pairs AS (
                SELECT new.reading, old.source_id, new.position - old.position AS shift, time,
                    CASE WHEN new.is_person THEN hash(visitor, path) END AS visit
                FROM requests new JOIN requests old USING ({_KEY})
                WHERE old.reading < new.reading
            ), shifts AS (
                SELECT reading, source_id, shift, count(*) AS rows, min(time), max(time)
                FROM pairs GROUP BY ALL
            ), varieties AS (
                SELECT reading, source_id, count(DISTINCT visit) FROM pairs GROUP BY ALL
            )
            SELECT * FROM shifts JOIN varieties USING (reading, source_id)
            QUALIFY 3 >= row_number() OVER (
                PARTITION BY reading, source_id ORDER BY rows DESC, shift
            )
        """)
        return [Twins(*row) for row in found.fetchall()]


def stretches_with_news(comparison: Comparison, day: Day) -> list[Stretch]:
    """Those of the day's stretches that hold a row without a twin."""
    with _requests(comparison, day) as db:
        found = db.execute(f"""
            WITH news AS (
                SELECT reading, position FROM requests
                QUALIFY reading = min(reading) OVER (PARTITION BY {_KEY}) AND reading >= 0
            )
            SELECT DISTINCT stretches.*
            FROM (VALUES {", ".join(map(str, day.stretches))}) stretches (reading, start, stop)
            JOIN news USING (reading)
            WHERE position >= start AND position < stop
        """)
        return found.fetchall()


def begins_a_source(comparison: Comparison, task: tuple[Day, int, tuple[int, ...]]) -> bool:
    """Whether one of these sources has a twin for each row of the reading, in the same place."""
    day, reading, source_ids = task
    with _requests(comparison, day, merges_equal=False) as db:
        query = f"""
            WITH new AS (FROM requests WHERE reading = {reading}), matches AS (
                SELECT count(*) AS rows FROM new JOIN requests old USING ({_KEY}, position)
                WHERE old.source_id IN ({", ".join(map(str, source_ids))}) GROUP BY old.source_id
            )
            SELECT coalesce(max(rows), 0) = (SELECT count(*) FROM new) FROM matches
        """
        return bool(scalar(db, query))


@contextmanager
def _requests(comparison: Comparison, day: Day, merges_equal: bool = True) -> Iterator[Connection]:
    """Equal rows of one reading are taken as one, or their pairs could number billions."""
    starts = ", ".join(str((number, *start)) for number, start in enumerate(comparison.starts))
    during = "time BETWEEN '{}' AND '{}'".format(*day.times) if day.times else "true"
    with connect(1, _MEMORY_MB, comparison.scratch / token_hex(8)) as db:
        db.execute(f"""
            CREATE TEMP TABLE requests AS
            SELECT time, visitor, coalesce(agent, 0) AS agent,
                hash(split_part(page, '?', 1)) AS path, bot IS NULL AS is_person, source_id,
                CASE WHEN position >= start THEN number ELSE -1 END AS reading,
                {"min(position)" if merges_equal else "position"} AS position
            FROM {parquet_source([comparison.folder / path for path in day.paths], columns.VIEWS)}
            LEFT JOIN (VALUES {starts}) starts (number, source_id, start) USING (source_id)
            WHERE kind NOT IN {_NOT_ALWAYS_STORED} AND {during}
            GROUP BY ALL
        """)
        yield db
