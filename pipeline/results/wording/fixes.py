"""Sentences about the things to fix: what to do, why, and what the list rests on."""

from datetime import datetime

from pipeline.fixes.model import MAX_SEPARATE_PAGES
from pipeline.results import Row
from pipeline.results.wording import advice
from pipeline.runtime.text import counted
from pipeline.sessions.model import ANY_PAGE
from pipeline.store import vocabulary

KIND_NOUNS = {
    vocabulary.SERVER_ERROR: "server error",
    vocabulary.BROKEN_LINK: "broken link",
    vocabulary.MISSING_PAGE: "missing page",
    vocabulary.ADD_LINK: "new link",
    vocabulary.TEMPLATE_LINK: "template link",
    vocabulary.REDIRECTED_LINK: "redirected link",
    vocabulary.ORPHAN: "orphan",
    vocabulary.DEEP_PAGE: "deep page",
    vocabulary.MENTION: "unlinked mention",
}
RANKED_BY = "Those that affect the most people come first."
STALE_CRAWL_DAYS = 30
NAMED_REFERRERS, NAMED_FIXED = 2, 3
_WHY_THIS_PAGE = {
    vocabulary.MENTIONS_IT: "That page mentions it.",
    vocabulary.READ_TOGETHER: "Its visitors read that page too.",
    vocabulary.ITS_SECTION: "It belongs to that section.",
}
_WHY_THIS_REPLACEMENT = {
    vocabulary.SIMILAR_ADDRESS: "The new address is a guess, by its likeness.",
    vocabulary.OTHER_ENDING: "The page is there, under the other spelling.",
    vocabulary.VISITORS_GO_THERE: "The new address is where they most often ended up.",
    vocabulary.ITS_SECTION: "No page is like it, so its section is the next best.",
}


def action_parts(fix: Row) -> list[str]:
    """What to do: words and addresses in turns, starting with words."""
    kind, page, target, new = fix["kind"], fix["page"], fix["target"], fix.get("replacement")
    if fix.get("link"):
        on, *rest = advice.link_words(fix["link"])
        return ["On page" if on == "On" else on, *rest]
    if kind == vocabulary.SERVER_ERROR:
        is_scattered = target == ANY_PAGE
        return (
            ["Find why the server fails now and then"]
            if is_scattered
            else ["Mend the server error on", target]
        )
    if kind == vocabulary.MISSING_PAGE:
        return ["Redirect", target, "to", new] if new else ["Bring back or redirect", target]
    others = (fix.get("page_count") or 1) - 1
    if fix.get("detail") == vocabulary.NO_FILE:
        users = ["or take it off", page, *[f"and {counted(others, 'more page')}"] * bool(others)]
        return ["Restore the file", target, *(users if page else [])]
    if kind == vocabulary.BROKEN_LINK:
        what = ["mend the link to", target]
    elif kind == vocabulary.REDIRECTED_LINK:
        what = ["change the link to", target, *(["into", new] if new else [])]
    else:
        what = ["link to", target]
    if page is None:
        return [what[0].capitalize(), *what[1:]]
    also = f"and {others:,} more, " if others else ""
    return ["On page", page, also + what[0], *what[1:]]


def action_sentence(fix: Row) -> str:
    parts = action_parts(fix)
    if len(parts) > 2 and not parts[2].startswith(("and ", "to", "page")):
        parts[1] += ","
    return " ".join(parts)


