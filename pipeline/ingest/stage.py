"""The ingest stage: reads what is new in the logs, and enters it into the store."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from miners._workers import Workers, local_threads
from pipeline.ingest import notices
from pipeline.ingest.files.finding import find_logs
from pipeline.ingest.ledger.overlaps import find_overlaps
from pipeline.ingest.ledger.recognition import Context
from pipeline.ingest.ledger.recording import record
from pipeline.ingest.ledger.rewriting import merge_small_files
from pipeline.ingest.planning import Planner
from pipeline.ingest.reading import Plan, Reading, read_logs
from pipeline.ingest.results import Results
from pipeline.reporting import Reporter
from pipeline.settings.ingest import IngestSettings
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
        if any(file.is_piped for file in files):
            workers = local_threads(workers)  # No other machine can see the copy of a pipe.
        run = _Run(transaction, settings, workers, reporter)
        for plans in run.planner.rounds(files, settings.json_keys):
            run.read(plans)
    run.results.require_a_log(logs)
    merge_small_files(run.results.days, transaction, workers)
    run.results.publish(transaction, settings, reporter)
    return IngestReport(max(0, run.new_lines), run.results.failed)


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
        self.results = Results()
        self.planner = Planner(transaction, workers, self.results)
        self.new_lines = 0

    def read(self, plans: list[Plan]) -> None:
        """Files that turn out to hold copies are read again, without those stretches."""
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
            number = self.planner.new_source_id() if plan.continues else plan.source_id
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
