"""Recognises files that were joined, trimmed or copied from logs already read.

A stretch of a file is a copy if it lies where a known source would, and every request in it has
a twin. Requests of a single moment are not enough: a reload can straddle a rotation.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from itertools import compress

from miners import Workers
from pipeline.ingest.ledger.duplicate_rows import (
    Comparison,
    Day,
    Stretch,
    Twins,
    begins_a_source,
    find_twins,
    stretches_with_news,
)
from pipeline.ingest.ledger.readings import Reading
from pipeline.ingest.ledger.sources import Source, sources_where
from pipeline.ingest.rows.tally import time_span
from pipeline.ingest.scanning import Span
from pipeline.store.writing import Transaction

# Monitors ask several servers for the same page at once, so a few twins are to be expected.
_TELLING_VARIETY = 5
_TELLING_RUN = 3

Paths = dict[date, tuple[str, ...]]


@dataclass
class Overlap:
    """`copies` are certain. `resembles` names the logs with which it shares other lines."""

    copies: list[Span] = field(default_factory=list)
    resembles: set[str] = field(default_factory=set)


def find_overlaps(
    readings: Sequence[Reading], transaction: Transaction, workers: Workers
) -> list[Overlap]:
    """Each reading is compared with the store, and with the readings before it."""
    stored = _stored_around(readings, transaction)
    starts = tuple((reading.plan.source_id, reading.plan.start.resume) for reading in readings)
    comparison, paths = (
        Comparison(transaction.folder, transaction.scratch, starts),
        _paths_by_day(readings, transaction),
    )
    shared = _shared_times([*(old.times for old in stored), *(new.tally.times for new in readings)])
    days = [Day(paths[day], times) for day in paths if (times := _within(day, shared))]
    sources = {source.source_id: source for source in [*stored, *(r.source for r in readings)]}
    twins = [
        t for t in _merged(workers.map(find_twins, comparison, days)) if t.source_id in sources
    ]

    places = {found: _place_of(found, readings[found.reading], sources) for found in twins}
    copies = {places[found] for found in twins if _may_be_copy(found, readings)}
    copies.update(_old_copies(readings, comparison, paths, workers))
    for refuted in workers.map(stretches_with_news, comparison, _days_of(copies, readings, paths)):
        copies.difference_update(refuted)

    overlaps = [Overlap() for _ in readings]
    for number, start, stop in sorted(copies):
        overlaps[number].copies.append((start, stop))
    explained = {(t.reading, t.source_id) for t in twins if _is_inside(places[t], overlaps)}
    for found in twins:
        source = sources[found.source_id]
        is_telling = _is_telling(found, readings[found.reading], source)
        if is_telling and (found.reading, found.source_id) not in explained:
            overlaps[found.reading].resembles.add(source.name)
    return overlaps


def _place_of(found: Twins, reading: Reading, sources: dict[int, Source]) -> Stretch:
    """Where the source would lie in the reading, if the twins are a part of it."""
    stop = min(reading.ending.length, found.shift + sources[found.source_id].length)
    return found.reading, max(reading.plan.start.resume, found.shift), stop


def _may_be_copy(found: Twins, readings: Sequence[Reading]) -> bool:
    """A log that repeats its own lines is read whole, as one clean run would read it."""
    is_own = found.source_id == readings[found.reading].plan.source_id
    return found.first_time < found.last_time and not is_own


def _old_copies(
    readings: Sequence[Reading], comparison: Comparison, paths: Paths, workers: Workers
) -> Iterator[Stretch]:
    """Files that start like a longer log may have been copied from it before it grew.

    A file of one moment may instead follow that log and repeat its requests, so order counts too.
    """
    doubtful = {}
    for number, reading in enumerate(readings):
        plan, length, times = reading.plan, reading.ending.length, reading.tally.times
        longer = tuple(
            known.source_id
            for known in plan.namesakes
            if known.length > length
            and time_span(*known.times, *times) == known.times
            and _may_begin_with(known, reading)
        )
        if longer and not plan.continues:
            whole = number, plan.start.resume, length
            if reading.tally.files and times[0] == times[1]:
                doubtful[whole] = Day(paths[times[0].date()], times), number, longer
            else:
                yield whole
    yield from compress(doubtful, workers.map(begins_a_source, comparison, doubtful.values()))


def _may_begin_with(known: Source, reading: Reading) -> bool:
    """Few assets have a row, so the lines of the first moment are compared by their hashes."""
    return not known.line_marks or known.line_marks.startswith(reading.line_marks)


def _is_inside(place: Stretch, overlaps: list[Overlap]) -> bool:
    number, first, last = place
    return any(start <= first and last <= stop for start, stop in overlaps[number].copies)


def _is_telling(found: Twins, reading: Reading, source: Source) -> bool:
    """Whether the twins are too many, or too much of either log, to be chance."""
    lines = min(reading.source.lines, source.lines)
    is_run = found.variety > 1 and found.rows >= _TELLING_RUN
    return is_run or found.variety >= min(_TELLING_VARIETY, max(1, lines))


def _stored_around(readings: Sequence[Reading], transaction: Transaction) -> list[Source]:
    times = time_span(*(moment for reading in readings for moment in reading.tally.times))
    condition = "last_time >= '{}' AND first_time <= '{}'".format(*times) if times else "false"
    return sources_where(transaction.db, condition)


def _paths_by_day(readings: Sequence[Reading], transaction: Transaction) -> Paths:
    """The stored and the new files of the days that have new ones."""
    paths = defaultdict(list)
    for file in (file for reading in readings for file in reading.tally.files):
        paths[file.day].append(file.path)
    for day, path in transaction.db.execute("SELECT day, path FROM view_files").fetchall():
        if day in paths:
            paths[day].append(path)
    return {day: tuple(listed) for day, listed in paths.items()}


def _shared_times(spans: list[tuple[datetime, ...]]) -> list[tuple[datetime, datetime]]:
    shared, reached = [], datetime.min
    for first, last in sorted(span for span in spans if span):
        if first <= reached:
            shared.append((first, min(last, reached)))
        reached = max(reached, last)
    return shared


def _within(day: date, spans: list[tuple[datetime, datetime]]) -> tuple[datetime, ...]:
    dawn, dusk = datetime.combine(day, time.min), datetime.combine(day, time.max)
    touching = [span for span in spans if span[0] <= dusk and span[1] >= dawn]
    return time_span(*(moment for span in touching for moment in span))


def _days_of(stretches: set[Stretch], readings: Sequence[Reading], paths: Paths) -> list[Day]:
    by_day = defaultdict(set)
    for stretch in stretches:
        for file in readings[stretch[0]].tally.files:
            by_day[file.day].add(stretch)
    return [Day(paths[day], (), tuple(own)) for day, own in by_day.items()]


def _merged(twins_by_day: Iterable[list[Twins]]) -> list[Twins]:
    merged: dict[tuple[int, ...], Twins] = {}
    for found in (found for twins in twins_by_day for found in twins):
        key = (found.reading, found.source_id, found.shift)
        if other := merged.get(key):
            found = found._replace(
                rows=found.rows + other.rows,
                first_time=min(found.first_time, other.first_time),
                last_time=max(found.last_time, other.last_time),
                variety=max(found.variety, other.variety),
            )
        merged[key] = found
    return list(merged.values())
