"""The fixes stage in two parts: `find_fixes` works it all out, and `save_fixes` stores it."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from pipeline.advice.stage import RunAdvice
from pipeline.fixes.facts import SiteFacts
from pipeline.fixes.faulty_links import broken_links, redirected_links
from pipeline.fixes.faulty_pages import missing_pages, server_errors
from pipeline.fixes.hidden_pages import SiteStructure
from pipeline.fixes.history import FixHistory, follow_up, save_fix_history, with_listed
from pipeline.fixes.model import Fix
from pipeline.fixes.placement import Placement, place_link, unlinked_mentions
from pipeline.fixes.replacements import ReplacementGuesser
from pipeline.runtime.clock import to_datetime
from pipeline.sessions.model import FailureKind, SiteEvidence
from pipeline.settings.combined import Settings
from pipeline.site.page_pairs import Link
from pipeline.store import dismissals, vocabulary
from pipeline.store.database import append
from pipeline.store.writing import Transaction

# The most fixes of one kind in a run's list. As they are mended, the next ones take their places.
MAX_LISTED = {vocabulary.BROKEN_LINK: 500, vocabulary.DEEP_PAGE: 10, vocabulary.MENTION: 20}
USUAL_MAX_LISTED = 100
# So that neither one long page nor one much-named page has all the mentions.
MAX_MENTIONS_PER_END = 3
_LINKS_TO_ADD = (vocabulary.ORPHAN, vocabulary.DEEP_PAGE, vocabulary.MENTION)


class RunFixes(NamedTuple):
    rows: list[dict[str, Any]]  # of the table `fixes`
    history: FixHistory
    reading: dict[str, Any] | None  # the row of `site_readings`


def find_fixes(
    advice: RunAdvice, evidence: SiteEvidence, history: FixHistory, settings: Settings
) -> RunFixes:
    """Find what to fix, and add each advised link's placement to its row in `advice`.

    Like `advise`, it needs no database.
    """
    facts = SiteFacts(advice.sessions, advice.site, evidence, settings.advice.min_visitors)
    advised: set[tuple[str | None, ...]] = set()
    for row, _ in advice.recommendations + advice.template_links:
        pairs = row.get("pairs") or [(row["source"], row["target"])]
        advised.update(map(tuple, pairs))
        row |= place_link(pairs[0][0], pairs[0][1], facts)._asdict()

    guesser, structure = ReplacementGuesser(facts), SiteStructure.of(facts)
    found = [*server_errors(facts), *broken_links(facts)]
    # Without referrers, those who followed a broken link also seem to have come from nowhere.
    explained = {
        fix.target for fix in found if fix.kind == vocabulary.BROKEN_LINK and not facts.has_clicks
    }
    found += [
        fix for fix in missing_pages(facts, guesser) if fix.referrers or fix.target not in explained
    ]
    found += redirected_links(facts)
    found += [*structure.orphans(), *structure.deep_pages()] if structure else []
    listed = [
        _completed(fix, facts, guesser, structure)
        for fix in _best(found, advice.history.dismissed, facts)
    ]
    advised |= {(fix.page, fix.target) for fix in listed}
    mentions = [fix for fix in unlinked_mentions(facts) if (fix.page, fix.target) not in advised]
    listed += _best(mentions, advice.history.dismissed, facts)

    last_failure = max((failure.last for failure in evidence.failures), default=0)
    now = to_datetime(advice.sessions.starts.max(initial=last_failure))
    history = with_listed(follow_up(history, found + mentions, facts, structure, now), listed, now)
    return RunFixes([_row(fix, facts, history) for fix in listed], history, _reading(facts))


def save_fixes(fixes: RunFixes, transaction: Transaction, keeps_history: bool = False) -> None:
    """Fill the tables of fixes. With `keeps_history`, `fix_history` stays as it is."""
    db, run = transaction.db, {"run_id": transaction.run_id}
    append(db, "fixes", [run | row for row in fixes.rows])
    append(db, "site_readings", [run | fixes.reading] if fixes.reading else [])
    if not keeps_history:
        save_fix_history(fixes.history, db, transaction.run_id)


def _best(found: list[Fix], dismissed: Collection[Link], facts: SiteFacts) -> Iterator[Fix]:
    """The fixes that affect most people, within each kind's limit, without the dismissed ones."""
    counts = Counter[tuple[str, str]]()
    for fix in sorted(found, key=lambda fix: (-fix.visitors, -facts.visitors_of(fix.page))):
        limits = {("kind", fix.kind): MAX_LISTED.get(fix.kind, USUAL_MAX_LISTED)}
        if fix.kind == vocabulary.MENTION:
            limits |= dict.fromkeys(
                [("from", fix.source), ("to", fix.target)], MAX_MENTIONS_PER_END
            )
        is_dismissed = dismissals.covers(dismissed, *fix.key)
        if not is_dismissed and all(counts[key] < limit for key, limit in limits.items()):
            counts.update(limits.keys())
            yield fix


def _completed(
    fix: Fix, facts: SiteFacts, guesser: ReplacementGuesser, structure: SiteStructure | None
) -> Fix:
    """The fix with its cure, which is too costly to seek for those that are not listed."""
    if structure and fix.kind in (vocabulary.ORPHAN, vocabulary.DEEP_PAGE):
        return structure.with_page_to_link_from(fix)
    if fix.kind == vocabulary.MISSING_PAGE:
        address, by = guesser.guess(fix.target, facts.failures[FailureKind.ARRIVAL][fix.target])
    elif fix.detail == vocabulary.NO_PAGE and not fix.replacement:
        address, by = guesser.same_page(fix.target)
    else:
        return fix
    return fix._replace(replacement=address, replacement_by=by)


def _row(fix: Fix, facts: SiteFacts, history: FixHistory) -> dict[str, Any]:
    placement = (
        place_link(fix.page, fix.target, facts) if fix.kind in _LINKS_TO_ADD else Placement()
    )
    record = history[fix.key]
    row = fix._asdict() | placement._asdict() | {"page_visitors": facts.visitors_of(fix.page)}
    del row["is_for_page_alone"]
    return row | {"source": fix.source, "status": record.status, "first_seen": record.first_seen}


def _reading(facts: SiteFacts) -> dict[str, Any] | None:
    if not (crawled := facts.crawled):
        return None
    about = {name: getattr(crawled.crawl, name) for name in ("url", "finished", "stopped_because")}
    return about | {
        "origin": crawled.origin,
        "pages": len(crawled.pages),
        "is_scripted": facts.is_scripted,
    }
