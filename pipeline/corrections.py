"""Corrects what a store already holds: carries out erasures, and drops damaged files.

`pipeline.job` calls these around the ingest stage, for `trodden forget` and `trodden reread` above
all.
"""

from datetime import date
from pathlib import Path

import duckdb

from miners import Workers
from pipeline.ingest.ledger.counts import recount_views
from pipeline.ingest.ledger.rewriting import FileGroup, RowEdit, edit_files, rewrite_files
from pipeline.ingest.rows.erasing import is_erased_page
from pipeline.runtime.progress import Notice, Reporter
from pipeline.runtime.text import counted
from pipeline.sessions.pages import path_of, site_before
from pipeline.store import columns, dismissals, layout
from pipeline.store.cleanup import data_files
from pipeline.store.damage import damaged_files, require_intact
from pipeline.store.database import Connection, connect, literal, parquet_source, scalar
from pipeline.store.erasures import Erasures, load_erasures
from pipeline.store.retention import TABLES_BY_RUN
from pipeline.store.writing import ERASURES_DIGEST, Transaction

# These only say what was read and when, so they stay when a run's results are dropped.
_RUN_RECORD_TABLES = ("runs", "reads", "rejects", "run_flags")

ALL_PAGES = "SELECT host, page FROM {files} UNION SELECT referrer_host, referrer FROM {files}"


def carry_out_erasures(
    transaction: Transaction, workers: Workers, reporter: Reporter
) -> set[date] | None:
    """Remove what `trodden forget` erased from the page views and from all results.

    Returns the days whose page views changed, or None if the database already reflects every
    erasure. Any run may have work to do here, since an older database may have been restored.
    """
    db, folder = transaction.db, transaction.folder
    erasures, unmatchable = load_erasures(folder, transaction.key)
    if unmatchable:
        reporter.warn(
            Notice(
                "erasures-void",
                f"{counted(unmatchable, 'erasure')} by `trodden forget` depended on the lost key, "
                "so what was erased comes back with its logs.",
                f"Run `trodden forget` for each again, or delete {folder / layout.ERASURES}.",
            )
        )
    if not erasures or erasures.digest == scalar(db, ERASURES_DIGEST):
        return None
    listed = dict(db.execute("SELECT path, day FROM view_files").fetchall())
    require_intact(folder, db, listed)
    edit = _erasure_edit(erasures, [folder / path for path in listed], db)
    days = edit_files(edit, set(listed.values()), transaction, workers)
    views = recount_views(transaction, days, "forgotten").total()
    reporter.note(f"Erased {counted(views, 'page view')}, and the results of earlier runs.")
    _erase_set_aside(erasures, transaction)
    _erase_results(erasures, transaction)
    if (folder / layout.CRAWLS).exists():
        from pipeline.crawl.stage import erase_from_crawls

        erase_from_crawls(folder, erasures)
    db.execute("UPDATE store_state SET erasures = ?", [erasures.digest])
    return days


def _erasure_edit(erasures: Erasures, files: list[Path], db: Connection) -> RowEdit:
    """The edit that removes erased requests from `files`, and blanks erased referrers.

    Patterns exist only as hashes, so each distinct page in the files is tested in Python.
    """
    pages = ["NULL"]
    if files and erasures.patterns:
        found = db.execute(ALL_PAGES.format(files=parquet_source(files, columns.VIEWS))).fetchall()
        pages += [literal(f"{h or ''} {p}") for h, p in found if is_erased_page(erasures, h, p)]

    def is_erased(host: str, page: str) -> str:
        return f"coalesce(coalesce({host}, '') || ' ' || {page} IN ({', '.join(pages)}), false)"

    visitors = "".join(f" OR visitor = {visitor}::UBIGINT" for visitor in erasures.visitors)
    referrer = ("referrer_host", "referrer")
    blanked = ", ".join(f"if({is_erased(*referrer)}, NULL, {name}) AS {name}" for name in referrer)
    return RowEdit(is_erased("host", "page") + visitors, is_erased(*referrer), blanked)


