"""Cuts the unread part of each log into byte ranges, has the workers read them, and joins them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from miners import Workers
from pipeline.ingest.files.problems import UnusableLogError
from pipeline.ingest.ledger.readings import ReadPlan, ReadResult
from pipeline.ingest.ledger.recognition import ReadContext
from pipeline.ingest.ledger.sources import COPIED
from pipeline.ingest.ranges import RangeResult, RangeTask, read_range
from pipeline.runtime.progress import Reporter

MIN_RANGE_BYTES = 8 << 20
MAX_RANGE_BYTES = 256 << 20
MIN_ARCHIVE_RANGE_BYTES = 64 << 20
# Each range of an archive is this fraction of the one before, since it has more to unpack and skip.
_SHRINK_RATIO = 0.92


def read_logs(
    plans: Sequence[ReadPlan], context: ReadContext, workers: Workers, reporter: Reporter
) -> list[ReadResult]:
    """Carry out the plans, and return one result for each, in the same order."""
    cutter = _RangeCutter(plans, workers.count)
    ranges = [list(_ranges(plan, cutter)) for plan in plans]
    results: dict[RangeTask, RangeResult | UnusableLogError] = {}
    while unread := [task for tasks in ranges for task in tasks if task not in results]:
        for done, result in enumerate(workers.map(read_range, context, unread), 1):
            results[unread[done - 1]] = result
            reporter.advance(done, len(unread))
        ranges = [_with_true_headers(tasks, results) for tasks in ranges]
    return [
        _joined(plan, [results[task] for task in tasks])
        for plan, tasks in zip(plans, ranges, strict=True)
    ]


class _RangeCutter:
    """Chooses where to cut a run's logs into ranges.

    Ranges are few, because each repeats the work on its distinct values. Each worker gets one range
    if that is not too large. Otherwise the ranges shrink towards the end of the run, so that the
    workers finish together.
    """

    def __init__(self, plans: Sequence[ReadPlan], workers: int) -> None:
        self._workers = workers
        self._left = self._total = sum(plan.expected_bytes for plan in plans)
        share = self._total // workers
        self._min_length = max(
            MIN_RANGE_BYTES, share if share <= MAX_RANGE_BYTES else MAX_RANGE_BYTES // 4
        )

    def starts(self, plan: ReadPlan) -> list[int]:
        """The offsets at which a log's ranges start. Call this once for each plan, in order."""
        if plan.probe.likely_size:
            return self._archive_starts(plan)
        starts, rest = [plan.start.resume], plan.expected_bytes
        while plan.probe.size and rest > (length := self._next_length()) + self._min_length // 2:
            starts.append(starts[-1] + length)
            rest, self._left = rest - length, self._left - length
        self._left -= rest
        return starts

    def is_bottleneck(self, plan: ReadPlan) -> bool:
        """Whether this log is more than one worker's share of the run."""
        return self._workers > 1 and plan.expected_bytes * self._workers > self._total

    def _archive_starts(self, plan: ReadPlan) -> list[int]:
        """Cut an archive only if reading it whole would keep the other workers waiting.

        Each of its ranges has to unpack all the text before it too.
        """
        length = plan.expected_bytes
        count = min(round(self._workers * length / self._left), length // MIN_ARCHIVE_RANGE_BYTES)
        self._left -= length
        *before, whole = accumulate((_SHRINK_RATIO**n for n in range(max(1, count))), initial=0.0)
        return [plan.start.resume + int(length * part / whole) for part in before]

    def _next_length(self) -> int:
        return max(self._min_length, min(MAX_RANGE_BYTES, self._left // self._workers))


def _ranges(plan: ReadPlan, cutter: _RangeCutter) -> Iterator[RangeTask]:
    start, skips = plan.start, plan.skips
    if start.open_outcome == COPIED:
        skips += ((start.resume, start.resume + 1),)
    has_one_time = not plan.continues or len(set(plan.continues.times)) <= 1
    starts = cutter.starts(plan)
    for cut, stop in pairwise([*starts, None]):
        is_first = cut == start.resume
        yield RangeTask(
            probe=plan.probe,
            source_id=plan.source_id,
            start=cut or 0,
            stop=stop,
            is_aligned=is_first,
            header=start.header if is_first else start.header or plan.probe.likely_header,
            inferred=plan.findings.format,
            skips=skips,
            expected_bytes=(stop or start.resume + plan.expected_bytes) - (cut or 0),
            lines_before=start.lines if is_first and has_one_time else None,
            unpacks_ahead=len(starts) == 1 and cutter.is_bottleneck(plan),
        )


def _with_true_headers(
    tasks: list[RangeTask], results: dict[RangeTask, RangeResult | UnusableLogError]
) -> list[RangeTask]:
    """Correct the first range that assumed the wrong `#Fields:` line, and those after it.

    The line in force at a range's start is known only once the range before it has been read. A
    corrected task is a new one, so `read_logs` runs it.
    """
    for place, (task, following) in enumerate(pairwise(tasks), 1):
        result = results[task]
        if isinstance(result, RangeResult) and result.header != following.header:
            return tasks[:place] + [replace(later, header=result.header) for later in tasks[place:]]
    return tasks


def _joined(plan: ReadPlan, results: list[RangeResult | UnusableLogError]) -> ReadResult:
    """Join the results of a log's ranges. An error in any of them fails the whole log."""
    reading = ReadResult(plan)
    for result in results:
        if isinstance(result, UnusableLogError):
            return ReadResult(plan, problem=result)
        reading.tally.extend(result.tally)
        reading.line_marks = reading.line_marks or result.line_marks
        if result.ending:
            has_open_line = result.ending.open_outcome not in (None, COPIED)
            lines = plan.start.lines + reading.tally.length - has_open_line
            reading.ending = replace(result.ending, lines=lines)
            reading.has_partial_line = result.has_partial_line
            reading.revised = result.revised
    return reading
