"""Changes to what a store already holds: erasing a visitor or pages, and dropping damaged files."""

from datetime import date
from pathlib import Path

import duckdb

from miners import Workers
from pipeline.ingest.ledger.counts import recount_views
from pipeline.ingest.ledger.rewriting import Edit, Rewrite, edit_files, rewrite_files
from pipeline.ingest.rows.erasing import is_erased_page
from pipeline.runtime.progress import Notice, Reporter
from pipeline.runtime.text import counted
from pipeline.sessions.pages import path_of
from pipeline.store import columns, dismissals, layout
from pipeline.store.damage import damaged_files, require_intact
from pipeline.store.database import Connection, connect, literal, parquet_source, scalar
from pipeline.store.erasures import Erasures, load_erasures
from pipeline.store.retention import TABLES_BY_RUN
from pipeline.store.sweeping import data_files
from pipeline.store.writing import ERASED, Transaction

# These say what was read and when. Every other table of a run may name a page, or count a visitor.
_RECORDS_OF_RUNS = ("runs", "reads", "rejects", "run_flags")

PLACES = "SELECT host, page FROM {files} UNION SELECT referrer_host, referrer FROM {files}"


def carry_out_erasures(
    transaction: Transaction, workers: Workers, reporter: Reporter
) -> set[date] | None:
    """Those that the database has not seen, if any. Gives the days that changed, or else None."""
    db, folder = transaction.db, transaction.folder
    erasures, void = load_erasures(folder, transaction.key)
    if void:
        reporter.warn(
            Notice(
                "erasures-void",
                f"{counted(void, 'erasure')} by `trodden forget` depended on the lost key, so what "
                "was erased comes back with its logs.",
                f"Run `trodden forget` for each again, or delete {folder / layout.ERASURES}.",
            )
        )
    if not erasures or erasures.digest == scalar(db, ERASED):
        return None
    listed = dict(db.execute("SELECT path, day FROM view_files").fetchall())
    require_intact(folder, db, listed)
    edit = _erasing(erasures, [folder / path for path in listed], db)
    days = edit_files(edit, set(listed.values()), transaction, workers)
    views = recount_views(transaction, days, "forgotten").total()
    reporter.note(f"Erased {counted(views, 'page view')}, and the results of earlier runs.")
    _erase_set_aside(erasures, transaction)
    _erase_results(erasures, transaction)
    db.execute("UPDATE store_state SET erasures = ?", [erasures.digest])
    return days


def _erasing(erasures: Erasures, files: list[Path], db: Connection) -> Edit:
    pages = ["NULL"]
    if files and erasures.patterns:
        places = db.execute(PLACES.format(files=parquet_source(files, columns.VIEWS))).fetchall()
        pages += [literal(f"{h or ''} {p}") for h, p in places if is_erased_page(erasures, h, p)]

    def is_erased(host: str, page: str) -> str:
        return f"coalesce(coalesce({host}, '') || ' ' || {page} IN ({', '.join(pages)}), false)"

    visitors = "".join(f" OR visitor = {visitor}::UBIGINT" for visitor in erasures.visitors)
    named = is_erased("referrer_host", "referrer")
    blanks = ", ".join(
        f"if({named}, NULL, {name}) AS {name}" for name in ("referrer_host", "referrer")
    )
    return Edit(is_erased("host", "page") + visitors, named, blanks)


def _erase_set_aside(erasures: Erasures, transaction: Transaction) -> None:
    folder = transaction.folder
    for path in list(data_files(folder, layout.SET_ASIDE)):
        try:
            with connect(threads=1) as db:
                edit = _erasing(erasures, [folder / path], db)
            written = rewrite_files((folder, edit), Rewrite(date.min, (path,)))
        except duckdb.InvalidInputException:
            (folder / path).unlink()  # It is damaged, and what it holds cannot be checked.
            continue
        if written:
            (folder / written[0].path).replace(folder / path)


def _erase_results(erasures: Erasures, transaction: Transaction) -> None:
    def is_erased(*pages: str) -> bool:
        return any(
            erasures.covers(page.removesuffix(path_of(page)), path_of(page)) for page in pages
        )

    db = transaction.db
    _drop_results(db, "true")
    for link in db.execute("SELECT source, target FROM link_history").fetchall():
        if is_erased(*link):
            db.execute("DELETE FROM link_history WHERE source = ? AND target = ?", link)
    for link in dismissals.dismissed(transaction.folder):
        if is_erased(*link):
            dismissals.restore(transaction.folder, *link)


def drop_damaged_views(transaction: Transaction) -> set[date]:
    """Gives their days, for `account_for_losses` once the logs are read again."""
    damaged = [file for file in damaged_files(transaction.folder, transaction.db) if file.day]
    for file in damaged:
        transaction.db.execute("DELETE FROM view_files WHERE path = ?", [file.path])
    return {file.day for file in damaged if file.day}


def account_for_losses(days: set[date], transaction: Transaction, reporter: Reporter) -> None:
    if not days:
        return
    lost = recount_views(transaction, days, "lost")
    if mended := sorted(days - lost.keys()):
        reporter.note(f"Repaired the page views of {', '.join(map(str, mended))}.")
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
    """An earlier run's results are of no use without its sessions."""
    db = transaction.db
    runs = dict(db.execute("SELECT path, run_id FROM session_files").fetchall())
    for file in damaged_files(transaction.folder, db, runs):
        reporter.note(
            f"{file.path} {file.fault}, so the results of run {runs[file.path]} are dropped."
        )
        _drop_results(db, f"run_id = {runs[file.path]}")


def _drop_results(db: Connection, condition: str) -> None:
    for (table,) in db.execute(TABLES_BY_RUN).fetchall():
        if table not in _RECORDS_OF_RUNS:
            db.execute(f'DELETE FROM "{table}" WHERE {condition}')
