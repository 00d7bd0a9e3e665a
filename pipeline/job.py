"""The nightly job, stage by stage: ingest, sessions, mining, advice, and one commit."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from miners._workers import Threads, Workers
from pipeline.errors import UsageError
from pipeline.ingest.helpers import HelpedThreads
from pipeline.ingest.stage import ingest
from pipeline.reporting import Reporter
from pipeline.sessions.window import utc_now
from pipeline.settings.combined import Settings
from pipeline.store.database import append
from pipeline.store.reading import store_exists
from pipeline.store.writing import Transaction, write_store


def run_job(
    logs: Sequence[str],
    settings: Settings,
    reporter: Reporter,
    *,
    analyse: bool = True,
    readers: HelpedThreads | None = None,
) -> bool:
    """Read what is new in `logs`, analyse the window and publish.

    `readers` take the usual workers' place for the logs, and are then stopped.
    Returns False when some log could not be read; the rest is published all the same.
    """
    folder = Path(settings.general.store)
    if not logs and not store_exists(folder):
        raise UsageError(
            f"There is no store in {folder} yet, and no log to read. Name one, as in "
            "`trodden run access.log`, or set `logs` in trodden.toml."
        )
    if analyse:
        from pipeline.advice.declared import check_inputs

        check_inputs(settings.advice)
    started, new_lines, failed = utc_now(), 0, False
    with (
        write_store(folder, settings.general) as transaction,
        _workers(settings, transaction) as workers,
    ):
        if logs:
            with readers or nullcontext(workers) as reading:
                report = ingest(logs, transaction, settings.ingest, reading, reporter)
            new_lines, failed = report.new_lines, report.failed
        if analyse:
            _analyse(transaction, settings, workers, reporter)
        reporter.stage("Publishing")
        run_id = {"run_id": transaction.run_id}
        run = {
            "command": "run" if analyse else "ingest",
            "version": version("trodden"),
            "started": started,
            "finished": utc_now(),
            "new_lines": new_lines,
            "settings": json.dumps(settings.storable()),
        }
        append(transaction.db, "runs", [run_id | run])
        append(transaction.db, "warnings", [run_id | asdict(w) for w in reporter.warnings])
    return not failed


def _analyse(
    transaction: Transaction, settings: Settings, workers: Workers, reporter: Reporter
) -> None:
    from pipeline.advice.stage import advise
    from pipeline.mining.stage import mine_sessions
    from pipeline.sessions.stage import build_sessions
    from pipeline.store.retention import apply_retention

    sessions, evidence = build_sessions(transaction, settings, workers, reporter)
    mine_sessions(sessions, transaction, settings, workers, reporter)
    reporter.stage("Choosing links")
    advise(sessions, evidence, transaction, settings, reporter)
    apply_retention(transaction.db, settings.general, reporter)


@contextmanager
def _workers(settings: Settings, transaction: Transaction) -> Iterator[Workers]:
    general = settings.general
    if not general.scheduler:
        yield Threads(general.threads or None)
        return
    from pipeline.cluster.connecting import cluster_workers

    with cluster_workers(general.scheduler, general.threads, transaction.scratch) as workers:
        yield workers
