"""The task that reads one range of a log, and writes its page views into the store."""

from collections import Counter
from dataclasses import dataclass, field, replace

from pipeline.ingest.files.chunks import Chunk, chunks
from pipeline.ingest.files.content import Content, changed_while_read, open_content
from pipeline.ingest.files.unpacking import UnusableLogError
from pipeline.ingest.ledger.fingerprints import digest, fingerprint, line_marks
from pipeline.ingest.ledger.recognition import FileProbe, ReadContext
from pipeline.ingest.ledger.sources import COPIED, Checkpoint
from pipeline.ingest.limits import MAX_LINE_BYTES
from pipeline.ingest.rows.erasing import without_erased
from pipeline.ingest.rows.parquet import DayTable, day_tables, write_table
from pipeline.ingest.rows.requests import Requests
from pipeline.ingest.rows.tally import DayOutcome, Tally, tally_of
from pipeline.ingest.scanning import Scanner, Span
from pipeline.log_formats.builtin import COMMON


@dataclass(frozen=True, kw_only=True)
class Range:
    """The lines that start from `start` up to `stop`. Only a log's first range is aligned."""

    probe: FileProbe
    source_id: int
    start: int
    stop: int | None
    is_aligned: bool
    header: str
    skips: tuple[Span, ...]
    expected_bytes: int
    lines_before: int | None  # if all of those are of one moment, and this range follows them
    unpacks_ahead: bool  # on a thread of its own, if the log is an archive


@dataclass
class RangeResult:
    """The range that meets the log's end has an `ending`, whose `lines` is not yet filled in."""

    header: str
    tally: Tally = field(default_factory=Tally)
    ending: Checkpoint | None = None
    has_partial_line: bool = False  # a half-written last line waits for the next run
    line_marks: str = ""


def read_range(context: ReadContext, task: Range) -> RangeResult | UnusableLogError:
    """Each try writes files of its own, and only the result that is used gets them listed."""
    probe, result = task.probe, RangeResult(task.header)
    unwritten: list[DayTable] = []

    def keep(requests: Requests, formats: Counter[str]) -> None:
        requests = without_erased(requests, context.erasures)
        unwritten.extend(day_tables(requests, task.source_id, context.key))
        result.tally.extend(replace(tally_of(requests), formats=formats))

    def write() -> None:
        """Apart from `keep`, for which other threads wait."""
        result.tally.files += [write_table(table, context.folder) for table in unwritten]
        unwritten.clear()

    try:
        with open_content(probe.log.path, probe.size, task.unpacks_ahead) as content:
            _check_head(content, probe, context.key)
            scanner = Scanner(context.settings, task.header, keep, task.expected_bytes, task.skips)
            for chunk in chunks(content, task.start, task.stop, task.is_aligned):
                if chunk.content_end is None:
                    scanner.scan(chunk)
                else:
                    _finish(context, task, content, chunk, scanner, result)
                write()
            scanner.flush()
            write()
            if task.lines_before is not None:
                lines = task.lines_before + result.tally.first_moment
                result.line_marks = line_marks(content, lines, context.key)
            _check_head(content, probe, context.key)
    except UnusableLogError as error:
        return error
    result.header = scanner.header
    return result


def _check_head(content: Content, probe: FileProbe, key: bytes) -> None:
    if digest(key, [content.read(0, probe.head_length)]) != probe.head:
        raise changed_while_read()


def _finish(
    context: ReadContext,
    task: Range,
    content: Content,
    last: Chunk,
    scanner: Scanner,
    result: RangeResult,
) -> None:
    """Deals with what follows the last line end, and notes where the next run goes on."""
    end = last.content_end or 0
    day, outcome = None, None
    if last.length and any(start <= last.offset < stop for start, stop in task.skips):
        outcome = COPIED
    elif last.length:
        tried = _try_line(context, scanner.header, last)
        if tried.lines and not task.probe.finished and _looks_half_written(tried, last, content):
            result.has_partial_line = True
        elif tried.lines:
            counted: DayOutcome = next(iter(tried.counts))
            day, outcome = counted
            scanner.scan(last)
    length = end if outcome else last.offset
    result.ending = Checkpoint(
        length=length,
        fingerprint=fingerprint(content, length, context.key),
        resume=last.offset,
        header=scanner.header,
        open_outcome=outcome,
        open_day=day,
    )


def _try_line(context: ReadContext, header: str, line: Chunk) -> Tally:
    tally = Tally()

    def count(requests: Requests, formats: Counter[str]) -> None:
        counted = tally_of(without_erased(requests, context.erasures))
        tally.extend(replace(counted, formats=formats))

    scanner = Scanner(context.settings, header, count, 0)
    scanner.scan(line._replace(data=line.data.copy()))  # Scanning unescapes JSON in place.
    scanner.flush()
    return tally


def _looks_half_written(tried: Tally, last: Chunk, content: Content) -> bool:
    """A combined line that is cut after its status reads as a good line of the common format."""
    if last.length > MAX_LINE_BYTES:
        return False
    if tried.rejected or last.data[last.length - 1] == 0:
        return True
    line_before = content.read(max(0, last.offset - 3), min(3, last.offset))
    return COMMON.name in tried.formats and line_before.rstrip().endswith(b'"')
