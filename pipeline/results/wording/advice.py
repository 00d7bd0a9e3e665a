"""Advice in plain sentences, for the terminal, the dashboard and the report.

Each function takes a row of the table that it names, and returns plain text. Page names are made
printable here; escaping for HTML or Markdown is the caller's job.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.runtime.text import counted, printable
from pipeline.store import vocabulary

Row = Mapping[str, Any]

ASSUMPTION = "Savings assume that every visitor who made the detour takes the new link."
KINDS = {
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
    """For `recommendations`: what to do, and why."""
    link = f"On page {printable(row['source'])}, link to {printable(row['target'])}"
    saving = f"; about {_clicks(row['clicks_per_day'])} a day saved" if row["clicks_saved"] else ""
    caveat = (
        f" ({WHY_MISSING[vocabulary.DIRECT_STEPS]})"
        if row["missing_by"] == vocabulary.DIRECT_STEPS
        else ""
    )
    return f"{link}{caveat}: {_reason(row)}{saving}."


def evidence_sentence(row: Row) -> str:
    """For `recommendations`: how firm the figure is, and how we know that the link is missing."""
    low, high = rounded(row["clicks_per_day_low"]), rounded(row["clicks_per_day_high"])
    saving = f"{low} to {high} clicks a day if they all take the link; " * bool(row["clicks_saved"])
    return f"{counted(row['visitors'], 'visitor')}; {saving}{WHY_MISSING[row['missing_by']]}."


def verdict_sentence(row: Row) -> str:
    """For `advice_verdicts`."""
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
    if not row["clicks_saved"]:
        return f"{counted(row['links'], 'link')} to add, between pages that are read together."
    saving = _clicks(row["clicks_saved"] / row["days"])
    return f"{counted(row['links'], 'link')} to add would save about {saving} a day. {ASSUMPTION}"


def backtest_sentence(row: Row) -> str:
    """For `backtests`."""
    return (
        f"Backtest: {counted(row['links'], 'link')} chosen from the first "
        f"{counted(row['earlier_sessions'], 'session')} would have saved "
        f"{counted(row['clicks_saved'], 'click')} in the {row['later_sessions']:,} that followed; "
        f"as many chosen by a plain count of detours, {row['baseline_clicks_saved']:,}."
    )


def broken_link_sentence(row: Row) -> str:
    """For `broken_links`."""
    return (
        f"On page {printable(row['source'])}, mend the link to {printable(row['target'])}: "
        f"{counted(row['visitors'], 'visitor')} found nothing there."
    )


def follow_through_sentence(row: Row) -> str:
    """For `link_history`."""
    link = f"{printable(row['source'])} → {printable(row['target'])}"
    if row["status"] == vocabulary.ADOPTED:
        return (
            f"{link}: adopted on {row['adopted_at']:%Y-%m-%d}; "
            f"{_clicks(row['real_clicks_per_day'])} a day on it, "
            f"against a forecast of {rounded(row['forecast_clicks_per_day'])}."
        )
    return f"{link}: {row['status']}; first advised on {row['first_seen']:%Y-%m-%d}."


def rounded(estimate: float) -> str:
    """An estimate, with no more digits than it deserves: 0.4, 7, 63 or 1,200."""
    if estimate < 0.95:
        return f"{estimate:.1g}"
    return f"{float(f'{estimate:.2g}'):,.0f}"


def _clicks(estimate: float) -> str:
    number = rounded(estimate)
    return f"{number} click{'' if number == '1' else 's'}"


def _reason(row: Row) -> str:
    sessions = counted(row["sessions"], "session")
    if row["kind"] == vocabulary.RELATED:
        return f"{sessions} held both pages, {rounded(row['lift'])} times what chance explains"
    if not row["detours"]:
        return f"{sessions} went there by a detour"
    usual = row["detours"][0]
    route = _route(usual["via"])
    went = (
        "looked here first, turned back and went"
        if row["kind"] == vocabulary.WRONG_TURN
        else "went"
    )
    if usual["sessions"] == row["sessions"]:
        return f"{sessions} {went} there by way of {route}"
    return f"{sessions} {went} there by a detour, {usual['sessions']:,} of them by way of {route}"


def _route(pages: Sequence[str]) -> str:
    return " → ".join(map(printable, pages))
