"""The worker's task: read one byte range of a log, and write its rows into the store."""

from dataclasses import dataclass, field

from pipeline.ingest.files.chunks import Chunk, chunks
from pipeline.ingest.files.content import Content, open_content
from pipeline.ingest.files.problems import UnusableLogError, changed_while_read
from pipeline.ingest.inference.findings import Findings
from pipeline.ingest.inference.inferring import infer
from pipeline.ingest.inference.sampling import SAMPLE_BYTES
from pipeline.ingest.ledger.fingerprints import digest, fingerprint, line_marks
from pipeline.ingest.ledger.recognition import FileProbe, ReadContext
from pipeline.ingest.ledger.sources import COPIED, Checkpoint
from pipeline.ingest.limits import MAX_LINE_BYTES
from pipeline.ingest.rows.erasing import without_erased
from pipeline.ingest.rows.parquet import DayTable, day_tables, write_table
from pipeline.ingest.rows.requests import RequestBatch
from pipeline.ingest.rows.tally import LineTally, tally_of
from pipeline.ingest.scanning import ByteSpan, Scanner
from pipeline.log_formats.builtin import COMMON
from pipeline.log_formats.inferred import InferredFormat


@dataclass(frozen=True, kw_only=True)
class RangeTask:
    """The lines of a log that start from the offset `start` up to `stop`, or to the end if None.

    `is_aligned` says that a line begins at `start`, which is known only for a log's first range.
    With `unpacks_ahead`, an archive is unpacked on a thread of its own.

    `lines_before` is the number of lines before `start`. It is given only to a log's first range,
    and only if all those lines have the same time. That range then computes the log's `line_marks`.
    """

    probe: FileProbe
    source_id: int
    start: int
    stop: int | None
    is_aligned: bool
    header: str
    inferred: InferredFormat
    skips: tuple[ByteSpan, ...]
    expected_bytes: int
    lines_before: int | None
    unpacks_ahead: bool


@dataclass
class RangeResult:
    """What reading a range gave. `header` is the one in force at its end.

    Only the range that reaches the log's end has an `ending`, whose `lines` the caller fills in.
    """

    header: str
    tally: LineTally = field(default_factory=LineTally)
    ending: Checkpoint | None = None
    has_partial_line: bool = False  # a half-written last line waits for the next run
    line_marks: str = ""
    revised: Findings | None = None  # a better format for the log's last lines


def read_range(context: ReadContext, task: RangeTask) -> RangeResult | UnusableLogError:
    """Read a range, and write its rows to new Parquet files. An error is returned, not raised.

    It is safe to run twice: each attempt writes files of its own, and only those in the result that
    is used get listed in the store.
    """
    probe, result = task.probe, RangeResult(task.header)
    unwritten: list[DayTable] = []

    def collect(requests: RequestBatch) -> None:
        requests = without_erased(requests, context.erasures)
        unwritten.extend(day_tables(requests, task.source_id, context.key))
        result.tally.extend(tally_of(requests))

    def write() -> None:
        """Write the collected tables. Unlike `collect`, this keeps no other thread waiting."""
        result.tally.files += [write_table(table, context.folder) for table in unwritten]
        unwritten.clear()

    try:
        with open_content(probe.log.path, probe.size, task.unpacks_ahead) as content:
            _check_head(content, probe, context.key)
            scanner = Scanner(
                context.settings,
                task.inferred,
                task.header,
                collect,
                task.expected_bytes,
                task.skips,
            )
            for chunk in chunks(content, task.start, task.stop, task.is_aligned):
                if chunk.content_end is None:
                    scanner.scan(chunk)
                else:
                    result.revised = _revised(context, task, content, chunk.offset, scanner.header)
                    _finish_log(context, task, content, chunk, scanner, result)
                write()
            scanner.flush()
            write()
            if task.lines_before is not None:
                lines = task.lines_before + result.tally.lines_at_first_time
                result.line_marks = line_marks(content, lines, context.key)
            _check_head(content, probe, context.key)
    except UnusableLogError as error:
        return error
    result.header = scanner.header
    return result


def _check_head(content: Content, probe: FileProbe, key: bytes) -> None:
    """Raise UnusableLogError if the file's start has changed, as it does on rotation."""
    if digest(key, [content.read(0, probe.head_length)]) != probe.head:
        raise changed_while_read()


def _revised(
    context: ReadContext, task: RangeTask, content: Content, end: int, header: str
) -> Findings | None:
    """Findings on the lines before `end`, if they need another format than the log's first lines.

    The server's format may have changed, or its first lines may have left a field empty.
    """
    if end <= SAMPLE_BYTES:
        return None
    block = content.read(end - SAMPLE_BYTES, SAMPLE_BYTES).partition(b"\n")[2]
    found = infer(block, header, context.settings, task.inferred, not task.probe.log.from_folder)
    return found if found.format != task.inferred else None


def _finish_log(
    context: ReadContext,
    task: RangeTask,
    content: Content,
    last: Chunk,
    scanner: Scanner,
    result: RangeResult,
) -> None:
    """Handle a last line that has no line end, and set the checkpoint for the next run.

    That line is read, unless it looks half written or another file has supplied it.
    """
    end = last.content_end or 0
    day, outcome = None, None
    if last.length and any(start <= last.offset < stop for start, stop in task.skips):
        outcome = COPIED
    elif last.length:
        tried = _tally_line(context, task, scanner.header, last)
        if tried.lines and not task.probe.finished and _looks_half_written(tried, last, content):
            result.has_partial_line = True
        elif tried.lines:
            day, outcome = next(iter(tried.counts))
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


def _tally_line(context: ReadContext, task: RangeTask, header: str, line: Chunk) -> LineTally:
    """Parse one line on trial, and count it without storing it."""
    tally = LineTally()

    def count(requests: RequestBatch) -> None:
        tally.extend(tally_of(without_erased(requests, context.erasures)))

    scanner = Scanner(context.settings, task.inferred, header, count, 0)
    scanner.scan(line._replace(data=line.data.copy()))  # Scanning unescapes JSON in place.
    scanner.flush()
    return tally


def _looks_half_written(tried: LineTally, last: Chunk, content: Content) -> bool:
    """Whether the server may still be writing this last line, whose trial parse is `tried`.

    A combined line that is cut after its status is a valid line of the common format. So a common
    line is suspect too, if the line before it ends in a quote.
    """
    if last.length > MAX_LINE_BYTES:
        return False
    if tried.rejected or last.data[last.length - 1] == 0:
        return True
    line_before = content.read(max(0, last.offset - 3), min(3, last.offset))
    return COMMON.name in tried.formats and line_before.rstrip().endswith(b'"')
