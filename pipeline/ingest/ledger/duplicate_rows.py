"""Worker tasks that compare one day's new rows with the rows read before them.

Two rows are duplicates if they have the same time, visitor, agent and path. That alone does not
prove a copy, since a log may really hold equal lines; `overlaps` decides what duplicates mean.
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
# Not compared: only some assets have a row, and store format 1 kept no server errors.
_NOT_ALWAYS_STORED = (columns.ASSET, columns.ERROR)

Segment = tuple[int, int, int]  # the index of a reading, and a start and a stop offset in its file


@dataclass(frozen=True)
class OverlapContext:
    """What all the tasks share.

    `starts[n]` is the source id and the offset at which the run's nth reading began. Rows of that
    source from that offset on belong to the reading.
    """

    folder: Path
    scratch: Path
    starts: tuple[tuple[int, int], ...]


class DayTask(NamedTuple):
    """One day's page view files, both stored and new, and what to compare in them."""

    paths: tuple[str, ...]
    times: tuple[datetime, ...]  # the first and last time to compare, or () for the whole day
    segments: tuple[Segment, ...] = ()


class Duplicates(NamedTuple):
    """The rows of a reading that duplicate rows of one source, all at the same byte distance.

    `shift` is a row's offset in the reading minus its original's offset in the source. Copied text
    keeps its spacing, so all of its rows have the same shift.
    """

    reading: int
    source_id: int
    shift: int
    rows: int
    first_time: datetime
    last_time: datetime
    visits: int  # distinct (person, page) pairs among the duplicates in that source, at any shift


def find_duplicates(context: OverlapContext, day: DayTask) -> list[Duplicates]:
    """The duplicates at the three commonest shifts, for each reading and earlier source."""
    with _requests(context, day) as db:
        found = db.execute(f"""
            WITH pairs AS (
                SELECT new.reading, old.source_id, new.position - old.position AS shift, time,
                    CASE WHEN new.is_person THEN hash(visitor, path) END AS visit
                FROM requests new JOIN requests old USING ({_KEY})
                WHERE old.reading < new.reading
            ), shifts AS (
                SELECT reading, source_id, shift, count(*) AS rows, min(time), max(time)
                FROM pairs GROUP BY ALL
            ), visit_counts AS (
                SELECT reading, source_id, count(DISTINCT visit) FROM pairs GROUP BY ALL
            )
            SELECT * FROM shifts JOIN visit_counts USING (reading, source_id)
            QUALIFY 3 >= row_number() OVER (
                PARTITION BY reading, source_id ORDER BY rows DESC, shift
            )
        """)
        return [Duplicates(*row) for row in found.fetchall()]


def segments_with_new_rows(context: OverlapContext, day: DayTask) -> list[Segment]:
    """Those of the day's segments that hold a row which duplicates no earlier one."""
    with _requests(context, day) as db:
        found = db.execute(f"""
            WITH new_rows AS (
                SELECT reading, position FROM requests
                QUALIFY reading = min(reading) OVER (PARTITION BY {_KEY}) AND reading >= 0
            )
            SELECT DISTINCT segments.*
            FROM (VALUES {", ".join(map(str, day.segments))}) segments (reading, start, stop)
            JOIN new_rows USING (reading)
            WHERE position >= start AND position < stop
        """)
        return found.fetchall()


def is_prefix_of_source(
    context: OverlapContext, task: tuple[DayTask, int, tuple[int, ...]]
) -> bool:
    """Whether one of the sources has every row of the reading, at the same offset.

    The task is the day, the index of the reading, and the ids of the sources.
    """
    day, reading, source_ids = task
    with _requests(context, day, merge_equal=False) as db:
        query = f"""
            WITH new AS (FROM requests WHERE reading = {reading}), matches AS (
                SELECT count(*) AS rows FROM new JOIN requests old USING ({_KEY}, position)
                WHERE old.source_id IN ({", ".join(map(str, source_ids))}) GROUP BY old.source_id
            )
            SELECT coalesce(max(rows), 0) = (SELECT count(*) FROM new) FROM matches
        """
        return bool(scalar(db, query))


@contextmanager
def _requests(
    context: OverlapContext, day: DayTask, merge_equal: bool = True
) -> Iterator[Connection]:
    """Yield a connection whose table `requests` holds the day's rows to compare.

    Its column `reading` is the index of a row's reading, or -1 for a row that was already stored.
    With `merge_equal`, equal rows of one reading become one, or their pairs could number billions.
    """
    starts = ", ".join(str((number, *start)) for number, start in enumerate(context.starts))
    during = "time BETWEEN '{}' AND '{}'".format(*day.times) if day.times else "true"
    with connect(1, _MEMORY_MB, context.scratch / token_hex(8)) as db:
        db.execute(f"""
            CREATE TEMP TABLE requests AS
            SELECT time, visitor, coalesce(agent, 0) AS agent,
                hash(split_part(page, '?', 1)) AS path, bot IS NULL AS is_person, source_id,
                CASE WHEN position >= start THEN number ELSE -1 END AS reading,
                {"min(position)" if merge_equal else "position"} AS position
            FROM {parquet_source([context.folder / path for path in day.paths], columns.VIEWS)}
            LEFT JOIN (VALUES {starts}) starts (number, source_id, start) USING (source_id)
            WHERE kind NOT IN {_NOT_ALWAYS_STORED} AND {during}
            GROUP BY ALL
        """)
        yield db
