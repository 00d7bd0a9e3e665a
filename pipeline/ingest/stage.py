"""The ingest stage: reads what is new in the logs, and enters it into the store."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, zip_longest

from miners._workers import Threads, Workers
from pipeline.ingest import notices
from pipeline.ingest.files.finding import LogFile, find_logs
from pipeline.ingest.files.unpacking import UnusableLogError
from pipeline.ingest.ledger.overlaps import find_overlaps
from pipeline.ingest.ledger.recognition import Context, Glance, Memory, continued_source, glance_at
from pipeline.ingest.ledger.recording import record
from pipeline.ingest.ledger.rewriting import merge_small_files
from pipeline.ingest.ledger.sources import open_head_lengths, sources_by_head
from pipeline.ingest.reading import Plan, Reading, read_logs
from pipeline.ingest.results import Results
from pipeline.reporting import Reporter
from pipeline.settings.ingest import IngestSettings
from pipeline.store.database import scalar
from pipeline.store.writing import Transaction


@dataclass(frozen=True)
class IngestReport:
    """`failed` says that a log was left for the next run; the others have been read."""

    new_lines: int
    failed: bool


def ingest(
    logs: Sequence[str],
    transaction: Transaction,
    settings: IngestSettings,
    workers: Workers,
    reporter: Reporter,
) -> IngestReport:
    """`logs` are files, folders, globs or "-". Raises TroddenError if none of them is usable."""
    reporter.stage("Reading logs")
    with find_logs(logs, transaction.folder) as files:
        if any(file.is_piped for file in files) and not isinstance(workers, Threads):
            workers = Threads()  # No other machine can see the copy of a pipe.
        run = _Run(transaction, settings, workers, reporter)
        for glances in _rounds(run.glance(files)):
            run.read(run.plan(glances))
    run.results.require_a_log(logs)
    merge_small_files(run.results.days, transaction, workers)
    run.results.publish(transaction, reporter)
    return IngestReport(max(0, run.new_lines), run.results.failed)


def _rounds(glances: list[Glance]) -> list[list[Glance]]:
    """Files with the same first line may be one log, so each waits for the one before it."""
    by_head = defaultdict(list)
    for glance in glances:
        by_head[glance.head if glance.head_length else glance.log.name].append(glance)
    return [[glance for glance in turn if glance] for turn in zip_longest(*by_head.values())]


class _Run:
    def __init__(
        self,
        transaction: Transaction,
        settings: IngestSettings,
        workers: Workers,
        reporter: Reporter,
    ) -> None:
        self.transaction, self.workers, self.reporter = transaction, workers, reporter
        self.context = Context(transaction.folder, transaction.key, settings)
        self.source_ids = count(
            scalar(transaction.db, "SELECT coalesce(max(source_id), 0) + 1 FROM sources")
        )
        self.results = Results()
        self.new_lines = 0

    def glance(self, files: list[LogFile]) -> list[Glance]:
        """Leaves out the files that are known at first sight."""
        db, context = self.transaction.db, self.context
        known = dict(db.execute("SELECT signature, format FROM known_files").fetchall())
        memory = Memory(context.key, context.settings.json_keys, known, open_head_lengths(db))
        glances = []
        for log, found in zip(files, self.workers.map(glance_at, memory, files), strict=True):
            if isinstance(found, Glance):
                glances.append(found)
            elif isinstance(found, UnusableLogError):
                self.results.add_unusable(log, found)
            else:
                self.results.add_unchanged(log, found)
        return glances

    def plan(self, glances: list[Glance]) -> list[Plan]:
        """Leaves out the files that hold nothing new."""
        heads = {glance: (glance.head, *glance.earlier_heads) for glance in glances}
        known = sources_by_head(
            self.transaction.db, {head for own in heads.values() for head in own}
        )
        namesakes = {g: [source for head in heads[g] for source in known[head]] for g in glances}
        tasks = [(glance, sources) for glance, sources in namesakes.items() if sources]
        matches = self.workers.map(continued_source, self.context.key, tasks)
        continued = dict(zip((glance for glance, _ in tasks), matches, strict=True))
        plans, taken = [], set()
        for glance in glances:
            match = continued.get(glance, (None, True))
            if isinstance(match, UnusableLogError):
                self.results.add_unusable(glance.log, match)
                continue
            source, goes_on = match
            if source and not goes_on:
                self.results.add_unchanged(glance.log, source.format, glance.signature)
                continue
            # Two logs can grow from what was one half-written line.
            source = None if source in taken else source
            taken.add(source)
            number = source.source_id if source else next(self.source_ids)
            plans.append(
                Plan(
                    glance=glance,
                    source_id=number,
                    continues=source,
                    namesakes=tuple(namesakes[glance]),
                )
            )
        return plans

    def read(self, plans: list[Plan]) -> None:
        readings, again = [], []
        first_readings = self._usable(plans)
        overlaps = find_overlaps(first_readings, self.transaction, self.workers)
        for reading, overlap in zip(first_readings, overlaps, strict=True):
            plan = reading.plan
            if overlap.resembles:
                self.results.notices.append(
                    notices.possible_copy(plan.glance.log, overlap.resembles)
                )
            if not overlap.copies:
                readings.append(reading)
                continue
            # A joined file gets a source of its own, since the log it starts with may still grow.
            number = next(self.source_ids) if plan.continues else plan.source_id
            again.append(replace(plan, source_id=number, skips=tuple(overlap.copies)))
        readings += self._usable(again)
        self.new_lines += record(readings, self.transaction, self.workers)
        for reading in readings:
            self.results.add_reading(reading)

    def _usable(self, plans: list[Plan]) -> list[Reading]:
        usable = []
        for reading in read_logs(plans, self.context, self.workers, self.reporter):
            is_known_log = bool(reading.plan.continues or reading.plan.skips)
            if problem := reading.problem or notices.refusal(reading.tally, is_known_log):
                self.results.add_unusable(reading.plan.glance.log, problem)
            else:
                usable.append(reading)
        return usable
