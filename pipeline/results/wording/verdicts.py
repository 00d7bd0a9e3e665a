"""Sentences about a run's advice as a whole: its worth, why there is no more, its backtest."""

from pipeline.advice.parameters import ENOUGH_DAYS
from pipeline.results import Row
from pipeline.results.wording.advice import rate
from pipeline.results.wording.sessions import NO_VISITS, sessions_as_visits
from pipeline.results.wording.values import percent
from pipeline.runtime.text import counted
from pipeline.store import vocabulary

ALL_DISMISSED = "Every advised link is dismissed. The next run looks for others."


def verdict_sentence(verdict: Row, links: list[Row]) -> str:
    """Sum up a run's advice, or say why none is confirmed, for its `run_verdict` and edits."""
    if not links:
        return _why_none(verdict)
    return f"{advice_headline(links, verdict)}. {_advice_note(links, verdict)}"


def advice_headline(links: list[Row], verdict: Row) -> str:
    """Count the links that can be trusted, or else the tentative ones, and give their saving."""
    sure = [link for link in links if link["grade"] != vocabulary.TENTATIVE]
    counted_links = (
        counted(len(sure), "new link") if sure else counted(len(links), "tentative link")
    )
    per_day = sum(link["expected_clicks_per_day"] for link in sure or links)
    if not per_day:
        return f"{counted_links} to add"
    if verdict["template_links"]:  # Links and template links may save some of the same clicks.
        share = verdict["carry_over"] * verdict["take_up"]
        per_day = min(per_day, verdict["all_clicks_saved"] * share / verdict["days"])
    return f"{counted_links} {'would' if sure else 'could'} save about {' '.join(rate(per_day))}"


def advice_note(links: list[Row], verdict: Row) -> str:
    """What stands under the headline in the dashboard and the report."""
    return sessions_as_visits(_advice_note(links, verdict))


def why_no_links(verdict: Row | None) -> str:
    """Explain an empty list of links, given the run's verdict if it has one."""
    return sessions_as_visits(_why_none(verdict)) if verdict else NO_VISITS


def backtest_sentence(row: Row) -> str:
    """Compare the advice with the baseline, for a row of `backtests`."""
    earlier, later = counted(row["earlier_sessions"], "session"), row["later_sessions"]
    if not row["links"]:
        return (
            f"Backtest: {counted(row['edits'], 'template link')} chosen from the first {earlier} "
            f"would have saved {counted(row['edits_clicks_saved'], 'click')} in the {later:,} that "
            "followed. No single link had enough visitors."
        )
    sentence = (
        f"Backtest: {counted(row['links'], 'link')} chosen from the first {earlier} would have "
        f"saved {counted(row['clicks_saved'], 'click')} in the {later:,} that followed; "
        f"as many chosen by a plain count of detours, {row['baseline_clicks_saved']:,}."
    )
    if row["template_links"]:
        sentence += (
            f" With template links, {counted(row['edits'], 'edit')} would have saved "
            f"{row['edits_clicks_saved']:,}."
        )
    return sentence


def _advice_note(links: list[Row], verdict: Row) -> str:
    if verdict["take_up"] is None:  # A run of format 1.
        return "Savings assume that every visitor who made the detour takes the new link."
    tentative = sum(link["grade"] == vocabulary.TENTATIVE for link in links)
    forecast = (
        f"Savings expect {percent(verdict['carry_over'])} of the detours to recur, and "
        f"{percent(verdict['take_up'])} of visitors to take a new link."
    )
    if not tentative:
        return forecast
    if verdict["confirmed"]:
        more = counted(tentative, "more link")
        return f"{forecast} Chance could explain {more}, listed as tentative."
    return (
        f"None is confirmed: in {_long_sessions(verdict)}, ordinary browsing could explain even "
        f"the commonest detours. {_more_data(verdict)}{forecast}"
    )


def _why_none(verdict: Row) -> str:
    if verdict["verdict"] == vocabulary.ADVICE:
        return ALL_DISMISSED
    if verdict["verdict"] == vocabulary.VISITORS_MERGED:
        return (
            "No advice: the log seems to show proxies in place of visitors, so its sessions are "
            "not one person's each. Log the X-Forwarded-For header."
        )
    is_little = verdict["verdict"] == vocabulary.TOO_LITTLE_DATA
    opening = "Too little data to advise links" if is_little else "No link to add"
    commonest, needed = verdict["commonest_detour"], verdict["min_visitors"]
    if commonest is None:  # A run of format 1.
        cause = "no detour stands out"
    elif not commonest:
        cause = "nobody passed through a page to reach one that lacks a link"
    elif commonest < needed:
        cause = (
            f"the commonest detour had {counted(commonest, 'visitor')}, and a link needs {needed}"
        )
    else:
        cause = "no link would save a click a week without skipping a page that visitors read"
    cure = _more_data(verdict)
    if not is_little and verdict["days"] > ENOUGH_DAYS and 7 * (commonest or 0) < verdict["days"]:
        cure = "At that rate, more days of logs would not help."
    doubtful = verdict["doubtful_sessions"] or 0
    if 2 * doubtful > (verdict["all_sessions"] or 0):
        cure += f" {counted(doubtful, 'session')} may be machines', and did not count."
    return f"{opening}: in {_long_sessions(verdict)}, {cause}. {cure.strip()}".rstrip()


def _long_sessions(verdict: Row) -> str:
    days = counted(round(verdict["days"]), "day")
    return f"{counted(verdict['sessions'], 'session')} of three pages or more over {days}"


def _more_data(verdict: Row) -> str:
    """How to get more evidence, if there is a way."""
    if verdict["has_older_logs"]:
        return "The store has older logs: try --days all. "
    return "More days of logs may tell more. " if verdict["days"] <= ENOUGH_DAYS else ""
