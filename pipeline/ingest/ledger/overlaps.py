"""Recognises files that were joined, trimmed or copied from logs already read.

A stretch of a file is a copy if it lies where a known source would, and every request in it has
a twin. Requests of a single moment are not enough: a reload can straddle a rotation.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time

from miners._workers import Workers
from pipeline.ingest.ledger.sources import Source, sources_where
from pipeline.ingest.ledger.twins import Comparison, Day, Twins, find_twins, stretches_with_news
from pipeline.ingest.reading import Reading
from pipeline.ingest.rows.tally import time_span
from pipeline.ingest.scanning import Span
from pipeline.store.writing import Transaction

# Monitors ask several servers for the same page at once, so a few twins are to be expected.
_TELLING_VARIETY = 5
_TELLING_RUN = 3

Stretch = tuple[int, int, int]


@dataclass
class Overlap:
    """`copies` are certain. `resembles` names the logs with which it shares other lines."""

    copies: list[Span] = field(default_factory=list)
    resembles: set[str] = field(default_factory=set)


def find_overlaps(
    readings: Sequence[Reading], transaction: Transaction, workers: Workers
) -> list[Overlap]:
    """Each reading is compared with the store, and with the readings before it."""
    overlaps = [Overlap() for _ in readings]
    stored = _stored_around(readings, transaction)
    starts = tuple((reading.plan.source_id, reading.plan.start.resume) for reading in readings)
    comparison = Comparison(transaction.folder, starts)
    paths = _paths_by_day(readings, transaction)
    shared = _shared_times([*(s.times for s in stored), *(r.tally.times for r in readings)])
    days = [Day(paths[day], times) for day in paths if (times := _within(day, shared))]
    twins = _merged([row for found in workers.map(find_twins, comparison, days) for row in found])

    lengths = {source.source_id: source.length for source in stored}
    places = {found: _place_of(found, readings, lengths) for found in twins}
    suspects = {places[found] for found in twins if found.first_time < found.last_time}
    suspects.update(_whole_files(twins, readings))
    days = [Day(paths[day], (), here) for day in paths if (here := _on(day, suspects, readings))]
    for refuted in workers.map(stretches_with_news, comparison, days):
        suspects.difference_update(refuted)
    for number, start, stop in sorted(suspects):
        overlaps[number].copies.append((start, stop))

    names = {reading.plan.source_id: reading.plan.glance.log.name for reading in readings}
    names |= {source.source_id: source.name for source in stored}
    explained = {(found.reading, found.source_id) for found in twins if places[found] in suspects}
    for found in filter(_is_telling, twins):
        is_whole_copy = _all_of(found.reading, readings) in suspects
        if not is_whole_copy and (found.reading, found.source_id) not in explained:
            overlaps[found.reading].resembles.add(names.get(found.source_id, "another log"))
    return overlaps


def _is_telling(found: Twins) -> bool:
    return found.variety >= _TELLING_VARIETY or (found.variety > 1 and found.rows >= _TELLING_RUN)


def _all_of(number: int, readings: Sequence[Reading]) -> Stretch:
    return number, readings[number].plan.start.resume, readings[number].ending.length


def _place_of(found: Twins, readings: Sequence[Reading], lengths: dict[int, int]) -> Stretch:
    """Where the source would lie in the reading, if the twins are a part of it."""
    length = lengths.get(found.source_id, 0)
    for earlier in readings[: found.reading]:
        if earlier.plan.source_id == found.source_id:
            length = earlier.ending.length
    _, start, stop = _all_of(found.reading, readings)
    return found.reading, max(start, found.shift), min(stop, found.shift + length)


def _whole_files(twins: list[Twins], readings: Sequence[Reading]) -> Iterator[Stretch]:
    """Files that may be old copies of a log that has grown, or merged, filtered or converted."""
    varied = {found.reading for found in twins if found.variety >= _TELLING_RUN}
    lasting = {number for number in varied if len(set(readings[number].tally.times)) > 1}
    for number, reading in enumerate(readings):
        is_shorter = any(known.length > reading.ending.length for known in reading.plan.namesakes)
        if number in lasting or (is_shorter and not reading.plan.continues):
            yield _all_of(number, readings)


def _on(day: date, suspects: set[Stretch], readings: Sequence[Reading]) -> tuple[Stretch, ...]:
    return tuple(
        stretch
        for stretch in suspects
        if any(file.day == day for file in readings[stretch[0]].tally.files)
    )


def _stored_around(readings: Sequence[Reading], transaction: Transaction) -> list[Source]:
    times = time_span(*(moment for reading in readings for moment in reading.tally.times))
    condition = "last_time >= '{}' AND first_time <= '{}'".format(*times) if times else "false"
    return sources_where(transaction.db, condition)


def _paths_by_day(
    readings: Sequence[Reading], transaction: Transaction
) -> dict[date, tuple[str, ...]]:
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


def _merged(twins_by_day: list[Twins]) -> list[Twins]:
    merged: dict[tuple[int, ...], Twins] = {}
    for found in twins_by_day:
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
