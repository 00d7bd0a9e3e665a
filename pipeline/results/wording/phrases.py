"""Plain words for what the store holds. People say "visit" where the store says "session"."""

from datetime import datetime
from typing import Any, NamedTuple

from pipeline.results.queries.runs import Row, Run
from pipeline.results.queries.traffic import MEASURES, Traffic
from pipeline.results.wording import advice as wording
from pipeline.runtime.text import counted
from pipeline.store import vocabulary


class Kind(NamedTuple):
    name: str
    meaning: str
    algorithm: str
    method: str


class Tile(NamedTuple):
    label: str
    value: str
    change: float | None = None
    note: str = ""


KINDS = {
    "closed": Kind(
        "Routes",
        "Ways through the site that many visits share.",
        "δ-closed",
        "Frequent connected subgraphs of the session graphs. A route is left out when a larger one "
        "has at least (1 − δ) of its visits.",
    ),
    "agm": Kind(
        "Seen together",
        "Pages that turn up in the same visit, linked or not.",
        "AGM",
        "Frequent induced subgraphs of the session graphs, connected or not. They are exact: where "
        "no arrow is drawn, the visit made no such move.",
    ),
    "journeys": Kind(
        "Long journeys",
        "Longer routes that a few visits follow step by step.",
        "GREW",
        "Grown by joining frequent steps in all session graphs side by side. GREW finds long "
        "patterns quickly but not all of them, and its counts are lower bounds.",
    ),
    "motifs": Kind(
        "Site shapes",
        "Shapes that recur in the site itself. Each dot is some page of the section named.",
        "GREW",
        "Grown in the site graph, whose pages are labelled by section. The count is of separate "
        "places in the site that have the shape, not of visits.",
    ),
}
RULES_METHOD = (
    "The percentage is the rule's confidence, and “× chance” is its lift. "
    "The setting min_confidence is the least that a rule needs."
)
OUTCOMES = {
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
BOT_SIGNS = {
    "declared by its agent": "Its agent is a crawler's or a program's.",
    "fetched robots.txt": "It asked for the file that only crawlers read.",
    "inhuman rate": "It opened pages faster than anybody can.",
    "clockwork polling": "It came back at regular intervals.",
    "no assets": "It opened many pages, but no image, style or script.",
    "probing": "It tried addresses that scanners seek, or many that do not exist.",
    "one of a swarm": "One of far too many that fetch a page and nothing else.",
}
NO_VISITS = (
    "This run found no page view by a person. Data health shows where every line went, "
    "and what to change."
)
ALL_DISMISSED = "Every advised link is dismissed. The next run looks for others."


def shown(value: Any) -> str:
    """A value of any column, for reading."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.1f}"
    if isinstance(value, datetime):
        return f"{value.day} {value:%b %Y, %H:%M}"
    return str(value)


def percent(share: float) -> str:
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.995 <= share < 1:
        return ">99%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def in_visits(sentence: str) -> str:
    """For a sentence of `wording` that names no page."""
    return sentence.replace("session", "visit")


def freshness(run: Run, now: datetime | None = None) -> str:
    analysed = shown(run.local(run.finished)) if now is None else ago(run.finished, now)
    if run.window_end is None:
        return f"No page views yet · analysed {analysed}"
    age = f" ({ago(run.window_end, now)})" if now else ""
    return f"Data up to {shown(run.local(run.window_end))} {run.zone}{age} · analysed {analysed}"


def ago(moment: datetime, now: datetime) -> str:
    minutes = (now - moment).total_seconds() / 60
    for unit, size in (("year", 525_960), ("month", 43_830), ("day", 1440), ("hour", 60)):
        if minutes >= 2 * size:
            return f"{counted(int(minutes / size), unit)} ago"
    return "just now" if minutes < 1 else f"{counted(int(minutes), 'minute')} ago"


def advice_headline(links: list[Row]) -> str:
    saved = wording.rounded(sum(link["clicks_per_day"] for link in links))
    clicks = "click" if saved == "1" else "clicks"
    return f"{counted(len(links), 'new link')} would save about {saved} {clicks} a day"


def why_no_links(verdict: Row | None) -> str:
    if verdict is None:
        return NO_VISITS
    if verdict["verdict"] == vocabulary.ADVICE:
        return ALL_DISMISSED
    return in_visits(wording.verdict_sentence(verdict))


def link_reason(link: Row, *, with_route: bool = True) -> str:
    visits = counted(link["sessions"], "visit")
    if link["kind"] == vocabulary.RELATED:
        lift = wording.rounded(link["lift"])
        return f"{visits} saw both pages, {lift} times what chance explains"
    if link["kind"] == vocabulary.WRONG_TURN:
        return f"{visits} looked here first, turned back and found it elsewhere"
    if not (with_route and link["detours"]):
        return f"{visits} took a detour to get there"
    usual = link["detours"][0]
    often = "all" if usual["sessions"] >= link["sessions"] else f"{usual['sessions']:,}"
    return f"{visits} took a detour, {often} by way of {' → '.join(usual['via'])}"


def pattern_count(pattern: Row, sessions: int) -> tuple[str, str]:
    """How often a pattern occurs or a rule holds, and a remark."""
    if "confidence" in pattern:
        visits = counted(round(pattern["support"] / pattern["confidence"]), "visit")
        remark = f"add the orange part · {wording.rounded(pattern['lift'])}× chance"
        return f"{percent(pattern['confidence'])} of {visits}", remark
    pages = counted(len(pattern["nodes"]), "page")
    if pattern["kind"] == "motifs":
        return counted(pattern["support"], "place"), pages
    visits = counted(pattern["support"], "visit")
    if pattern["kind"] == "journeys":
        return f"{visits} or more", pages
    return visits, f"{percent(pattern['support'] / sessions)} of all · {pages}"


def traffic_tiles(traffic: Traffic) -> list[Tile]:
    totals = traffic.totals
    tiles = [
        Tile(label, shown(totals[measure]), traffic.changes.get(measure))
        for measure, label in MEASURES.items()
    ]
    depth = totals["page_views"] / totals["sessions"] if totals["sessions"] else None
    change = None
    if traffic.changes.get("sessions", -1) > -1:
        change = (1 + traffic.changes["page_views"]) / (1 + traffic.changes["sessions"]) - 1
    return [*tiles, Tile("Views per visit", shown(depth), change)]


def comparison_note(traffic: Traffic) -> str:
    if traffic.comparison is None:
        return "There is no earlier whole day to compare with yet."
    earlier, later = traffic.comparison
    return f"The ↑ and ↓ figures compare {later} with {earlier}."
