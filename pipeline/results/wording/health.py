"""Explains what became of log lines, why clients count as bots, and how fresh the data is."""

from datetime import datetime

from pipeline.results.queries.runs import AnalysedRun
from pipeline.results.wording.values import formatted, time_ago

LINE_OUTCOMES = {
    "page view": "A person saw a page. Only these are analysed.",
    "asset": "Images, styles, scripts and the like.",
    "bot": "Crawlers and other machines, declared or caught by their behaviour.",
    "prefetch": "Pages that a browser fetched ahead, with no sign that they were opened.",
    "API call": "Data that scripts fetched, known by its address or headers.",
    "background": "What pages fetch by themselves, known by how it follows them.",
    "frame": "Pages shown inside another.",
    "feed": "RSS and Atom.",
    "probe": "Health checks, and tries for files such as /.env.",
    "subrequest": "Made by a CDN's worker, not by a visitor.",
    "method": "Not a GET: forms sent, HEAD checks and so on.",
    "status": "Redirects and errors: answered neither 200 nor 304.",
    "no request": "The line holds no request, as when a connection is dropped.",
    "other site": "For a host that the `hosts` setting leaves out.",
    "excluded": "Left out by the `exclude` setting.",
    "outside window": "Page views outside the days that this run analysed.",
    "session too long": "In a visit too long to be one person's.",
    "forgotten": "Page views that `trodden forget` erased.",
    "lost": "Page views in damaged files, which no log could replace.",
    "rejected": "Could not be read as a log line.",
}
BOT_REASONS = {
    "declared by its agent": "Its agent is a crawler's or a program's.",
    "fetched robots.txt": "It asked for the file that only crawlers read.",
    "inhuman rate": "It opened pages faster than anybody can.",
    "clockwork polling": "It came back at regular intervals.",
    "no assets": "It opened many pages, but no image, style or script.",
    "probing": "It tried addresses that scanners seek, or many that do not exist.",
    "one of a swarm": "One of far too many that fetch a page and nothing else.",
}


def freshness(run: AnalysedRun, now: datetime | None = None) -> str:
    """Say where a run's data ends and when it was analysed. With `now`, say how long ago."""
    analysed = (
        formatted(run.local_time(run.finished)) if now is None else time_ago(run.finished, now)
    )
    if run.window_end is None:
        return f"No page views yet · analysed {analysed}"
    age = f" ({time_ago(run.window_end, now)})" if now else ""
    end = formatted(run.local_time(run.window_end))
    return f"Data up to {end} {run.zone}{age} · analysed {analysed}"
