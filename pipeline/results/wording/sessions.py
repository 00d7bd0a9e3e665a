"""Sentences about sessions: what counts as a step, and which are not used for advice."""

from collections.abc import Sequence

from pipeline.results import Row
from pipeline.runtime.text import counted, printable
from pipeline.store.vocabulary import IN_BROWSER, PLAIN, PREFETCHING

NO_VISITS = (
    "This run found no page view by a person. Data health shows where every line went, "
    "and what to change."
)
_SITE_KINDS = {
    PLAIN: "loads each page with a request of its own, so steps are the logged page views. "
    "The log cannot show pages that come from the browser's cache, as after the back button.",
    PREFETCHING: "prefetches links, so a page counts when later requests show that it was opened. "
    "The log cannot show a prefetched page that asks for nothing and is left by the back button, "
    "or ends a visit.",
    IN_BROWSER: "changes pages in the browser, so steps are inferred from what each page asks for. "
    "The log cannot show a page that asks for nothing.",
}
_ADD_BEACON = "have every page ask for a small uncached file when it is shown"
_LOG_HEADERS = ", and log the Sec-Purpose and Sec-Fetch-Dest headers"
_DOUBT_REASONS = {
    "haste": "faster than people browse",
    "no referrers": "without the referrers that people here send",
    "no assets": "without the images, styles or scripts that people here fetch",
    "proxy": "from addresses that look like proxies",
}


def sessions_as_visits(sentence: str) -> str:
    """Replace "session" by "visit". Not for sentences that name pages: it would alter the names."""
    return sentence.replace("session", "visit")


def site_sentence(row: Row) -> str:
    """Say how a site loads pages and what its log cannot show, for a row of `site_kinds`."""
    sentence = f"{printable(row['site'] or 'This site')} {_SITE_KINDS[row['kind']]}"
    if row["kind"] == PLAIN:
        return sentence
    wants_headers = row["kind"] == PREFETCHING and not row["has_headers"]
    return f"{sentence} To see more, {_ADD_BEACON}{_LOG_HEADERS if wants_headers else ''}."


def site_sentences(rows: Sequence[Row]) -> list[str]:
    """A `site_sentence` for each row of `site_kinds`, except that all plain sites share one."""
    plain = [row for row in rows if row["kind"] == PLAIN]
    others = [row for row in rows if row["kind"] != PLAIN]
    if len(plain) > 1:
        plain = [{**plain[0], "site": "Each other site" if others else "Each site"}]
    return [site_sentence(row) for row in [*others, *plain]]


def doubt_sentence(rows: Sequence[Row]) -> str:
    """Say how many sessions were not used for advice and why, from one or more rows of `doubts`."""
    total = sum(row["sessions"] for row in rows)
    reasons = "; ".join(f"{row['sessions']:,} {_DOUBT_REASONS[row['reason']]}" for row in rows)
    return f"Counted as traffic, but not used for advice: {counted(total, 'session')} ({reasons})."


def session_notes(site_kinds: Sequence[Row], doubts: Sequence[Row]) -> list[str]:
    """The site and doubt sentences together, as the dashboard and the report word them."""
    sentences = site_sentences(site_kinds) + ([doubt_sentence(doubts)] if doubts else [])
    return list(map(sessions_as_visits, sentences))
