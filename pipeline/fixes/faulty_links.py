"""Finds the site's own links that lead nowhere, or that pass through a redirect."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from pipeline.fixes.facts import SiteFacts
from pipeline.fixes.mending import is_over, is_unlinked_since
from pipeline.fixes.model import MAX_SEPARATE_PAGES, Fix
from pipeline.ingest.urls import is_asset
from pipeline.sessions.model import Failure, FailureKind
from pipeline.sessions.pages import is_document
from pipeline.site.redirects import usual_targets
from pipeline.store import vocabulary

NAMED_PAGES = 50
# A lone request for a missing image, or through a redirect, may be the browser's own doing.
MIN_VISITORS = 2


@dataclass
class _Fault:
    """All the links to one target."""

    found_by: str
    detail: str | None = None
    replacement: str | None = None
    visitors: int = 0
    sources: dict[str, int] = field(default_factory=dict)  # with the visitors who met it there


def broken_links(facts: SiteFacts) -> Iterator[Fix]:
    """The links that people found broken, and those that only the crawl did."""
    faults = _dead_in_crawl(facts)
    met: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for link in facts.evidence.broken_links:
        met[link.target].append((link.source, link.visitors))
    misspelt = {one.meant: one for one in facts.failures[FailureKind.LINK].values() if one.meant}
    for target, sources in met.items():
        # A link from another of our hosts has that host's bare origin as its referrer.
        kinds = (facts.failures[kind] for kind in (FailureKind.LINK, FailureKind.ARRIVAL))
        failure = misspelt.get(target) or next(
            (own[target] for own in kinds if target in own), None
        )
        dead = failure.target if failure else target
        fault = _add_visitors(faults, dead, vocabulary.NO_PAGE, sources, failure, facts)
        if fault and target in misspelt:
            fault.replacement = facts.address_of(target)
    for target, failure in facts.failures[FailureKind.ARRIVAL].items():
        # Without referrers, the log cannot say on which of the pages the link was followed.
        if target in faults and not facts.has_clicks and not failure.sources:
            fault = faults[target]
            fault.visitors, fault.sources = (
                failure.visitors,
                dict.fromkeys(fault.sources, failure.visitors),
            )
    for target, failure in facts.failures[FailureKind.FILE].items():
        if failure.visitors >= MIN_VISITORS or (is_document(target) and failure.sources):
            # The styles and scripts of an error page are beside the point.
            sources = [
                one for one in failure.sources if is_asset(one[0]) or facts.visitors_of(one[0])
            ]
            if sources or not failure.sources:
                _add_visitors(faults, target, vocabulary.NO_FILE, sources, failure, facts)
    return _as_fixes(vocabulary.BROKEN_LINK, faults, facts)


def redirected_links(facts: SiteFacts) -> Iterator[Fix]:
    """The links to an address that has moved for good. A temporary redirect is meant to stay."""
    faults = _moved_in_crawl(facts)
    moves = usual_targets(facts.evidence.redirects) if facts.failures[FailureKind.REDIRECT] else {}
    for target, failure in facts.failures[FailureKind.REDIRECT].items():
        lacks_slash = target in facts.evidence.folder_pages and not failure.is_folder
        new_page = moves.get(target, target if lacks_slash else None)
        if target in faults or (new_page and failure.visitors >= MIN_VISITORS):
            sources = [one for one in failure.sources if facts.visitors_of(one[0])]
            if new_page == target and facts.crawled:
                # The crawl has seen how each of its pages spells the link.
                known = faults[target].sources if target in faults else {}
                sources = [
                    one for one in sources if one[0] in known or one[0] not in facts.crawled.pages
                ]
            if sources and (fault := _add_visitors(faults, target, None, sources, failure, facts)):
                fault.replacement = fault.replacement or facts.address_of(str(new_page))
    return _as_fixes(vocabulary.REDIRECTED_LINK, faults, facts)


def _dead_in_crawl(facts: SiteFacts) -> dict[str, _Fault]:
    faults: dict[str, _Fault] = {}
    if not (crawled := facts.crawled):
        return faults
    for address, sources in crawled.sources_by_address.items():
        page, found = str(crawled.names[address]), crawled.destination(address)
        if not found.is_dead:
            continue
        missing = vocabulary.NO_FILE if is_asset(page) else vocabulary.NO_PAGE
        fault = _Fault(crawled.origin, vocabulary.CIRCLE if found.is_circle else missing)
        # Where other addresses with this name work, only the link's own spelling tells the fault.
        page_works = page in crawled.by_name and crawled.by_name[page].works
        if page_works and "?" not in address and "*" not in page:
            fault.replacement = facts.address_of(page)
        if page_works or "*" in page:
            faults.setdefault(address, fault).sources.update(dict.fromkeys(sources, 0))
        elif not facts.is_served(page, found):
            faults.setdefault(page, fault).sources.update(dict.fromkeys(sources, 0))
    return faults


def _moved_in_crawl(facts: SiteFacts) -> dict[str, _Fault]:
    faults: dict[str, _Fault] = {}
    if not (crawled := facts.crawled):
        return faults
    for address, sources in crawled.sources_by_address.items():
        page, found = str(crawled.names[address]), crawled.destination(address)
        # Some servers show a folder without its closing slash, and files cannot tell.
        is_shown_as_is = facts.visitors_of(page) and page not in facts.evidence.folder_pages
        if found.has_moved and found.end and not (crawled.crawl.is_of_files and is_shown_as_is):
            fault = _Fault(crawled.origin, replacement=found.end.address)
            target = address if "*" in page else page
            faults.setdefault(target, fault).sources.update(dict.fromkeys(sources, 0))
    return faults


def _add_visitors(
    faults: dict[str, _Fault],
    target: str,
    detail: str | None,
    sources: list[tuple[str, int]],
    failure: Failure | None,
    facts: SiteFacts,
) -> _Fault | None:
    """Add what the log shows of the links to `target`, unless they have been mended since."""
    remaining = sources
    if failure:
        if target not in faults and is_over(failure, facts):
            return None
        # A crawl sees only links, and not the images and scripts of a page.
        if detail != vocabulary.NO_FILE or is_document(target):
            remaining = [one for one in sources if not is_unlinked_since(failure, one[0], facts)]
    if sources and not remaining:
        return None
    fault = faults.setdefault(target, _Fault(vocabulary.VISITS, detail))
    fault.found_by = vocabulary.VISITS
    fault.sources.update(remaining)
    on_pages = sum(visitors for _, visitors in remaining)
    fault.visitors = min(failure.visitors, on_pages or failure.visitors) if failure else on_pages
    return fault


def _as_fixes(kind: str, faults: dict[str, _Fault], facts: SiteFacts) -> Iterator[Fix]:
    by = vocabulary.OTHER_ENDING if kind == vocabulary.BROKEN_LINK else vocabulary.REDIRECTS_THERE
    for target, fault in faults.items():
        met = fault.sources
        pages = sorted(met, key=lambda page: (-met[page], -facts.visitors_of(page), page))
        fix = Fix(
            kind,
            target,
            fault.visitors,
            fault.found_by,
            detail=fault.detail,
            replacement=fault.replacement,
            replacement_by=by if fault.replacement else None,
        )
        # A missing image or script is put back once, however many pages use it.
        is_part_of_page = fault.detail == vocabulary.NO_FILE and not is_document(target)
        if 0 < len(pages) <= (1 if is_part_of_page else MAX_SEPARATE_PAGES):
            fix = fix._replace(is_for_page_alone=True, page_count=1)
            yield from (fix._replace(page=p, pages=(p,), visitors=met[p]) for p in pages)
        else:
            first, named = next(iter(pages), None), tuple(pages[:NAMED_PAGES])
            yield fix._replace(page=first, pages=named, page_count=len(pages))
