"""Counts what became of each line in a part of a log."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime

import numpy as np

from pipeline.ingest.limits import MAX_LISTED_REJECTS
from pipeline.ingest.rows.parquet import ViewFile
from pipeline.ingest.rows.query_sample import QuerySample, sample_queries
from pipeline.ingest.rows.requests import RequestBatch
from pipeline.ingest.scanner.outcomes import OUTCOME_NAMES, REJECTED, SKIPPED
from pipeline.runtime.clock import DAY, to_datetime

DayOutcome = tuple[date | None, str]


@dataclass
class LineTally:
    """The counts, times and written files of consecutive lines, which a worker sends back.

    `counts` holds every line that was not skipped, by UTC day and outcome. Rejected lines have no
    day.
    """

    length: int = 0  # all lines, including skipped ones
    counts: Counter[DayOutcome] = field(default_factory=Counter)
    reasons: Counter[int] = field(default_factory=Counter)  # rejected lines, by outcome
    rejects: list[tuple[int, int]] = field(default_factory=list)  # line number from 1, and outcome
    formats: Counter[str] = field(default_factory=Counter)
    times: tuple[datetime, ...] = ()  # the earliest and the latest, if there are any
    first_time: tuple[datetime, ...] = ()  # of the first line that has one
    lines_at_first_time: int = 0  # the lines before the time first changes
    files: list[ViewFile] = field(default_factory=list)
    queries: QuerySample = field(default_factory=QuerySample)

    @property
    def lines(self) -> int:
        return self.counts.total()

    @property
    def rejected(self) -> int:
        return self.reasons.total()

    def extend(self, following: "LineTally") -> None:
        """Add the tally of the lines that come right after these."""
        room = MAX_LISTED_REJECTS - len(self.rejects)
        self.rejects += [(self.length + line, reason) for line, reason in following.rejects[:room]]
        has_one_time = len({*self.times, *following.first_time}) <= 1
        if self.lines_at_first_time == self.length and has_one_time:
            self.lines_at_first_time += following.lines_at_first_time
        self.first_time = self.first_time or following.first_time
        self.length += following.length
        self.counts += following.counts
        self.reasons += following.reasons
        self.formats += following.formats
        self.times = time_span(*self.times, *following.times)
        self.files += following.files
        self.queries.extend(following.queries)


def time_span(*times: datetime) -> tuple[datetime, ...]:
    """The earliest and the latest of the times, or () if there are none."""
    return (min(times), max(times)) if times else ()


def tally_of(requests: RequestBatch) -> LineTally:
    outcomes = requests.outcomes
    tally = LineTally(
        length=len(outcomes), formats=requests.formats, queries=sample_queries(requests)
    )
    if len(rejected := np.flatnonzero(outcomes > SKIPPED)):
        listed = rejected[:MAX_LISTED_REJECTS]
        tally.rejects = list(zip((listed + 1).tolist(), outcomes[listed].tolist(), strict=True))
        tally.reasons = +Counter(dict(enumerate(np.bincount(outcomes[rejected]).tolist())))
        tally.counts[None, REJECTED] = len(rejected)
    is_read = outcomes < SKIPPED
    times, outcomes = requests.times[is_read], outcomes[is_read]
    tally.lines_at_first_time = tally.length
    if len(times):
        tally.first_time = (to_datetime(times[0]),)
        if (later := times != times[0]).any():
            tally.lines_at_first_time = int(np.flatnonzero(is_read)[later.argmax()])
        tally.times = (to_datetime(times.min()), to_datetime(times.max()))
        first_day = times.min() // DAY
        counts = np.bincount((times // DAY - first_day) * len(OUTCOME_NAMES) + outcomes)
        for key in np.flatnonzero(counts).tolist():
            days, outcome = divmod(key, len(OUTCOME_NAMES))
            day = to_datetime((first_day + days) * DAY).date()
            tally.counts[day, OUTCOME_NAMES[outcome]] = int(counts[key])
    return tally
