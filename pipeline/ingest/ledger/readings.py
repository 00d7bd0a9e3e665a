"""The plan for reading one file, and the result, which is what the ledger records."""

import json
from dataclasses import asdict, dataclass, field
from functools import cached_property

from pipeline.ingest.files.problems import UnusableLogError
from pipeline.ingest.inference.findings import Findings
from pipeline.ingest.inference.sampling import SAMPLE_BYTES
from pipeline.ingest.ledger.past_settings import inferred_in, merged_settings, with_inferred
from pipeline.ingest.ledger.recognition import FileProbe
from pipeline.ingest.ledger.sources import Checkpoint, LogSource
from pipeline.ingest.rows.tally import LineTally, time_span
from pipeline.ingest.scanning import ByteSpan

STREAM_EXPANSION = 16  # the assumed compression ratio of an archive whose size is unknown


@dataclass(frozen=True, kw_only=True)
class ReadPlan:
    """How to read one file: from where, and as which source.

    If the file `continues` a known source, it is read from where that source stopped. Lines that
    start within the byte spans `skips` are left out, since other files have supplied them.
    """

    probe: FileProbe
    source_id: int
    continues: LogSource | None = None
    skips: tuple[ByteSpan, ...] = ()
    key_fingerprint: str = ""
    settings: str = "{}"  # as `past_settings` describes them
    same_head: tuple[LogSource, ...] = ()  # the sources with the same head as this file
    revised: Findings | None = None  # from the log's end, for a second reading

    @property
    def start(self) -> Checkpoint:
        return self.continues or self.probe.start

    @cached_property
    def findings(self) -> Findings:
        """The format to read with. A log keeps its own, once it has filled a whole sample."""
        if self.revised or not self.continues or self.continues.length < SAMPLE_BYTES:
            return self.revised or self.probe.findings
        remembered = inferred_in(self.continues.settings)
        return Findings(remembered) if any(remembered) else self.probe.findings

    @property
    def expected_bytes(self) -> int:
        """How much text there is to read: exact for a plain file, and otherwise an estimate."""
        probe = self.probe
        if probe.size is not None:
            return max(0, probe.size - self.start.resume)
        if probe.likely_size:
            return max(probe.file_size, probe.likely_size - self.start.resume)
        return STREAM_EXPANSION * probe.file_size


@dataclass
class ReadResult:
    """The result of carrying out a plan, or the `problem` that stopped it.

    `ending` is where the next run resumes. `has_partial_line` says that a half-written last line
    was left for that run. `revised` is set if the log's end needs another format than was used.
    """

    plan: ReadPlan
    tally: LineTally = field(default_factory=LineTally)
    ending: Checkpoint = field(default_factory=Checkpoint)
    has_partial_line: bool = False
    line_marks: str = ""
    revised: Findings | None = None
    problem: UnusableLogError | None = None

    @cached_property
    def source(self) -> LogSource:
        """The log's row of `sources`, as it will be once this reading is recorded."""
        plan, times, formats = self.plan, self.tally.times, self.tally.formats
        settings, account, marks, skips = plan.settings, plan.source_id, "", list(plan.skips)
        if (before := plan.continues) and before.source_id == plan.source_id:
            times, marks = time_span(*times, *before.times), before.line_marks
            settings, account = merged_settings(before.settings, settings), before.counted_as
            skips += json.loads(before.skips)
        elif before:
            skips.append((0, before.resume))
        names = [name for name, _ in formats.most_common(1)]
        names += [old.format for old in plan.same_head]
        return LogSource(
            **asdict(self.ending),
            source_id=plan.source_id,
            name=plan.probe.log.name,
            format=names[0] if names else "",
            first_time=times[0] if times else None,
            last_time=times[1] if times else None,
            head=plan.probe.head,
            head_length=plan.probe.head_length,
            key_fingerprint=plan.key_fingerprint,
            settings=with_inferred(settings, plan.findings.format),
            skips=json.dumps(skips),
            line_marks=self.line_marks or marks,
            counted_as=account,
        )
