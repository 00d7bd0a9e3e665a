"""The links to add, and what stands behind them. All of it is for the run's whole window."""

import re
from html import escape
from urllib.parse import quote

from pipeline.results.queries.runs import Row
from pipeline.results.queries.scope import Scope
from pipeline.runtime.text import printable
from pipeline.store.dismissals import dismissed
from pipeline.store.vocabulary import DISMISSED, LAPSED

RECOMMENDATIONS = "SELECT * EXCLUDE (run_id) FROM recommendations WHERE run_id = $run ORDER BY rank"
BROKEN_LINKS = "SELECT * EXCLUDE (run_id) FROM broken_links WHERE run_id = $run ORDER BY rank"
HISTORY = """
FROM link_history
ORDER BY adopted_at DESC NULLS LAST, forecast_saved_per_day DESC, source, target
"""
EXAMPLES = """
SELECT session_id, start, route FROM visits
WHERE session_id IN (SELECT unnest($ids::BIGINT[])) ORDER BY len(route), session_id
"""


def links_to_add(scope: Scope) -> list[Row]:
    """Best first, without those dismissed since the run."""
    unwanted = dismissed(scope.snapshot.folder)
    links = scope.on_local_clock(scope.stored(RECOMMENDATIONS))
    return [link for link in links if (link["source"], link["target"]) not in unwanted]


def dismissed_links(scope: Scope) -> list[Row]:
    pairs = sorted(dismissed(scope.snapshot.folder))
    return [{"source": source, "target": target} for source, target in pairs]


def verdict(scope: Scope) -> Row | None:
    return next(iter(scope.stored("FROM advice_verdicts WHERE run_id = $run")), None)


def backtest(scope: Scope) -> Row | None:
    return next(iter(scope.stored("FROM backtests WHERE run_id = $run")), None)


def broken_links(scope: Scope) -> list[Row]:
    return scope.stored(BROKEN_LINKS)


def link_history(scope: Scope) -> list[Row]:
    """Every link ever advised, with what has been dismissed or restored since the latest run."""
    unwanted = dismissed(scope.snapshot.folder)
    links = scope.on_local_clock(scope.stored(HISTORY))
    for link in links:
        if (link["source"], link["target"]) in unwanted:
            link["status"] = DISMISSED
        elif link["status"] == DISMISSED:
            link["status"] = LAPSED
    return links


def example_visits(scope: Scope, link: Row) -> list[Row]:
    return with_pages(scope, scope.visits.rows(EXAMPLES, {"ids": link["example_sessions"]}))


def with_pages(scope: Scope, visits: list[Row]) -> list[Row]:
    """Replace each visit's `route` of page numbers by its `pages`."""
    for visit in visits:
        visit["pages"] = [scope.visits.pages[step] for step in visit.pop("route")]
    return visits


def link_html(target: str) -> str:
    """An anchor to paste into a page. Its text is a guess from the address."""
    # A name without a leading slash starts with a host. Two slashes also rule out `javascript:`.
    address = "/" + target.lstrip("/") if target.startswith("/") else "//" + target
    address = re.sub("%(?![0-9A-Fa-f]{2})", "%25", quote(address, safe="/?=&%:@+,*"))
    name = target.partition("?")[0].rstrip("/*").rpartition("/")[2]
    words = re.sub(r"[-_+]+", " ", re.sub(r"\.\w{2,5}$", "", name)).strip() or "home"
    return f'<a href="{escape(address)}">{escape(printable(words[0].upper() + words[1:]))}</a>'
