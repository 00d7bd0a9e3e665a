"""The summary that `run` and `reread` print when they end."""

import shlex
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from pipeline.cli.terminal import say
from pipeline.results.exports.tables import summary
from pipeline.results.queries.edits import advised_edits, run_verdict
from pipeline.results.queries.fixes import fixed, open_fixes, site_reading
from pipeline.results.wording import fixes as wording
from pipeline.results.wording.sessions import doubt_sentence, site_sentences
from pipeline.results.wording.verdicts import backtest_sentence, verdict_sentence
from pipeline.runtime.clock import utc_now
from pipeline.runtime.text import counted, printable
from pipeline.settings.general import DEFAULT_STORE, GeneralSettings
from pipeline.store.database import rows, scalar
from pipeline.store.reading import Snapshot, read_store

TOP_FIXES = 10
SEARCH_NAMES = {
    "agm": "AGM",
    "closed": "δ-closed",
    "journeys": "GREW journeys",
    "motifs": "GREW motifs",
}


def local_time(moment: datetime, zone: str) -> str:
    """Format a UTC time from the store in the time zone `zone`."""
    return f"{moment.replace(tzinfo=UTC).astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M %Z}"


def show_outcome(settings: GeneralSettings) -> None:
    """Print the results of the command that was just published, and what a reread has read."""
    with read_store(Path(settings.store)) as snapshot:
        [run] = rows(snapshot.db, "FROM runs ORDER BY run_id DESC LIMIT 1")
        if run["command"] == "reread":
            read = f"SELECT sum(lines) FROM reads WHERE run_id = {run['run_id']}"
            say(f"Read {counted(scalar(snapshot.db, read), 'line')} under today's settings.")
        if run["run_id"] == snapshot.latest_analysis():
            _show_run(snapshot, settings)
        else:
            say("`trodden run` analyses them.")


def _show_run(snapshot: Snapshot, settings: GeneralSettings) -> None:
    totals = summary(snapshot)
    run_id = totals["run_id"]

    def of_run(table: str, rest: str = "") -> list[dict[str, Any]]:
        return rows(snapshot.db, f"FROM {table} WHERE run_id = ? {rest}", [run_id])

    _show_fixes(snapshot, run_id)
    say()
    if verdict := run_verdict(snapshot, run_id):
        say(verdict_sentence(verdict, advised_edits(snapshot, run_id)))
    for backtest in of_run("backtests"):
        say(backtest_sentence(backtest))
    say()
    _show_totals(totals, settings.display_timezone)
    for sentence in site_sentences(of_run("site_kinds")):
        say(f"Site      {sentence}")
    if doubts := of_run("doubts", "ORDER BY sessions DESC, reason"):
        say(f"In doubt  {doubt_sentence(doubts)}")
    searches = {search["kind"]: search for search in of_run("searches")}
    found = (
        f"{searches[kind]['patterns']:,} {name} (minimum {searches[kind]['min_support']:,})"
        for kind, name in SEARCH_NAMES.items()
    )
    say(f"Patterns  {', '.join(found)}")
    store = "" if settings.store == DEFAULT_STORE else f" --store {shlex.quote(settings.store)}"
    say(f"\nFor all the results: trodden dashboard{store}")


def _show_fixes(snapshot: Snapshot, run_id: int) -> None:
    fixes = open_fixes(snapshot, run_id)
    say(wording.headline(fixes) + (", by the people affected:" if fixes else "."))
    for fix in fixes[:TOP_FIXES]:
        say(f"{fix['rank']:>3}. {printable(wording.fix_sentence(fix))}")
        if fix["quote"]:
            say(f'     Link the words "{fix["words"]}" in: {fix["quote"]}')
    if rest := Counter(fix["kind"] for fix in fixes[TOP_FIXES:]):
        kinds = (counted(count, wording.KIND_NOUNS[kind]) for kind, count in rest.items())
        say(f"     And {', '.join(kinds)}: `trodden export fixes` lists them.")
    if mended := [fix for fix in fixed(snapshot) if fix["fixed_in_run"] == run_id]:
        say(wording.fixed_sentence(mended))
    say(wording.reading_sentence(site_reading(snapshot, run_id), utc_now()))


def _show_totals(totals: dict[str, Any], zone: str) -> None:
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in totals["filtered"].items())
    say(
        f"Lines     {totals['lines']:,} ({totals['new_lines']:,} new): "
        f"{counted(totals['page_views'], 'page view')}, {totals['rejected']:,} rejected"
        + (" (`trodden export rejects` says why)" if totals["rejected"] else "")
    )
    say(f"Filtered  {reasons or 'none'}")
    visits = f"Sessions  {totals['sessions']:,} by {counted(totals['visitors'], 'visitor')}"
    if totals["window_end"]:
        start, end = (local_time(totals[key], zone) for key in ("window_start", "window_end"))
        visits += f", {start} to {end}"
    say(visits)