def _erase_set_aside(erasures: Erasures, transaction: Transaction) -> None:
    """Apply the erasures to the set-aside files too, which the database does not list."""
    folder = transaction.folder
    for path in list(data_files(folder, layout.SET_ASIDE)):
        try:
            with connect(threads=1) as db:
                edit = _erasure_edit(erasures, [folder / path], db)
            written = rewrite_files((folder, edit), FileGroup(date.min, (path,)))
        except duckdb.InvalidInputException:
            (folder / path).unlink()  # It is damaged, and what it holds cannot be checked.
            continue
        if written:
            (folder / written[0].path).replace(folder / path)


def _erase_results(erasures: Erasures, transaction: Transaction) -> None:
    """Drop every run's results, and the past or dismissed advice that names an erased page."""

    def is_erased(*pages: str) -> bool:
        return any(erasures.covers(site_before(page), path_of(page)) for page in pages)

    db = transaction.db
    _drop_results(db, "true")
    for *link, pages in db.execute("SELECT source, target, pages FROM link_history").fetchall():
        if is_erased(*link):
            db.execute("DELETE FROM link_history WHERE source = ? AND target = ?", link)
        elif pages and is_erased(*pages):
            kept = [page for page in pages if not is_erased(page)]
            db.execute(
                "UPDATE link_history SET pages = ? WHERE source = ? AND target = ?", [kept, *link]
            )
    for page, target in db.execute("SELECT DISTINCT page, target FROM fix_history").fetchall():
        if is_erased(page or target, target):
            erased = "page IS NOT DISTINCT FROM ? AND target = ?"
            db.execute(f"DELETE FROM fix_history WHERE {erased}", [page, target])
    for name in dismissals.dismissed(transaction.folder):
        if is_erased(*name):
            dismissals.restore(transaction.folder, *name)


def drop_damaged_views(transaction: Transaction) -> set[date]:
    """Take damaged page view files off the store's list, and return their days.

    Pass those days to `account_for_losses` after the logs have been read again.
    """
    damaged = [file for file in damaged_files(transaction.folder, transaction.db) if file.day]
    for file in damaged:
        transaction.db.execute("DELETE FROM view_files WHERE path = ?", [file.path])
    return {file.day for file in damaged if file.day}


def account_for_losses(days: set[date], transaction: Transaction, reporter: Reporter) -> None:
    """Count as "lost" the page views of these days that no log brought back, and say so."""
    if not days:
        return
    lost = recount_views(transaction, days, "lost")
    if repaired := sorted(days - lost.keys()):
        reporter.note(f"Repaired the page views of {', '.join(map(str, repaired))}.")
    if lost:
        missing = ", ".join(f"{lost[day]:,} of {day}" for day in sorted(lost))
        reporter.warn(
            Notice(
                "views-lost",
                f"Damaged files held page views that none of these logs has: {missing}. "
                "The store goes on without them.",
                "If you find their logs, give those to `trodden reread`.",
            )
        )


def drop_damaged_sessions(transaction: Transaction, reporter: Reporter) -> None:
    """Drop the results of each run that has a damaged session file."""
    db = transaction.db
    runs = dict(db.execute("SELECT path, run_id FROM session_files").fetchall())
    for file in damaged_files(transaction.folder, db, runs):
        reporter.note(
            f"{file.path} {file.fault}, so the results of run {runs[file.path]} are dropped."
        )
        _drop_results(db, f"run_id = {runs[file.path]}")


def _drop_results(db: Connection, condition: str) -> None:
    """Delete the results of the runs that meet an SQL condition."""
    for (table,) in db.execute(TABLES_BY_RUN).fetchall():
        if table not in _RUN_RECORD_TABLES:
            db.execute(f'DELETE FROM "{table}" WHERE {condition}')
