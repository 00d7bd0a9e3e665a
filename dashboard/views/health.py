"""The Data health page: what was read, what was left out, and how it was mined."""

from dashboard.page_frame import current_scope
from dashboard.widgets import card, download, heading_row, open_tab, show, table
from pipeline.results.queries import health
from pipeline.results.queries.patterns import mining_searches
from pipeline.results.queries.scope import QueryScope
from pipeline.results.wording.health import BOT_REASONS, LINE_OUTCOMES
from pipeline.results.wording.patterns import PATTERN_KINDS
from pipeline.results.wording.sessions import session_notes
from pipeline.runtime.text import counted


def lines_tab(scope: QueryScope) -> None:
    outcomes = health.line_outcomes(scope)
    with card("lines"):
        note = f"All {counted(scope.run.lines, 'line')} read up to this run, each counted once."
        with heading_row("Where every line went", note):
            download("lines", lambda: outcomes)
        show("bars", outcomes, "outcome", "lines", notes=LINE_OUTCOMES)
    with card("rejects"):
        show("heading", "Rejected lines", "Only their places are kept, as lines hold addresses.")
        columns = {"file": "File", "line": "Line", "reason": "Why", "run_id": "Run"}
        table("rejects", health.rejects(scope), columns, empty="No rejected line is on record.")


def steps_tab(scope: QueryScope) -> None:
    with card("steps"):
        show("heading", "What counts as a step")
        for sentence in session_notes(health.site_kinds(scope), health.doubts(scope)):
            show("notice", sentence)
    with card("non-pages"):
        note = "The busiest ones. If one is a page after all, name it in the setting always_pages."
        show("heading", "Requests that are not for pages", note)
        columns = {"address": "Address", "reason": "Taken for", "requests": "Requests"}
        table("non-pages", health.non_pages(scope), columns, empty="None was found.")


def bots_tab(scope: QueryScope) -> None:
    show("heading", "Crawlers, and what gave them away", f"In all of {scope.window}.")
    columns = {
        "name": "Name",
        "reason": "Why",
        "meaning": "",
        "visitors": "Addresses",
        "page_views": "Page views",
    }
    kept = scope.run.settings["keep_bots"]
    empty = "This run counts crawlers as visitors (`keep_bots`)." if kept else "None was found."
    found = [bot | {"meaning": BOT_REASONS.get(bot["reason"], "")} for bot in health.bots(scope)]
    table("bots", found, columns, empty=empty)


def files_tab(scope: QueryScope) -> None:
    with card("formats"):
        show("heading", "Formats")
        columns = {"format": "Format", "logs": "Logs", "first_time": "From", "last_time": "To"}
        table("formats", health.formats(scope), columns, empty="No log has been read.")
    with card("files"):
        show("heading", "Files", "What each run did with the files that it was given.")
        columns = {
            key: key.capitalize() for key in ("file", "format", "status", "lines", "rejected")
        }
        empty = "The runs that are kept were given no file."
        table("files", health.files(scope), columns | {"run_id": "Run"}, empty=empty)


def runs_tab(scope: QueryScope) -> None:
    columns = {
        "run_id": "Run",
        "command": "Command",
        "finished": f"Finished ({scope.run.zone})",
        "seconds": "Seconds",
        "new_lines": "New lines",
        "sessions": "Visits",
        "version": "Version",
    }
    table("runs", health.runs(scope), columns, empty="")


def settings_tab(scope: QueryScope) -> None:
    with card("minimums"):
        note = "A miner that would pass the pattern budget raises its minimum support."
        show("heading", "Minimums", note)
        found = [
            {"name": PATTERN_KINDS[kind].name, "algorithm": PATTERN_KINDS[kind].algorithm} | search
            for kind, search in mining_searches(scope).items()
        ]
        columns = {
            "name": "Patterns",
            "algorithm": "Miner",
            "asked_support": "Minimum asked",
            "min_support": "Minimum used",
            "patterns": "Found",
            "sessions": "Visits searched",
        }
        table("minimums", found, columns, empty="Nothing was mined.")
    with card("settings"):
        show("heading", "Settings", "As keys of trodden.toml. Changed ones come first.")
        columns = {key: key.capitalize() for key in ("setting", "value", "changed", "meaning")}
        table("settings", health.settings_used(scope), columns, empty="")


TABS = {
    "Lines": lines_tab,
    "Steps": steps_tab,
    "Crawlers": bots_tab,
    "Files": files_tab,
    "Runs": runs_tab,
    "Settings": settings_tab,
}
scope = current_scope()
warnings = health.warnings(scope)
for warning in warnings:
    show("notice", warning["message"], warning["cure"], warning=True)
if warnings:
    download("warnings", lambda: warnings, "Warnings as CSV")
else:
    show("notice", "This run has no warnings.")
TABS[open_tab(*TABS)](scope)
