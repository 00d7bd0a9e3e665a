"""How sessions were judged, in plain sentences for the terminal, the dashboard and the report.

Each function takes rows of the table that it names. Escaping for HTML is the caller's job.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.runtime.text import counted, printable
from pipeline.store.vocabulary import IN_BROWSER, PLAIN, PREFETCHING

Row = Mapping[str, Any]

_KINDS = {
    PLAIN: "loads each page with a request of its own, so steps are the logged page views. "
    "The log cannot show pages that come from the browser's cache, as after the back button.",
    PREFETCHING: "prefetches links, so a page counts when later requests show that it was opened. "
    "The log cannot show a prefetched page that asks for nothing and is left by the back button, "
    "or ends a visit.",
    IN_BROWSER: "changes pages in the browser, so steps are inferred from what each page asks for. "
    "The log cannot show a page that asks for nothing.",
}
_BEACON = "have every page ask for a small uncached file when it is shown"
_HEADERS = "log the Sec-Purpose and Sec-Fetch-Dest headers"
DOUBTS = {
    "haste": "faster than people browse",
    "no referrers": "without the referrers that people here send",
    "no assets": "without the images, styles or scripts that people here fetch",
    "proxy": "from addresses that look like proxies",
}


def site_sentence(row: Row) -> str:
    """For `site_kinds`: what was detected, what the log cannot show, and how to do better."""
    sentence = f"{printable(row['site'] or 'This site')} {_KINDS[row['kind']]}"
    if row["kind"] == PLAIN:
        return sentence
    wants_headers = row["kind"] == PREFETCHING and not row["has_headers"]
    return f"{sentence} To see more, {_BEACON}{f', and {_HEADERS}' if wants_headers else ''}."


def site_sentences(rows: Sequence[Row]) -> list[str]:
    """For `site_kinds`. The plain sites share one."""
    plain = [row for row in rows if row["kind"] == PLAIN]
    others = [row for row in rows if row["kind"] != PLAIN]
    if len(plain) > 1:
        plain = [{**plain[0], "site": "Each other site" if others else "Each site"}]
    return [site_sentence(row) for row in [*others, *plain]]


def doubt_sentence(rows: Sequence[Row]) -> str:
    """For `doubts`, of which there is at least one row."""
    total = sum(row["sessions"] for row in rows)
    reasons = "; ".join(f"{row['sessions']:,} {DOUBTS[row['reason']]}" for row in rows)
    return f"Counted as traffic, but not used for advice: {counted(total, 'session')} ({reasons})."
