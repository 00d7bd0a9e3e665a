"""The commands for setting up a nightly run and watching it: init, status and verify."""

import sys
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.terminal import say
from pipeline.runtime.errors import TroddenError
from pipeline.runtime.text import counted
from pipeline.settings.loading import CONFIG_NAME, load_settings

FILES_SHOWN = 10

READS = "FROM reads WHERE run_id = ? ORDER BY lines DESC, file"
LAST_ANALYSIS = "SELECT max(finished) FROM runs WHERE command = 'run'"
LAST_NEW_LINE = """
SELECT greatest(
    (SELECT last_new_line FROM store_state), (SELECT max(finished) FROM runs WHERE new_lines > 0))
"""
# Those of the last command and of the last analysis, so that an `ingest` does not hide the latter.
CURRENT_WARNINGS = """
SELECT code, message, cure FROM warnings
WHERE run_id IN ((SELECT max(run_id) FROM runs), (SELECT max(run_id) FROM analyses))
GROUP BY ALL ORDER BY min(rowid)
"""


@click.command()
@options.logs
@options.text("--config", "FILE", "The file to write.", type=options.PATH, default=CONFIG_NAME)
def init(logs: tuple[str, ...], config: Path) -> None:
    """Write a commented trodden.toml, which names LOG if given."""
    from pipeline.settings.template import settings_template

    paths = [str(Path(log).absolute()) for log in logs]
    # In a glob, the ? that replaces a byte that is not UTF-8 still matches it.
    text = settings_template(paths).encode(errors="replace")
    try:
        with config.open("xb") as file:
            file.write(text)
    except FileExistsError:
        raise TroddenError(f"{config} exists. Edit it, or move it away first.") from None
    next_step = "Next: trodden run" if logs else "Set `logs` in it, then: trodden run"
    say(f"Wrote {config}. {next_step}")


@click.command()
@options.store
@options.config
@options.text(
    "--max-age",
    "HOURS",
    "How old the last analysis and the last new line may be.",
    type=click.FloatRange(0),
    default=26,
)
@options.text("--ignore", "CODE", "A warning's code to ignore. May be repeated.", multiple=True)
def status(store: str | None, config: Path | None, max_age: float, ignore: tuple[str, ...]) -> None:
    """Say when the last run was, what it read and what it warned of.

    Exits with 0 when all is well. Exits with 1 if there is a warning, or if no analysis or no new
    log line is more recent than --max-age.
    """
    from pipeline.cli.summary import local_time
    from pipeline.runtime.clock import utc_now
    from pipeline.store.database import rows, scalar
    from pipeline.store.reading import read_store

    general = load_settings(config, store=store).general
    with read_store(Path(general.store)) as snapshot:
        db, zone = snapshot.db, general.display_timezone
        [run] = rows(db, "FROM runs ORDER BY run_id DESC LIMIT 1")
        hours = (utc_now() - run["finished"]).total_seconds() / 3600
        when = f"{local_time(run['finished'], zone)}, {hours:.1f} hours ago"
        say(f"Last run     {when} (trodden {run['command']}, number {run['run_id']})")
        if newest := scalar(db, "SELECT arg_max(window_end, run_id) FROM analyses"):
            say(f"Analysed to  {local_time(newest, zone)}")
        _show_reads(rows(db, READS, [run["run_id"]]), run["new_lines"])
        warnings = rows(db, CURRENT_WARNINGS)
        last_analysis, last_new_line = scalar(db, LAST_ANALYSIS), scalar(db, LAST_NEW_LINE)
    for warning in warnings:
        say(f"Warning      [{warning['code']}] {warning['message']} {warning['cure']}")
    problems = []
    recently = f"in the last {max_age:g} hours"

    def is_overdue(moment: datetime | None) -> bool:
        return moment is None or (utc_now() - moment).total_seconds() / 3600 > max_age

    if is_overdue(run["finished"]):
        problems.append(f"no run {recently}; see the scheduler's mail or journal")
    else:
        if is_overdue(last_analysis):
            problems.append(f"no analysis {recently}; schedule `trodden run` too")
        if is_overdue(last_new_line):
            problems.append(
                f"no new line {recently}; check that the server still writes these logs"
            )
    if not_ignored := [warning for warning in warnings if warning["code"] not in ignore]:
        problems.append(counted(len(not_ignored), "warning"))
    say(f"Status       {'; '.join(problems) or 'OK'}")
    if problems:
        sys.exit(1)


@click.command()
@options.store
@options.config
def verify(store: str | None, config: Path | None) -> None:
    """Check the key, every listed file and the totals. Exits with 1 on damage."""
    from pipeline.store.damage import LISTED_FILES, damage_report, damaged_files, wrong_totals
    from pipeline.store.dismissals import dismissed
    from pipeline.store.key import key_problem
    from pipeline.store.reading import read_store

    with read_store(Path(load_settings(config, store=store).general.store)) as snapshot:
        folder, db = snapshot.folder, snapshot.db
        problems = [*filter(None, [key_problem(folder, db)]), *wrong_totals(db)]
        if damaged := damaged_files(folder, db):
            problems.append(damage_report(folder, damaged))
        files = len(db.execute(LISTED_FILES).fetchall())
    if problems:
        raise TroddenError("\n".join(problems))
    dismissed(folder)  # Raises if the file of dismissals is damaged.
    say(f"The store in {folder} is intact: its key, {counted(files, 'file')} and the totals agree.")


def _show_reads(reads: list[dict[str, Any]], new_lines: int) -> None:
    say(f"Read         {counted(new_lines, 'new line')} in {counted(len(reads), 'file')}")
    for read in reads[:FILES_SHOWN]:
        counts = f"{counted(read['lines'], 'line')}, {read['rejected']:,} rejected"
        say(f"             {read['file']}: {read['status']}, {counts}")
    if len(reads) > FILES_SHOWN:
        say(f"             and {len(reads) - FILES_SHOWN:,} more")
