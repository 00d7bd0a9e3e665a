"""The nightly job, stage by stage: ingest, sessions, mining, advice, and one commit."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import asdict
from datetime import date
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Literal

from miners import Threads, Workers
from pipeline import corrections
from pipeline.ingest.helpers import HelpedThreads
from pipeline.ingest.ledger.past_settings import described, read_otherwise
from pipeline.ingest.stage import IngestReport, ingest
from pipeline.runtime.clock import utc_now
from pipeline.runtime.errors import UsageError
from pipeline.runtime.progress import Reporter
from pipeline.settings.combined import Settings
from pipeline.store import trial_runs
from pipeline.store.database import append, scalar
from pipeline.store.erasures import Erasures
from pipeline.store.reading import store_exists
from pipeline.store.writing import Transaction, write_store

Command = Literal["run", "ingest", "reread", "forget"]


def run_job(
    logs: Sequence[str],
    settings: Settings,
    reporter: Reporter,
    command: Command = "run",
    *,
    readers: HelpedThreads | None = None,
    erase: Callable[[Erasures], Erasures] | None = None,
) -> bool:
    """Read what is new in `logs`, analyse the window and publish.

    "ingest" does not analyse, and "reread" reads all of the logs. "forget" has `erase` add to what
    is erased. A store with results that these two make wrong is analysed again.

    `readers` take the usual workers' place for the logs, and are then stopped.
    Returns False when some log could not be read; the rest is published all the same.
    """
    folder, started, is_reread = Path(settings.general.store), utc_now(), command == "reread"
    _check(logs, settings, command)
    with (
        write_store(folder, settings.general, reporter, repairs=is_reread) as transaction,
        _workers(settings, transaction) as workers,
    ):
        db = transaction.db
        had_results = scalar(db, "SELECT count(*) FROM analyses") > 0
        if erase:
            transaction.record_erasures(erase(transaction.erasures()))
        damaged_days = corrections.drop_damaged_views(transaction) if is_reread else set()
        erased_days = corrections.carry_out_erasures(transaction, workers, reporter)
        report = IngestReport()
        if logs:
            with readers or nullcontext(workers) as reading:
                report = ingest(
                    logs,
                    transaction,
                    settings.ingest,
                    reading,
                    reporter,
                    again=is_reread,
                    flags=settings.flagged("ingest"),
                    own_hosts=settings.sessions.hosts,
                )
        corrections.account_for_losses(damaged_days, transaction, reporter)
        in_force = described(settings.ingest, settings.flagged("ingest"), transaction.key)
        if notice := read_otherwise(db, in_force, settings.sessions.days):
            reporter.warn(notice)

        corrected = min(report.replaced_days | damaged_days | (erased_days or set()), default=None)
        if command == "run":
            _analyse_nightly(transaction, settings, corrected, workers, reporter)
        elif had_results and (is_reread or erased_days is not None):
            settings = trial_runs.with_usual_flags(db, settings)
            _recount_days(transaction, settings, corrected, workers)
            _analyse(
                transaction, settings, workers, reporter, keeps_totals=False, keeps_history=True
            )

        reporter.stage("Publishing")
        run_id, finished = {"run_id": transaction.run_id}, utc_now()
        run = {
            "command": command,
            "version": version("trodden"),
            "started": started,
            "finished": finished,
            "new_lines": report.new_lines,
            "settings": json.dumps(settings.storable()),
        }
        append(db, "runs", [run_id | run])
        append(db, "warnings", [run_id | asdict(warning) for warning in reporter.warnings])
        if report.new_lines:
            db.execute(f"UPDATE store_state SET last_new_line = '{finished}'")
    return not report.failed


def _check(logs: Sequence[str], settings: Settings, command: Command) -> None:
    folder = Path(settings.general.store)
    if not logs and not store_exists(folder):
        raise UsageError(
            f"There is no store in {folder} yet, and no log to read. Name one, as in "
            "`trodden run access.log`, or set `logs` in trodden.toml."
        )
    if command == "run":
        from pipeline.site.declared_links import check_inputs

        check_inputs(settings.advice)


def _analyse_nightly(
    transaction: Transaction,
    settings: Settings,
    corrected: date | None,
    workers: Workers,
    reporter: Reporter,
) -> None:
    from pipeline.store.retention import apply_retention

    db = transaction.db
    is_trial = trial_runs.is_trial(db, settings)
    if flags := trial_runs.analysis_flags(settings):
        noted = {"run_id": transaction.run_id, "flags": json.dumps(flags), "is_trial": is_trial}
        append(db, "run_flags", [noted])
    if is_trial:
        reporter.note(
            f"This run tries other settings ({', '.join(flags)}), so the daily totals and the link "
            "history stay as they are. To make them last, put them in trodden.toml."
        )
    usual = trial_runs.with_usual_flags(db, settings.without_flags()) if is_trial else settings
    _recount_days(transaction, usual, corrected, workers)
    _analyse(
        transaction, settings, workers, reporter, keeps_totals=is_trial, keeps_history=is_trial
    )
    windows = (settings.without_flags().sessions.days, usual.sessions.days)
    apply_retention(db, settings.general, windows, reporter)


def _analyse(
    transaction: Transaction,
    settings: Settings,
    workers: Workers,
    reporter: Reporter,
    *,
    keeps_totals: bool,
    keeps_history: bool,
) -> None:
    from pipeline.advice.stage import advise
    from pipeline.mining.stage import mine_sessions
    from pipeline.sessions.stage import build_sessions

    corrections.drop_damaged_sessions(transaction, reporter)
    sessions, evidence = build_sessions(transaction, settings, workers, reporter, keeps_totals)
    mine = partial(mine_sessions, sessions, transaction, settings, workers, reporter)
    advise(sessions, evidence, transaction, settings, reporter, keeps_history, mine)


def _recount_days(
    transaction: Transaction, settings: Settings, first: date | None, workers: Workers
) -> None:
    if first:
        from pipeline.sessions.stage import recount_days

        recount_days(transaction, settings, first, workers)


@contextmanager
def _workers(settings: Settings, transaction: Transaction) -> Iterator[Workers]:
    general = settings.general
    if not general.scheduler:
        yield Threads(general.threads or None)
        return
    from pipeline.runtime.cluster.connecting import cluster_workers

    with cluster_workers(general.scheduler, general.threads, transaction.scratch) as workers:
        yield workers
