"""Sentences about advised links, the backtest and broken links."""

from pipeline.results import Row
from pipeline.results.wording.sessions import NO_VISITS, sessions_as_visits
from pipeline.results.wording.values import rounded
from pipeline.runtime.text import counted, printable
from pipeline.store import vocabulary

SAVINGS_ASSUMPTION = "Savings assume that every visitor who made the detour takes the new link."
ALL_DISMISSED = "Every advised link is dismissed. The next run looks for others."
LINK_KINDS = {
    vocabulary.SHORTCUT: "Visitors pass through other pages to get there.",
    vocabulary.WRONG_TURN: "Visitors look here first, go back, and find the page elsewhere.",
    vocabulary.RELATED: (
        "Visitors read both pages more often than chance explains, and neither links across."
    ),
}
WHY_MISSING = {
    vocabulary.LINK_LIST: "not in the link list",
    vocabulary.SITE_FILES: "not in the page's HTML",
    vocabulary.REFERRERS: "no referrer shows this link",
    vocabulary.DIRECT_STEPS: "no click observed",
}


def recommendation_sentence(row: Row) -> str:
    """Say which link to add and why, for a row of `recommendations`."""
    link = f"On page {printable(row['source'])}, link to {printable(row['target'])}"
    saving = f"; about {_clicks(row['clicks_per_day'])} a day saved" if row["clicks_saved"] else ""
    caveat = (
        f" ({WHY_MISSING[vocabulary.DIRECT_STEPS]})"
        if row["missing_by"] == vocabulary.DIRECT_STEPS
        else ""
    )
    return f"{link}{caveat}: {_reason(row)}{saving}."


def evidence_sentence(row: Row) -> str:
    """Give a recommendation's visitors, its range of savings, and why the link seems missing."""
    low, high = rounded(row["clicks_per_day_low"]), rounded(row["clicks_per_day_high"])
    saving = f"{low} to {high} clicks a day if they all take the link; " * bool(row["clicks_saved"])
    return f"{counted(row['visitors'], 'visitor')}; {saving}{WHY_MISSING[row['missing_by']]}."


def verdict_sentence(row: Row) -> str:
    """Sum up a run's advice, or say why it has none, for a row of `advice_verdicts`."""
    if row["verdict"] == vocabulary.VISITORS_MERGED:
        return (
            "No advice: the log seems to show proxies in place of visitors, so its sessions are "
            "not one person's each. Log the X-Forwarded-For header."
        )
    if row["verdict"] == vocabulary.TOO_LITTLE_DATA:
        return (
            f"Too little data to advise links: {counted(row['sessions'], 'session')} of three "
            "pages or more, and no detour stands out yet. Add more days of logs, or widen --days."
        )
    if row["verdict"] == vocabulary.NOTHING_MISSING:
        return (
            f"No link to add: in {counted(row['sessions'], 'session')} of three pages or more, "
            "no detour stands out from ordinary browsing."
        )
    links = counted(row["links"], "link")
    if not row["clicks_saved"]:
        return f"{links} to add, between pages that are read together."
    saving = _clicks(row["clicks_saved"] / row["days"])
    return f"{links} to add would save about {saving} a day. {SAVINGS_ASSUMPTION}"


def backtest_sentence(row: Row) -> str:
    """Compare the advice with the baseline, for a row of `backtests`."""
    return (
        f"Backtest: {counted(row['links'], 'link')} chosen from the first "
        f"{counted(row['earlier_sessions'], 'session')} would have saved "
        f"{counted(row['clicks_saved'], 'click')} in the {row['later_sessions']:,} that followed; "
        f"as many chosen by a plain count of detours, {row['baseline_clicks_saved']:,}."
    )


def broken_link_sentence(row: Row) -> str:
    """Say which link to mend, for a row of `broken_links`."""
    return (
        f"On page {printable(row['source'])}, mend the link to {printable(row['target'])}: "
        f"{counted(row['visitors'], 'visitor')} found nothing there."
    )


def advice_headline(links: list[Row]) -> str:
    saved = _clicks(sum(link["clicks_per_day"] for link in links))
    return f"{counted(len(links), 'new link')} would save about {saved} a day"


def why_no_links(verdict: Row | None) -> str:
    """Explain an empty list of links, given the run's row of `advice_verdicts` if it has one."""
    if verdict is None:
        return NO_VISITS
    if verdict["verdict"] == vocabulary.ADVICE:
        return ALL_DISMISSED
    return sessions_as_visits(verdict_sentence(verdict))


def link_reason(link: Row, *, with_route: bool = True) -> str:
    """The short reason that the dashboard and the report show under a recommendation."""
    visits = counted(link["sessions"], "visit")
    if link["kind"] == vocabulary.RELATED:
        lift = rounded(link["lift"])
        return f"{visits} saw both pages, {lift} times what chance explains"
    if link["kind"] == vocabulary.WRONG_TURN:
        return f"{visits} looked here first, turned back and found it elsewhere"
    if not (with_route and link["detours"]):
        return f"{visits} took a detour to get there"
    usual = link["detours"][0]
    often = "all" if usual["sessions"] >= link["sessions"] else f"{usual['sessions']:,}"
    return f"{visits} took a detour, {often} by way of {' → '.join(usual['via'])}"


def _clicks(estimate: float) -> str:
    number = rounded(estimate)
    return f"{number} click{'' if number == '1' else 's'}"


def _reason(row: Row) -> str:
    """The reason within `recommendation_sentence`."""
    sessions = counted(row["sessions"], "session")
    if row["kind"] == vocabulary.RELATED:
        return f"{sessions} held both pages, {rounded(row['lift'])} times what chance explains"
    if not row["detours"]:
        return f"{sessions} went there by a detour"
    usual = row["detours"][0]
    route = " → ".join(map(printable, usual["via"]))
    went = (
        "looked here first, turned back and went"
        if row["kind"] == vocabulary.WRONG_TURN
        else "went"
    )
    if usual["sessions"] == row["sessions"]:
        return f"{sessions} {went} there by way of {route}"
    return f"{sessions} {went} there by a detour, {usual['sessions']:,} of them by way of {route}"
