"""The ingest stage: reads what is new in the logs, and enters it into the store."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

from miners import Workers
from miners._core.workers import local_threads
from pipeline.ingest import notices
from pipeline.ingest.file_results import FileResults
from pipeline.ingest.files.bundles import unpacked
from pipeline.ingest.files.finding import LogFile, find_logs
from pipeline.ingest.files.problems import UnusableLogError
from pipeline.ingest.ledger.overlaps import find_overlaps
from pipeline.ingest.ledger.past_settings import settings_json
from pipeline.ingest.ledger.readings import ReadPlan, ReadResult
from pipeline.ingest.ledger.recognition import ReadContext
from pipeline.ingest.ledger.recording import record
from pipeline.ingest.ledger.replacing import (
    match_old_key_sources,
    remove_sources,
    subtract_shared_counts,
)
from pipeline.ingest.ledger.rewriting import merge_small_files
from pipeline.ingest.ledger.sources import LogSource
from pipeline.ingest.outside_referrers import withhold_outside_paths
from pipeline.ingest.planning import ReadPlanner
from pipeline.ingest.reading import read_logs
from pipeline.runtime.errors import TroddenError
from pipeline.runtime.progress import Reporter
from pipeline.settings.ingest import IngestSettings
from pipeline.store.database import scalar
from pipeline.store.writing import Transaction

ALL_LINES = "SELECT coalesce(sum(lines), 0) FROM line_counts"
VIEW_FILES = "SELECT path, day FROM view_files"


@dataclass(frozen=True)
class IngestReport:
    """What ingest did. `failed` says that a log was left for the next run; the rest were read."""

    new_lines: int = 0
    failed: bool = False
    replaced_days: frozenset[date] = frozenset()  # those of the logs that were read again


def ingest(
    logs: Sequence[str],
    transaction: Transaction,
    settings: IngestSettings,
    workers: Workers,
    reporter: Reporter,
    *,
    again: bool = False,
    flags: Collection[str] = (),
    own_hosts: Collection[str] = (),
) -> IngestReport:
    """Read the new lines of `logs`, which are files, folders, globs or "-", into the store.

    With `again`, they are read from their start, and replace what they gave before. `flags` names
    the settings that came from the command line. `own_hosts` are the hosts that the user says are
    the site's. Raises TroddenError if no log is usable.
    """
    reporter.stage("Reading logs")
    lines_before = scalar(transaction.db, ALL_LINES)
    stored = dict(transaction.db.execute(VIEW_FILES).fetchall())
    with find_logs(logs, transaction.folder) as files:
        run = _IngestRun(transaction, settings, flags, workers, reporter)
        run.read_files(files, again)
        for bundle in run.planner.bundles:
            run.read_bundle(bundle, again)
    run.results.require_a_log(logs, is_first=not lines_before)
    run.finish_replacing()
    listed = transaction.db.execute(VIEW_FILES).fetchall()
    new = {path: day for path, day in listed if path not in stored}
    withhold_outside_paths(new, own_hosts, transaction, workers)
    merge_small_files(run.results.days, transaction, workers)
    run.results.publish(transaction, settings, reporter)
    new_lines = max(0, scalar(transaction.db, ALL_LINES) - lines_before)
    replaced_days = run.replaced_days | (run.results.days if run.replaced else set())
    return IngestReport(new_lines, run.results.failed, frozenset(replaced_days))


class _IngestRun:
    """The state that one call of `ingest` carries from each round of reading to the next."""

    def __init__(
        self,
        transaction: Transaction,
        settings: IngestSettings,
        flags: Collection[str],
        workers: Workers,
        reporter: Reporter,
    ) -> None:
        self.transaction, self.workers, self.reporter = transaction, workers, reporter
        self.context = ReadContext(
            transaction.folder, transaction.key, settings, transaction.erasures()
        )
        self.results = FileResults()
        in_force = settings_json(settings, flags, transaction.key)
        self.planner = ReadPlanner(transaction, workers, self.results, settings, in_force)
        self.replaced: dict[LogFile, LogSource] = {}
        self.replaced_days: set[date] = set()
        self._recorded: dict[LogFile, ReadResult] = {}

    def remove_sources(self, replaced: dict[LogFile, LogSource]) -> None:
        self.replaced |= replaced
        self.replaced_days |= remove_sources(
            list(set(replaced.values())), self.transaction, self.workers
        )

    def read_files(self, files: Sequence[LogFile], again: bool) -> None:
        if any(file.is_copy for file in files):
            # No other machine can see a temporary copy.
            self.workers = self.planner.workers = local_threads(self.workers)
        if again:
            self.remove_sources(self.planner.sources_to_replace(files))
        for plans in self.planner.rounds(files):
            self._read_round(plans)

    def read_bundle(self, bundle: LogFile, again: bool) -> None:
        """Read the files in a zip or tar archive, unless an earlier run has."""
        try:
            signature, is_known = self.planner.bundle_signature(bundle)
            if is_known and not again:
                self.results.add_unchanged(bundle, "")
                return
            with unpacked(bundle) as files:
                self.read_files(files, again)
            self.results.close_bundle(bundle, files, signature)
        except UnusableLogError as problem:
            self.results.add_unusable(bundle, problem)

    def _read_round(self, plans: list[ReadPlan]) -> None:
        """Read and record one round of plans.

        A file that turns out to hold copied lines is read a second time, skipping those.
        """
        readings, again = [], []
        first_readings = self._read_usable(plans)
        self.remove_sources(match_old_key_sources(first_readings, self.transaction))
        overlaps = find_overlaps(first_readings, self.transaction, self.workers)
        for reading, overlap in zip(first_readings, overlaps, strict=True):
            plan = reading.plan
            if overlap.resembles:
                self.results.notices.append(
                    notices.possible_copy(plan.probe.log, overlap.resembles)
                )
            if not overlap.copies:
                readings.append(reading)
                continue
            # A joined file gets a source of its own, since the log it starts with may still grow.
            number = self.planner.new_source_id() if plan.continues else plan.source_id
            again.append(replace(plan, source_id=number, skips=(*plan.skips, *overlap.copies)))
        readings += self._read_usable(again)
        record(readings, self.transaction, self.workers)
        for reading in readings:
            self.results.add_reading(reading)
            self._recorded[reading.plan.probe.log] = reading

    def finish_replacing(self) -> None:
        """Correct the line counts of the logs that were read again.

        Raises TroddenError if a removed source's file could not be read, since publishing would
        then lose its lines.
        """
        if unread := self.results.problems_with(self.replaced):
            raise TroddenError("\n".join([*unread, "Nothing was changed."]))
        again = {
            old: self._recorded[log] for log, old in self.replaced.items() if log in self._recorded
        }
        subtract_shared_counts(list(again.items()), self.transaction)

    def _read_usable(self, plans: list[ReadPlan]) -> list[ReadResult]:
        """Carry out the plans, report the unusable logs, and return the others' readings.

        A log whose last lines need another format is read a second time, with both.
        """
        first = read_logs(plans, self.context, self.workers, self.reporter)
        revised = [replace(found.plan, revised=found.revised) for found in first if found.revised]
        second = iter(read_logs(revised, self.context, self.workers, self.reporter))
        usable = []
        for reading in (next(second) if found.revised else found for found in first):
            plan = reading.plan
            is_known_log = bool(plan.continues or plan.skips)
            refusal = notices.reason_to_refuse(reading.tally, plan.findings, is_known_log)
            if problem := reading.problem or refusal:
                self.results.add_unusable(reading.plan.probe.log, problem)
            else:
                usable.append(reading)
        return usable
