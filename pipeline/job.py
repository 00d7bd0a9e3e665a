"""One run of Trodden, from logs to a published store. Start reading here.

The five stages run in order, in one transaction, so a run that fails publishes nothing:

1. ingest: log lines become stored requests.
2. sessions: people's page views in the analysis window become sessions.
3. mining: AGM, δ-closed and GREW find the patterns in them.
4. advice: the links to add are chosen, explained and followed up.
5. fixes: so is all else that should be mended, from the logs and from a crawl of the site.

Stages 2 to 5 are imported only when they are needed, so that `trodden ingest` starts quickly.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import asdict
from datetime import date, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Literal, NamedTuple

from miners import Threads, Workers
from pipeline import corrections
from pipeline.ingest.helpers import HelpedThreads
from pipeline.ingest.ledger.past_settings import settings_json, stale_settings_notice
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


class RunOutcome(NamedTuple):
    """What a published run did."""

    read_all_logs: bool  # a log that cannot be read does not keep the rest from being published
    new_lines: int
    analysed: bool


class _RunContext(NamedTuple):
    """What every stage of a run works with."""

    command: Command
    transaction: Transaction
    workers: Workers
    reporter: Reporter


def run_job(
    logs: Sequence[str],
    settings: Settings,
    reporter: Reporter,
    command: Command = "run",
    *,
    readers: HelpedThreads | None = None,
    erase: Callable[[Erasures], Erasures] | None = None,
) -> RunOutcome:
    """Read what is new in `logs`, analyse the window, and publish the store.

    Only the command "run" always analyses. "ingest" just reads, "reread" reads the whole of each
    log again, and "forget" calls `erase` to add to the store's list of what is erased. After a
    reread or an erasure, a store that has results is analysed again.

    `readers`, if given, read the logs in place of the usual workers, and are then stopped.
    """
    folder, started, is_reread = Path(settings.general.store), utc_now(), command == "reread"
    _check_inputs(logs, settings, command)
    with (
        write_store(folder, settings.general, reporter, repairs=is_reread) as transaction,
        _workers(settings, transaction) as workers,
    ):
        run = _RunContext(command, transaction, workers, reporter)
        had_results = scalar(transaction.db, "SELECT count(*) FROM analyses") > 0
        if erase:
            transaction.record_erasures(erase(transaction.erasures()))
        damaged_days = corrections.drop_damaged_views(transaction) if is_reread else set()
        erased_days = corrections.carry_out_erasures(transaction, workers, reporter)

        report = _ingest(run, logs, settings, readers)
        corrections.account_for_losses(damaged_days, transaction, reporter)
        in_force = settings_json(settings.ingest, settings.flagged("ingest"), transaction.key)
        if notice := stale_settings_notice(transaction.db, in_force, settings.sessions.days):
            reporter.warn(notice)

        corrected = min(report.replaced_days | damaged_days | (erased_days or set()), default=None)
        analyses_again = had_results and (is_reread or erased_days is not None)
        if command == "run":
            _analyse_nightly(run, settings, corrected)
        elif analyses_again:
            settings = trial_runs.with_usual_flags(transaction.db, settings)
            _recount_days(run, settings, corrected)
            _analyse(run, settings, keeps_totals=False, keeps_history=True)

        _record_run(run, settings, started, report.new_lines)
    return RunOutcome(not report.failed, report.new_lines, command == "run" or analyses_again)


def _ingest(
    run: _RunContext, logs: Sequence[str], settings: Settings, readers: HelpedThreads | None
) -> IngestReport:
    """Stage 1: read the logs into the store."""
    if not logs:
        return IngestReport()
    with readers or nullcontext(run.workers) as reading:
        return ingest(
            logs,
            run.transaction,
            settings.ingest,
            reading,
            run.reporter,
            again=run.command == "reread",
            flags=settings.flagged("ingest"),
            own_hosts=settings.sessions.hosts,
        )


def _analyse(run: _RunContext, settings: Settings, keeps_totals: bool, keeps_history: bool) -> None:
    """Stages 2 to 5: sessions and any crawl, then mining beside the advice and the fixes.

    Mining leaves a core idle much of the time, and the later stages need none of its results, so a
    second thread runs them meanwhile. With `threads = 1` they finish before mining starts.

    `keeps_totals` leaves the daily totals as they are, and `keeps_history` the histories.
    """
    from pipeline.advice.history import read_history
    from pipeline.advice.stage import RunAdvice, advise, save_advice
    from pipeline.fixes.history import read_fix_history
    from pipeline.fixes.stage import RunFixes, find_fixes, save_fixes
    from pipeline.mining.stage import mine_sessions
    from pipeline.sessions.stage import build_sessions
    from pipeline.site.crawls import crawls_for_run

    _, transaction, workers, reporter = run
    corrections.drop_damaged_sessions(transaction, reporter)
    sessions, evidence = build_sessions(transaction, settings, workers, reporter, keeps_totals)
    crawls = crawls_for_run(
        sessions, evidence, transaction, settings, reporter, run.command == "run"
    )
    link_history, fix_history = read_history(transaction), read_fix_history(transaction.db)

    def advise_and_find_fixes() -> tuple[RunAdvice, RunFixes]:
        advice = advise(sessions, evidence, crawls, link_history, settings)
        return advice, find_fixes(advice, evidence, fix_history, settings)

    # No `with` here: it would hold back an error or Ctrl-C until the thread had finished.
    thread = ThreadPoolExecutor(1)
    advising = thread.submit(advise_and_find_fixes)
    thread.shutdown(wait=settings.general.threads == 1)
    mine_sessions(sessions, transaction, settings, workers, reporter)

    reporter.stage("Choosing links")
    advice, fixes = advising.result()
    save_advice(advice, transaction, reporter, keeps_history)
    save_fixes(fixes, transaction, keeps_history)


def _analyse_nightly(run: _RunContext, settings: Settings, corrected: date | None) -> None:
    """Analyse for the command "run", and then delete what is past its retention.

    A trial run, which tries out other flags, must not change what outlives it.
    """
    from pipeline.store.retention import apply_retention

    db = run.transaction.db
    is_trial = trial_runs.is_trial(db, settings)
    if flags := trial_runs.analysis_flags(settings):
        row = {"run_id": run.transaction.run_id, "flags": json.dumps(flags), "is_trial": is_trial}
        append(db, "run_flags", [row])
    if is_trial:
        run.reporter.note(
            f"This run tries other settings ({', '.join(flags)}), so the daily totals and the link "
            "history stay as they are. To make them last, put them in trodden.toml."
        )
    usual = trial_runs.with_usual_flags(db, settings.without_flags()) if is_trial else settings
    _recount_days(run, usual, corrected)
    _analyse(run, settings, keeps_totals=is_trial, keeps_history=is_trial)
    windows = (settings.without_flags().sessions.days, usual.sessions.days)
    apply_retention(db, settings.general, windows, run.reporter)


def _record_run(run: _RunContext, settings: Settings, started: datetime, new_lines: int) -> None:
    """Add the run and its warnings to the store, which is published when the transaction ends."""
    run.reporter.stage("Publishing")
    db, run_id, finished = run.transaction.db, {"run_id": run.transaction.run_id}, utc_now()
    row = {
        "command": run.command,
        "version": version("trodden"),
        "started": started,
        "finished": finished,
        "new_lines": new_lines,
        "settings": json.dumps(settings.storable()),
    }
    append(db, "runs", [run_id | row])
    append(db, "warnings", [run_id | asdict(warning) for warning in run.reporter.warnings])
    if new_lines:
        db.execute(f"UPDATE store_state SET last_new_line = '{finished}'")


def _check_inputs(logs: Sequence[str], settings: Settings, command: Command) -> None:
    """Raise `UsageError` for a run that cannot succeed, before the store is touched."""
    folder = Path(settings.general.store)
    if not logs and not store_exists(folder):
        raise UsageError(
            f"There is no store in {folder} yet, and no log to read. Name one, as in "
            "`trodden run access.log`, or set `logs` in trodden.toml."
        )
    if command == "run":
        from pipeline.site.declared_links import check_inputs

        check_inputs(settings.advice)


def _recount_days(run: _RunContext, settings: Settings, first: date | None) -> None:
    """Work out the daily totals again from `first`, the earliest day whose stored views changed."""
    if first:
        from pipeline.sessions.stage import recount_days

        recount_days(run.transaction, settings, first, run.workers)


@contextmanager
def _workers(settings: Settings, transaction: Transaction) -> Iterator[Workers]:
    """Threads on this machine, or the Dask cluster that `scheduler` names."""
    general = settings.general
    if not general.scheduler:
        yield Threads(general.threads or None)
        return
    from pipeline.runtime.cluster.connecting import cluster_workers

    with cluster_workers(general.scheduler, general.threads, transaction.scratch) as workers:
        yield workers
