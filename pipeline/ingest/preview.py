"""Reads the start of a log as a run would, but stores nothing, for `trodden check`."""

from collections import Counter
from dataclasses import dataclass, field

from pipeline.ingest.files.chunks import chunks
from pipeline.ingest.files.content import open_content, open_log
from pipeline.ingest.files.finding import LogFile
from pipeline.ingest.files.unpacking import packing_of
from pipeline.ingest.inference.findings import Findings
from pipeline.ingest.inference.sampling import SAMPLE_BYTES
from pipeline.ingest.ledger.recognition import format_and_start
from pipeline.ingest.rows.requests import RequestBatch
from pipeline.ingest.rows.tally import LineTally, tally_of
from pipeline.ingest.scanner.outcomes import OUTCOME_NAMES, REASONS, SKIPPED, VIEW
from pipeline.ingest.scanning import Scanner
from pipeline.runtime.clock import to_datetime
from pipeline.settings.ingest import IngestSettings

PREVIEW_BYTES = 1 << 20
SHOWN_LINES = 5
SHOWN_REJECTS = 3


@dataclass(frozen=True)
class PreviewLine:
    """One line of a log: its number, what became of it, and the fields that were read."""

    number: int
    verdict: str
    fields: dict[str, str | None]


@dataclass
class Preview:
    """How the start of a log is read.

    `lines` holds the first few lines, and the first few rejected ones. `packing` describes the
    file's compression and encoding. `is_whole` says that the preview reached the log's end.
    """

    packing: str
    findings: Findings
    tally: LineTally
    lines: list[PreviewLine] = field(default_factory=list)
    is_whole: bool = False

    @property
    def outcomes(self) -> Counter[str]:
        totals: Counter[str] = Counter()
        for (_, outcome), lines in self.tally.counts.items():
            totals[outcome] += lines
        return totals

    def add(self, requests: RequestBatch) -> None:
        rows = {line: row for row, line in enumerate(requests.lines.tolist())}
        rejected, read = self.tally.rejected, self.tally.lines - self.tally.rejected
        for line, outcome in enumerate(requests.outcomes.tolist()):
            rejected, read = rejected + (outcome > SKIPPED), read + (outcome < SKIPPED)
            is_early_reject = outcome > SKIPPED and rejected <= SHOWN_REJECTS
            if is_early_reject or (outcome < SKIPPED and read <= SHOWN_LINES):
                verdict, fields = _described(requests, line, rows.get(line))
                self.lines.append(PreviewLine(self.tally.length + line + 1, verdict, fields))
        self.tally.extend(tally_of(requests))


def preview(log: LogFile, settings: IngestSettings) -> Preview:
    """Read about the first PREVIEW_BYTES of a log. Raises UnusableLogError if that fails."""
    with open_log(log.path) as file:
        packing = packing_of(file)
    with open_content(log.path) as content:
        findings, start = format_and_start(content.read(0, SAMPLE_BYTES), log, settings)
        seen = Preview(packing, findings, LineTally(length=start.lines))
        scanner = Scanner(
            settings, findings.format, start.header, seen.add, PREVIEW_BYTES, keeps_all_rows=True
        )
        for chunk in chunks(content, start.resume, start.resume + PREVIEW_BYTES, is_aligned=True):
            scanner.scan(chunk)
            seen.is_whole = chunk.content_end is not None
            if chunk.offset > PREVIEW_BYTES:  # `chunks` stops only at an LF, and there may be none.
                break
        scanner.flush()
    return seen


def _described(
    requests: RequestBatch, line: int, row: int | None
) -> tuple[str, dict[str, str | None]]:
    """The verdict and the fields to show for a line. `row` is its row, if it has one."""
    outcome = int(requests.outcomes[line])
    if outcome > SKIPPED:
        return f"rejected ({REASONS[outcome]})", {}
    verdict = "page view" if outcome == VIEW else f"filtered ({OUTCOME_NAMES[outcome]})"
    fields: dict[str, str | None] = {"time": f"{to_datetime(requests.times[line])} UTC"}
    if row is None:
        return verdict, fields
    if outcome == VIEW and (bot := requests.bot.at(row)):
        verdict = f"filtered (bot: {bot})"
    referrer = requests.referrer.at(row)
    return verdict, fields | {
        "client": requests.client.at(row),
        "host": requests.host.at(row),
        "page": requests.page.at(row),
        "referrer": referrer and (requests.referrer_host.at(row) or "") + referrer,
        "agent": requests.agent.at(row),
    }
