"""Sentences about one advised link or template link."""

from pipeline.advice.parameters import USUAL_SHARE
from pipeline.results import Row
from pipeline.results.wording.values import rounded
from pipeline.runtime.text import counted, printable
from pipeline.store import vocabulary

NAMED_PAGES = 3
LINK_KINDS = {
    vocabulary.SHORTCUT: "Visitors pass through other pages to get there.",
    vocabulary.WRONG_TURN: "Visitors look here first, go back, and find the page elsewhere.",
    vocabulary.RELATED: (
        "Visitors read both pages more often than chance explains, and neither links across."
    ),
    vocabulary.OWN_PAGE: "Visitors of these pages go round to a page that belongs to each.",
    vocabulary.SAME_PAGE: "Visitors of these pages all go round to the same one.",
    vocabulary.LATEST_PAGE: "Visitors go round to whichever of these pages is the latest.",
    vocabulary.ODD_ONE_OUT: "Nearly all pages of this type have the link.",
}
GRADES = {
    vocabulary.CONFIRMED: "Chance does not explain it.",
    vocabulary.TENTATIVE: "It is common, but ordinary browsing could explain it.",
}
WHY_MISSING = {
    vocabulary.LINK_LIST: "not in the link list",
    vocabulary.SITE_FILES: "not in the page's HTML",
    vocabulary.CRAWL: "not in the page as it was crawled",
    vocabulary.REFERRERS: "no referrer shows this link",
    vocabulary.DIRECT_STEPS: "no click observed",
}


def usual_route(link: Row) -> Row | None:
    """The commonest of a link's `detours`, if enough of its sessions took it to call it usual."""
    routes = link["detours"][:1]
    return next((r for r in routes if r["sessions"] >= USUAL_SHARE * link["sessions"]), None)


def link_words(link: Row) -> tuple[str, str, str, str]:
    """What to do, in four parts: words, the source, more words, and the target."""
    source, target, kind = link["source"], link["target"], link.get("kind")
    if kind == vocabulary.ODD_ONE_OUT:
        pages = len(link["pairs"])
        if pages == 1:
            return "On", link["pairs"][0][0], "link to", link["pairs"][0][1]
        return f"On {pages:,}", source, "pages, link to their own", target
    to = {vocabulary.OWN_PAGE: "link to its own", vocabulary.LATEST_PAGE: "link to the latest"}
    if kind in vocabulary.TEMPLATE_KINDS and "*" in source:
        return "On every", source, f"page, {to.get(kind, 'link to')}", target
    return "On", source, to.get(kind or "", "link to"), target


def recommendation_sentence(link: Row) -> str:
    """Say which link to add and why, for a row of `recommendations` or `template_links`."""
    on, source, to, target = map(printable, link_words(link))
    what = f"On page {source}, {to} {target}" if on == "On" else f"{on} {source} {to} {target}"
    caveats = [vocabulary.TENTATIVE] * (link["grade"] == vocabulary.TENTATIVE)
    caveats += [WHY_MISSING[link["missing_by"]]] * (link["missing_by"] == vocabulary.DIRECT_STEPS)
    caveat = f" ({'; '.join(caveats)})" if caveats else ""
    clicks, unit = rate(link["expected_clicks_per_day"])
    saving = f"; about {clicks} {unit} saved" if link["clicks_saved"] else ""
    return f"{what}{caveat}: {link_reason(link, 'session')}{saving}."


def link_reason(link: Row, noun: str = "visit", *, with_route: bool = True) -> str:
    """Why a link is advised, in a few words."""
    visits, usual = counted(link["sessions"], noun), usual_route(link)
    if link["kind"] == vocabulary.RELATED:
        return f"{visits} read both pages, {rounded(link['lift'])} times what chance explains"
    if link["kind"] == vocabulary.ODD_ONE_OUT:
        return _odd_reason(link)
    went = "went there"
    if link["kind"] == vocabulary.WRONG_TURN:
        went = "looked here first, turned back and went there"
    if not usual:
        return f"{visits} {went} by various routes"
    if not with_route:
        return f"{visits} {went} by a detour"
    route = " → ".join(map(printable, usual["via"]))
    if usual["sessions"] == link["sessions"]:
        return f"{visits} {went} by way of {route}"
    return f"{visits} {went} by a detour, {usual['sessions']:,} of them by way of {route}"


def grade_sentence(link: Row) -> str:
    """Say what the test against chance found. A run of format 1 had no such test."""
    if link["grade"] != vocabulary.CONFIRMED:
        return f"Tentative: {GRADES[vocabulary.TENTATIVE].lower()}" if link["grade"] else ""
    if link["kind"] == vocabulary.ODD_ONE_OUT:
        return "Confirmed: the link is surely missing here."
    if (times := link["times_chance"] or 0) >= 2:
        return f"Confirmed: {rounded(times)} times as many visitors go there as chance explains."
    return "Confirmed: most visitors who take the first step go straight on to the end."


def evidence_sentence(link: Row) -> str:
    """Give a link's grade, visitors and range of savings, and why it seems to be missing."""
    low, high = rounded(link["clicks_per_day_low"]), rounded(link["clicks_per_day_high"])
    parts = [counted(link["visitors"], "visitor")] * bool(link["visitors"])
    parts += [f"{low} to {high} clicks a day if they all take the link"] * bool(
        link["clicks_saved"]
    )
    facts = "; ".join([*parts, WHY_MISSING[link["missing_by"]]])
    return f"{grade_sentence(link)} {facts[0].upper()}{facts[1:]}.".lstrip()


def pairs_sentence(link: Row) -> str:
    """Say what a template link stands for, by its first pair."""
    (source, target), pages = link["pairs"][0], counted(len(link["pairs"]), "known page")
    have = f" {link['linked_pages']:,} more seem to have it already." * bool(link["linked_pages"])
    if link["kind"] == vocabulary.SAME_PAGE:
        return f"It is missing on {pages}, such as {source}.{have}"
    return f"It is missing on {pages}.{have} The HTML is for {source}, where it leads to {target}."


def rate(clicks_per_day: float) -> tuple[str, str]:
    """A number of clicks and its unit: a day, or a week if that gives less than one."""
    is_daily = clicks_per_day >= 0.95
    number = rounded(clicks_per_day if is_daily else 7 * clicks_per_day)
    return number, f"click{'s' * (number != '1')} a {'day' if is_daily else 'week'}"


def _odd_reason(link: Row) -> str:
    pages = [printable(source) for source, _ in link["pairs"]]
    have = f"{link['linked_pages']:,} of {link['linked_pages'] + len(pages):,}"
    if len(pages) == 1:
        return f"{have} {printable(link['source'])} pages have such a link, and this one does not"
    more = f" and {len(pages) - NAMED_PAGES:,} more" * (len(pages) > NAMED_PAGES)
    return f"{have} such pages do, but not {', '.join(pages[:NAMED_PAGES])}{more}"
