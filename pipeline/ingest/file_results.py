"""Collects what a run did with each file, for the `reads` table and for the user."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from pipeline.ingest import notices
from pipeline.ingest.files.finding import LogFile
from pipeline.ingest.files.problems import UNRECOGNISED, UnusableLogError
from pipeline.ingest.inference.findings import Findings
from pipeline.ingest.ledger.past_settings import inferred_in
from pipeline.ingest.ledger.readings import ReadResult
from pipeline.ingest.rows.query_sample import QuerySample
from pipeline.runtime.errors import TroddenError
from pipeline.runtime.progress import Notice, Reporter
from pipeline.runtime.text import printable
from pipeline.settings.ingest import IngestSettings
from pipeline.store.database import append
from pipeline.store.writing import Transaction

READ, UNCHANGED, EMPTY = "read", "unchanged", "empty"
_MAX_NAMED = 5


class FileResult(NamedTuple):
    """A row of `reads`. An unusable file's status is the code of its warning."""

    file: str
    format: str | None
    status: str
    lines: int = 0
    rejected: int = 0


@dataclass
class FileResults:
    """The outcome of every file in a run, held back until `publish`.

    `signatures` gives the format of each file that was read to its end, for `known_files`.
    `findings` has the logs whose format is to be remarked on. `days` are those with new page view
    files. `failed` says that a file was unusable; one that was found in a folder and is simply not
    a log does not count.
    """

    files: list[FileResult] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    unusable: dict[LogFile, Notice] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    signatures: dict[str, str] = field(default_factory=dict)
    findings: dict[Findings, list[LogFile]] = field(default_factory=dict)
    days: set[date] = field(default_factory=set)
    queries: QuerySample = field(default_factory=QuerySample)
    failed: bool = False

    def add_unchanged(self, log: LogFile, format_name: str, signature: str | None = None) -> None:
        self.files.append(FileResult(log.name, format_name or None, UNCHANGED))
        if signature:
            self.signatures[signature] = format_name

    def add_unusable(self, log: LogFile, problem: UnusableLogError) -> None:
        self.files.append(FileResult(log.name, None, problem.code))
        self.unusable[log] = notices.unusable(log, problem)
        self.notices.append(self.unusable[log])
        self.failed |= not (log.from_folder and problem.code == UNRECOGNISED)

    def add_reading(self, reading: ReadResult) -> None:
        plan, tally, log = reading.plan, reading.tally, reading.plan.probe.log
        status = READ if tally.lines else UNCHANGED if plan.continues or plan.skips else EMPTY
        name = reading.source.format
        self.files.append(FileResult(log.name, name or None, status, tally.lines, tally.rejected))
        if status != EMPTY and not reading.has_partial_line:
            self.signatures[plan.probe.signature] = name
        if status == EMPTY:
            but = ", except for one line that is unfinished or not in a recognised format"
            self.notes.append(f"{log.name} is empty{but if reading.has_partial_line else ''}.")
        elif reading.has_partial_line:
            self.notes.append(
                f"The last line of {log.name} is unfinished, and waits for the next run."
            )
        if plan.skips:
            part = "Part" if tally.lines else "All"
            self.notes.append(
                f"{part} of {log.name} had been read from other files, and was left out."
            )
        if notice := notices.mostly_rejected(log, tally):
            self.notices.append(notice)
        before = plan.continues and inferred_in(plan.continues.settings)
        if tally.lines and (not plan.continues or before != plan.findings.format):
            self.findings.setdefault(plan.findings, []).append(log)
        self.days.update(file.day for file in tally.files)
        self.queries.extend(tally.queries)

    def close_bundle(self, bundle: LogFile, files: Sequence[LogFile], signature: str) -> None:
        """Sum up an archive whose `files` have been added, and note its `signature` if it is done.

        It may hold thousands of other files, so only the first few get a warning. Raises
        UnusableLogError if it holds no log.
        """
        problems = [self.unusable[log] for log in files if log in self.unusable]
        others = [notice for notice in problems if notice.code == UNRECOGNISED]
        names = {log.name for log in files}
        has_logs = any(f.file in names and f.status in (READ, UNCHANGED) for f in self.files)
        unsaid = set(others[_MAX_NAMED:] if has_logs else others)
        self.notices = [notice for notice in self.notices if notice not in unsaid]
        if len(others) == len(problems):
            if has_logs or bundle.from_folder:
                self.signatures[signature] = ""
            if not has_logs:
                raise notices.no_logs_in_bundle(files, others[0] if others else None)

    def problems_with(self, logs: Collection[LogFile]) -> list[str]:
        """The messages about those of `logs` that were unusable."""
        return [
            f"{found.message} {found.cure}" for log, found in self.unusable.items() if log in logs
        ]

    def require_a_log(self, logs: Sequence[str], *, is_first: bool) -> None:
        """Raise TroddenError unless some file was usable.

        An empty log is enough, as it has probably just been rotated, unless the store has no lines
        yet (`is_first`) or another file failed.
        """
        usable = (READ, UNCHANGED) if is_first or self.failed else (READ, UNCHANGED, EMPTY)
        if any(file.status in usable for file in self.files):
            return
        causes = [notice.message for notice in self.notices] + self.notes
        cures = dict.fromkeys(notice.cure for notice in self.notices)
        causes = causes or [f"There are no files in {printable(', '.join(logs))}."]
        if len(causes) > _MAX_NAMED:
            causes[_MAX_NAMED:] = [f"And {len(causes) - _MAX_NAMED:,} more."]
        raise TroddenError("\n".join([*causes, *(cures or ["Name a log that holds requests."])]))

    def publish(
        self, transaction: Transaction, settings: IngestSettings, reporter: Reporter
    ) -> None:
        """Write the results to the database, and give the notes and warnings to the reporter."""
        run = {"run_id": transaction.run_id}
        append(transaction.db, "reads", [run | file._asdict() for file in self.files])
        known = [{"signature": key, "format": name} for key, name in self.signatures.items()]
        append(transaction.db, "known_files", known)
        remarks = [notices.format_note(logs, found) for found, logs in self.findings.items()]
        for note in filter(None, [*remarks, *self.notes]):
            reporter.note(note)
        doubts = [notices.doubtful_format(logs, found) for found, logs in self.findings.items()]
        merged = notices.query_merges_pages(self.queries, settings.keep_query)
        for notice in filter(None, [*self.notices, *doubts, merged]):
            reporter.warn(notice)
