"""Reads the new part of each log, in ranges that the workers share."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from miners import Workers
from pipeline.ingest.files.unpacking import UnusableLogError
from pipeline.ingest.ledger.readings import ReadPlan, ReadResult
from pipeline.ingest.ledger.recognition import ReadContext
from pipeline.ingest.ledger.sources import COPIED
from pipeline.ingest.ranges import Range, RangeResult, read_range
from pipeline.runtime.progress import Reporter

MIN_RANGE_BYTES = 8 << 20
MAX_RANGE_BYTES = 256 << 20
MIN_ARCHIVE_RANGE_BYTES = 64 << 20
# Each range of an archive has more to skip than the one before it, and so gets less to read.
_SHRINKING = 0.92


def read_logs(
    plans: Sequence[ReadPlan], context: ReadContext, workers: Workers, reporter: Reporter
) -> list[ReadResult]:
    cutter = _Cutter(plans, workers.count)
    ranges = [list(_ranges(plan, cutter)) for plan in plans]
    results: dict[Range, RangeResult | UnusableLogError] = {}
    while unread := [task for tasks in ranges for task in tasks if task not in results]:
        for done, result in enumerate(workers.map(read_range, context, unread), 1):
            results[unread[done - 1]] = result
            reporter.advance(done, len(unread))
        ranges = [_with_true_headers(tasks, results) for tasks in ranges]
    return [
        _joined(plan, [results[task] for task in tasks])
        for plan, tasks in zip(plans, ranges, strict=True)
    ]


class _Cutter:
    """Cuts logs into ranges, which are few because each works out its own distinct values.

    Each worker gets one range if that is not too large. Otherwise the ranges shrink towards the
    end of the run, so that the workers finish together.
    """

    def __init__(self, plans: Sequence[ReadPlan], workers: int) -> None:
        self._workers = workers
        self._left = self._total = sum(plan.expected_bytes for plan in plans)
        share = self._total // workers
        self._least = max(
            MIN_RANGE_BYTES, share if share <= MAX_RANGE_BYTES else MAX_RANGE_BYTES // 4
        )

    def starts(self, plan: ReadPlan) -> list[int]:
        if plan.probe.likely_size:
            return self._archive_starts(plan)
        starts, rest = [plan.start.resume], plan.expected_bytes
        while plan.probe.size and rest > (length := self._next_length()) + self._least // 2:
            starts.append(starts[-1] + length)
            rest, self._left = rest - length, self._left - length
        self._left -= rest
        return starts

    def outlasts_the_rest(self, plan: ReadPlan) -> bool:
        return self._workers > 1 and plan.expected_bytes * self._workers > self._total

    def _archive_starts(self, plan: ReadPlan) -> list[int]:
        """Each range unpacks all before it too, so an archive is cut only if it would end last."""
        length = plan.expected_bytes
        count = min(round(self._workers * length / self._left), length // MIN_ARCHIVE_RANGE_BYTES)
        self._left -= length
        *before, whole = accumulate((_SHRINKING**n for n in range(max(1, count))), initial=0.0)
        return [plan.start.resume + int(length * part / whole) for part in before]

    def _next_length(self) -> int:
        return max(self._least, min(MAX_RANGE_BYTES, self._left // self._workers))


def _ranges(plan: ReadPlan, cutter: _Cutter) -> Iterator[Range]:
    start, skips = plan.start, plan.skips
    if start.open_outcome == COPIED:
        skips += ((start.resume, start.resume + 1),)
    is_one_moment = not plan.continues or len(set(plan.continues.times)) <= 1
    starts = cutter.starts(plan)
    for cut, stop in pairwise([*starts, None]):
        is_first = cut == start.resume
        yield Range(
            probe=plan.probe,
            source_id=plan.source_id,
            start=cut or 0,
            stop=stop,
            is_aligned=is_first,
            header=start.header if is_first else start.header or plan.probe.likely_header,
            skips=skips,
            expected_bytes=(stop or start.resume + plan.expected_bytes) - (cut or 0),
            lines_before=start.lines if is_first and is_one_moment else None,
            unpacks_ahead=len(starts) == 1 and cutter.outlasts_the_rest(plan),
        )


def _with_true_headers(
    tasks: list[Range], results: dict[Range, RangeResult | UnusableLogError]
) -> list[Range]:
    """Each range was read under a guess at the `#Fields:` line in force. A wrong one is redone."""
    for place, (task, following) in enumerate(pairwise(tasks), 1):
        result = results[task]
        if isinstance(result, RangeResult) and result.header != following.header:
            return tasks[:place] + [replace(later, header=result.header) for later in tasks[place:]]
    return tasks


def _joined(plan: ReadPlan, results: list[RangeResult | UnusableLogError]) -> ReadResult:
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
    return reading
