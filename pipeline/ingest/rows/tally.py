"""What became of the lines of a stretch of log: small enough to send back from a worker."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime

import numpy as np

from pipeline.ingest.limits import MAX_LISTED_REJECTS
from pipeline.ingest.rows.parquet import ViewFile
from pipeline.ingest.rows.queries import QuerySample, sample_queries
from pipeline.ingest.rows.requests import Requests
from pipeline.ingest.rows.zones import moment
from pipeline.ingest.scanner.outcomes import COUNTED_AS, PASSED_OVER, REJECTED
from pipeline.ingest.scanner.times import DAY

DayOutcome = tuple[date | None, str]


@dataclass
class Tally:
    """`length` counts all lines, blank ones too, and numbers the lines of `rejects` from 1."""

    length: int = 0
    counts: Counter[DayOutcome] = field(default_factory=Counter)
    reasons: Counter[int] = field(default_factory=Counter)
    rejects: list[tuple[int, int]] = field(default_factory=list)
    formats: Counter[str] = field(default_factory=Counter)
    times: tuple[datetime, ...] = ()  # the first and the last, if there are any
    first_time: tuple[datetime, ...] = ()  # of the first line that has one
    first_moment: int = 0  # how many lines from the start have no other time than the first
    files: list[ViewFile] = field(default_factory=list)
    queries: QuerySample = field(default_factory=QuerySample)

    @property
    def lines(self) -> int:
        return self.counts.total()

    @property
    def rejected(self) -> int:
        return self.reasons.total()

    def extend(self, following: "Tally") -> None:
        room = MAX_LISTED_REJECTS - len(self.rejects)
        self.rejects += [(self.length + line, reason) for line, reason in following.rejects[:room]]
        is_one_moment = len({*self.times, *following.first_time}) <= 1
        if self.first_moment == self.length and is_one_moment:
            self.first_moment += following.first_moment
        self.first_time = self.first_time or following.first_time
        self.length += following.length
        self.counts += following.counts
        self.reasons += following.reasons
        self.formats += following.formats
        self.times = time_span(*self.times, *following.times)
        self.files += following.files
        self.queries.extend(following.queries)


def time_span(*times: datetime) -> tuple[datetime, ...]:
    return (min(times), max(times)) if times else ()


def tally_of(requests: Requests) -> Tally:
    outcomes = requests.outcomes
    tally = Tally(length=len(outcomes), queries=sample_queries(requests))
    if len(rejected := np.flatnonzero(outcomes > PASSED_OVER)):
        listed = rejected[:MAX_LISTED_REJECTS]
        tally.rejects = list(zip((listed + 1).tolist(), outcomes[listed].tolist(), strict=True))
        tally.reasons = +Counter(dict(enumerate(np.bincount(outcomes[rejected]).tolist())))
        tally.counts[None, REJECTED] = len(rejected)
    is_read = outcomes < PASSED_OVER
    times, outcomes = requests.times[is_read], outcomes[is_read]
    tally.first_moment = tally.length
    if len(times):
        tally.first_time = (moment(times[0]),)
        if (later := times != times[0]).any():
            tally.first_moment = int(np.flatnonzero(is_read)[later.argmax()])
        tally.times = (moment(times.min()), moment(times.max()))
        first_day = times.min() // DAY
        counts = np.bincount((times // DAY - first_day) * len(COUNTED_AS) + outcomes)
        for key in np.flatnonzero(counts).tolist():
            days, outcome = divmod(key, len(COUNTED_AS))
            day = moment((first_day + days) * DAY).date()
            tally.counts[day, COUNTED_AS[outcome]] = int(counts[key])
    return tally
