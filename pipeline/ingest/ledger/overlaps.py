"""Recognises files that were joined, trimmed or copied from logs that are already read.

Duplicate rows suggest where a known source would lie within a new file. That segment of the file is
a copy if every request in it duplicates an earlier one. Duplicates that all have the same time are
not enough, since a visitor's reload can fall on both sides of a log rotation.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from itertools import compress

from miners import Workers
from pipeline.ingest.ledger.duplicate_rows import (
    DayTask,
    Duplicates,
    OverlapContext,
    Segment,
    find_duplicates,
    is_prefix_of_source,
    segments_with_new_rows,
)
from pipeline.ingest.ledger.readings import ReadResult
from pipeline.ingest.ledger.sources import LogSource, sources_where
from pipeline.ingest.rows.tally import time_span
from pipeline.ingest.scanning import ByteSpan
from pipeline.store.writing import Transaction

# Monitors ask several servers for the same page at once, so a few duplicates are normal.
_SUSPICIOUS_VISITS = 5
_SUSPICIOUS_ROWS = 3

PathsByDay = dict[date, tuple[str, ...]]


@dataclass
class Overlap:
    """What one reading has in common with other logs.

    `copies` are the byte spans that are certainly copies, and must be skipped. `resembles` names
    the logs with which it shares other lines, for a warning.
    """

    copies: list[ByteSpan] = field(default_factory=list)
    resembles: set[str] = field(default_factory=set)


def find_overlaps(
    readings: Sequence[ReadResult], transaction: Transaction, workers: Workers
) -> list[Overlap]:
    """Compare each reading with the store and the readings before it. Returns one result each."""
    stored = _sources_in_same_period(readings, transaction)
    starts = tuple((reading.plan.source_id, reading.plan.start.resume) for reading in readings)
    context = OverlapContext(transaction.folder, transaction.scratch, starts)
    paths = _paths_by_day(readings, transaction)
    shared = _shared_times([*(old.times for old in stored), *(new.tally.times for new in readings)])
    days = [DayTask(paths[day], times) for day in paths if (times := _times_on_day(day, shared))]
    sources = {source.source_id: source for source in [*stored, *(r.source for r in readings)]}
    merged = _merge_days(workers.map(find_duplicates, context, days))
    duplicates = [found for found in merged if found.source_id in sources]

    segments = {found: _segment_of(found, readings[found.reading], sources) for found in duplicates}
    copies = {segments[found] for found in duplicates if _may_be_copy(found, readings)}
    copies.update(_earlier_copies(readings, context, paths, workers))
    tasks = _day_tasks(copies, readings, paths)
    for refuted in workers.map(segments_with_new_rows, context, tasks):
        copies.difference_update(refuted)

    overlaps = [Overlap() for _ in readings]
    for number, start, stop in sorted(copies):
        overlaps[number].copies.append((start, stop))
    explained = {(d.reading, d.source_id) for d in duplicates if _is_inside(segments[d], overlaps)}
    for found in duplicates:
        source = sources[found.source_id]
        is_suspicious = _is_suspicious(found, readings[found.reading], source)
        if is_suspicious and (found.reading, found.source_id) not in explained:
            overlaps[found.reading].resembles.add(source.name)
    return overlaps


def _segment_of(found: Duplicates, reading: ReadResult, sources: dict[int, LogSource]) -> Segment:
    """The segment that the source would fill in the reading, if these duplicates are copies."""
    stop = min(reading.ending.length, found.shift + sources[found.source_id].length)
    return found.reading, max(reading.plan.start.resume, found.shift), stop


def _may_be_copy(found: Duplicates, readings: Sequence[ReadResult]) -> bool:
    """Whether the duplicates span more than one time, and are of another log.

    A log that repeats its own lines is read whole, as it would be in a single run.
    """
    is_own = found.source_id == readings[found.reading].plan.source_id
    return found.first_time < found.last_time and not is_own


def _earlier_copies(
    readings: Sequence[ReadResult], context: OverlapContext, paths: PathsByDay, workers: Workers
) -> Iterator[Segment]:
    """Yield, as whole-file segments, the files that may be copies of a log before it grew.

    Such a file has the head of a longer log, and no times outside that log's. If all its requests
    have one time, it may instead be the next log after a rotation. Then each row must also be at
    the same offset as in the longer log.
    """
    doubtful = {}
    for number, reading in enumerate(readings):
        plan, length, times = reading.plan, reading.ending.length, reading.tally.times
        longer = tuple(
            known.source_id
            for known in plan.same_head
            if known.length > length
            and time_span(*known.times, *times) == known.times
            and _may_begin_with(known, reading)
        )
        if longer and not plan.continues:
            whole = number, plan.start.resume, length
            if reading.tally.files and times[0] == times[1]:
                doubtful[whole] = DayTask(paths[times[0].date()], times), number, longer
            else:
                yield whole
    yield from compress(doubtful, workers.map(is_prefix_of_source, context, doubtful.values()))


def _may_begin_with(known: LogSource, reading: ReadResult) -> bool:
    """Whether the lines that have the reading's first time are also the first of `known`.

    Few requests for assets are stored as rows, so the lines' hashes are compared instead.
    """
    return not known.line_marks or known.line_marks.startswith(reading.line_marks)


def _is_inside(segment: Segment, overlaps: list[Overlap]) -> bool:
    """Whether the segment lies within a span that was found to be a copy."""
    number, first, last = segment
    return any(start <= first and last <= stop for start, stop in overlaps[number].copies)


def _is_suspicious(found: Duplicates, reading: ReadResult, source: LogSource) -> bool:
    """Whether the duplicates are too many, or too much of either log, to be chance."""
    lines = min(reading.source.lines, source.lines)
    is_run = found.visits > 1 and found.rows >= _SUSPICIOUS_ROWS
    return is_run or found.visits >= min(_SUSPICIOUS_VISITS, max(1, lines))


def _sources_in_same_period(
    readings: Sequence[ReadResult], transaction: Transaction
) -> list[LogSource]:
    times = time_span(*(moment for reading in readings for moment in reading.tally.times))
    condition = "last_time >= '{}' AND first_time <= '{}'".format(*times) if times else "false"
    return sources_where(transaction.db, condition)


def _paths_by_day(readings: Sequence[ReadResult], transaction: Transaction) -> PathsByDay:
    """The stored and the new files of the days that have new ones."""
    paths = defaultdict(list)
    for file in (file for reading in readings for file in reading.tally.files):
        paths[file.day].append(file.path)
    for day, path in transaction.db.execute("SELECT day, path FROM view_files").fetchall():
        if day in paths:
            paths[day].append(path)
    return {day: tuple(listed) for day, listed in paths.items()}


def _shared_times(spans: list[tuple[datetime, ...]]) -> list[tuple[datetime, datetime]]:
    """The periods in which at least two of these (first, last) spans of time overlap."""
    shared, reached = [], datetime.min
    for first, last in sorted(span for span in spans if span):
        if first <= reached:
            shared.append((first, min(last, reached)))
        reached = max(reached, last)
    return shared


def _times_on_day(day: date, spans: list[tuple[datetime, datetime]]) -> tuple[datetime, ...]:
    """The first and last time of the spans that touch this day, or () if none does."""
    day_start, day_end = datetime.combine(day, time.min), datetime.combine(day, time.max)
    touching = [span for span in spans if span[0] <= day_end and span[1] >= day_start]
    return time_span(*(moment for span in touching for moment in span))


def _day_tasks(
    segments: set[Segment], readings: Sequence[ReadResult], paths: PathsByDay
) -> list[DayTask]:
    """A task for each day on which the segments' readings have rows."""
    by_day = defaultdict(set)
    for segment in segments:
        for file in readings[segment[0]].tally.files:
            by_day[file.day].add(segment)
    return [DayTask(paths[day], (), tuple(own)) for day, own in by_day.items()]


def _merge_days(by_day: Iterable[list[Duplicates]]) -> list[Duplicates]:
    """Combine the duplicates that have the same reading, source and shift on different days."""
    merged: dict[tuple[int, ...], Duplicates] = {}
    for found in (found for duplicates in by_day for found in duplicates):
        key = (found.reading, found.source_id, found.shift)
        if other := merged.get(key):
            found = found._replace(
                rows=found.rows + other.rows,
                first_time=min(found.first_time, other.first_time),
                last_time=max(found.last_time, other.last_time),
                visits=max(found.visits, other.visits),
            )
        merged[key] = found
    return list(merged.values())
