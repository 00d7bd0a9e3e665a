"""The summary that `run` and `reread` print when they end."""

import shlex
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from pipeline.cli.terminal import say
from pipeline.results.exports.tables import summary
from pipeline.results.queries.edits import advised_edits, run_verdict
from pipeline.results.wording import advice as wording
from pipeline.results.wording.sessions import doubt_sentence, site_sentences
from pipeline.results.wording.verdicts import backtest_sentence, verdict_sentence
from pipeline.runtime.text import counted
from pipeline.settings.general import DEFAULT_STORE, GeneralSettings
from pipeline.store.database import rows, scalar
from pipeline.store.reading import Snapshot, read_store

TOP_LINKS = 5
TOP_BROKEN_LINKS = 3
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

    def of_run(table: str, rest: str = "") -> list[dict[str, Any]]:
        return rows(snapshot.db, f"FROM {table} WHERE run_id = ? {rest}", [totals["run_id"]])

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
    say()
    links, verdict = (
        advised_edits(snapshot, totals["run_id"]),
        run_verdict(snapshot, totals["run_id"]),
    )
    if verdict:
        say(verdict_sentence(verdict, links))
    for link in links[:TOP_LINKS]:
        say(f"{link['rank']:>3}. {wording.recommendation_sentence(link)}")
    for backtest in of_run("backtests"):
        say(backtest_sentence(backtest))
    if broken_links := of_run("broken_links", "ORDER BY rank"):
        say(f"\n{counted(len(broken_links), 'broken link')}:")
    for link in broken_links[:TOP_BROKEN_LINKS]:
        say(f"{link['rank']:>3}. {wording.broken_link_sentence(link)}")
    store = "" if settings.store == DEFAULT_STORE else f" --store {shlex.quote(settings.store)}"
    say(f"\nFor all the results: trodden dashboard{store}")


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