def reason(fix: Row) -> str:
    """Why it should be fixed, in a sentence or two."""
    kind, visitors = fix["kind"], counted(fix["visitors"], "visitor")
    if link := fix["link"]:
        doubt = f" {advice.grade_sentence(link)}" * (link["grade"] == vocabulary.TENTATIVE)
        return f"{advice.link_reason(link)}.{doubt}"
    if kind == vocabulary.SERVER_ERROR:
        if not fix["visitors"]:
            return "It failed in the crawl, and your pages link to it."
        where = f", on {counted(fix['amount'], 'page')}" if fix["amount"] else ""
        return f"{visitors} got an error{where}. The server's error log says why."
    if kind == vocabulary.MISSING_PAGE:
        hosts = " and ".join(fix["referrers"][:NAMED_REFERRERS])
        hosts += ", among others," * (len(fix["referrers"]) > NAMED_REFERRERS)
        came = f"came from {hosts}" if hosts else "came, by a way that the log does not show,"
        guess = _WHY_THIS_REPLACEMENT.get(fix["replacement_by"], "")
        return f"{visitors} {came} and found nothing. {guess}".strip()
    if kind == vocabulary.BROKEN_LINK:
        return _broken_reason(fix)
    if kind == vocabulary.REDIRECTED_LINK:
        return (
            f"{visitors} waited for its redirect."
            if fix["visitors"]
            else "It passes through a redirect."
        )
    if kind == vocabulary.MENTION:
        traffic = counted(fix["page_visitors"], "visitor")
        return (
            f"From the text, not from visits: the page names it without a link, and had {traffic}."
        )
    if kind == vocabulary.DEEP_PAGE:
        fault = f"It had {visitors}, but lies {fix['amount']} clicks from the home page."
    else:
        wanted = f"It had {visitors}" if fix["visitors"] else "It is in the sitemap"
        lacking = (
            "no link leads to it from the rest of the site"
            if fix["amount"]
            else "no page links to it"
        )
        fault = f"{wanted}, but {lacking}."
    return f"{fault} {_WHY_THIS_PAGE.get(fix['detail'], '')}".strip()


def fix_sentence(fix: Row) -> str:
    """What to do and why, on one line."""
    if fix["link"]:
        return advice.recommendation_sentence(fix["link"])
    why = reason(fix)
    return f"{action_sentence(fix)}: {why[0].lower()}{why[1:]}"


def headline(fixes: list[Row]) -> str:
    return f"{counted(len(fixes), 'thing')} to fix" if fixes else "Nothing to fix was found"


def fixed_sentence(mended: list[Row]) -> str:
    named = (f"{KIND_NOUNS[fix['kind']]} {fix['target']}" for fix in mended[:NAMED_FIXED])
    more = f" and {len(mended) - NAMED_FIXED:,} more" * (len(mended) > NAMED_FIXED)
    return f"Fixed since the last run: {', '.join(named)}{more}."


def reading_sentence(reading: Row | None, now: datetime) -> str:
    """What the list knows of the site itself, for the run's row of `site_readings`."""
    if reading is None:
        return "`trodden crawl URL` also finds orphans, and broken links that nobody has hit yet."
    pages = counted(reading["pages"], "page")
    if reading["origin"] == vocabulary.SITE_FILES:
        said = f"The site's files hold {pages}."
    else:
        said = f"The crawl of {reading['url']} on {reading['finished']:%Y-%m-%d} read {pages}."
        if (now - reading["finished"]).days > STALE_CRAWL_DAYS:
            said += " It may be out of date: set `site_url`, and each run refreshes it."
    return " ".join([said, *crawl_limits(reading["stopped_because"], reading["is_scripted"])])


def crawl_limits(stopped_because: str | None, is_scripted: bool) -> list[str]:
    """What a crawl cannot tell, if anything."""
    unjudged = "so the list may lack broken links, and has no orphans or deep pages"
    if is_scripted:
        return [f"The site seems to build its links in JavaScript, {unjudged}."]
    return [f"It stopped early, because {stopped_because}, {unjudged}."] if stopped_because else []


def _broken_reason(fix: Row) -> str:
    visitors = counted(fix["visitors"], "visitor")
    if fix["detail"] == vocabulary.CIRCLE:
        said = "It redirects in a circle."
    elif not fix["visitors"]:
        lacking = (
            "Its target is not among the site's files"
            if fix["found_by"] == vocabulary.SITE_FILES
            else "It leads nowhere"
        )
        said = f"{lacking}, though nobody is known to have followed it yet."
    elif fix["detail"] == vocabulary.NO_FILE:
        said = f"It failed to load for {visitors}."
    else:
        said = f"{visitors} found nothing there."
    shared = " It is probably in a template." * (fix["page_count"] > MAX_SEPARATE_PAGES)
    meant = f" Perhaps {fix['replacement']} was meant." if fix["replacement"] else ""
    return said + shared + meant
