"""Finds the missing pages that people reach from elsewhere, and the pages that give errors."""

from collections.abc import Iterator

from pipeline.fixes.facts import SiteFacts
from pipeline.fixes.mending import is_over
from pipeline.fixes.model import Fix
from pipeline.fixes.replacements import ReplacementGuesser
from pipeline.sessions.model import ANY_PAGE, Failure, FailureKind
from pipeline.sessions.output.failure_queries import OWN_ERROR_VISITORS
from pipeline.store import vocabulary

# Scanners ask for made-up addresses all day, so it takes this many who are surely people.
MIN_VOUCHING = 3
# Or else this many others, and for a missing page a sign that the address is a real one.
MIN_UNVOUCHED = 10
NAMED_REFERRERS = 5


def missing_pages(facts: SiteFacts, guesser: ReplacementGuesser) -> Iterator[Fix]:
    for target, failure in facts.failures[FailureKind.ARRIVAL].items():
        is_credible = failure.vouching_visitors >= MIN_VOUCHING
        if not is_credible and failure.visitors >= MIN_UNVOUCHED:
            is_credible = bool(facts.visitors_of(target)) or (
                guesser.guess(target).by == vocabulary.SIMILAR_ADDRESS
            )
        if is_credible and not is_over(failure, facts):
            fix = Fix(vocabulary.MISSING_PAGE, target, failure.visitors, vocabulary.VISITS)
            yield fix._replace(
                referrers=tuple(host for host, _ in failure.sources[:NAMED_REFERRERS])
            )


def server_errors(facts: SiteFacts) -> Iterator[Fix]:
    """The pages that failed for people, and the linked ones that failed in the crawl."""
    listed = set()
    for target, failure in facts.failures[FailureKind.ERROR].items():
        if _is_error_of_page(failure, facts) and not is_over(failure, facts):
            listed.add(target)
            fix = Fix(vocabulary.SERVER_ERROR, target, failure.visitors, vocabulary.VISITS)
            yield fix._replace(amount=failure.addresses if target == ANY_PAGE else None)
    if crawled := facts.crawled:
        linked = {crawled.names[address] for address in crawled.sources_by_address}
        for page, found in crawled.by_name.items():
            # 503 is how a server says that it is busy, perhaps with this very crawl.
            has_failed = found.end and found.end.status >= 500 and found.end.status != 503
            if (
                has_failed
                and page in linked
                and page not in listed
                and not facts.is_served(page, found)
            ):
                yield Fix(vocabulary.SERVER_ERROR, page, 0, crawled.origin)


def _is_error_of_page(failure: Failure, facts: SiteFacts) -> bool:
    """Whether enough people met the error, at an address that is no scanner's invention."""
    if failure.target == ANY_PAGE:
        return failure.visitors >= OWN_ERROR_VISITORS
    missing = facts.failures[FailureKind.ARRIVAL].get(failure.target)
    if missing and missing.requests > failure.requests:
        return False  # The server failed while it was looking for a page that it lacks.
    if facts.visitors_of(failure.target):
        return failure.visitors >= OWN_ERROR_VISITORS
    return failure.vouching_visitors >= MIN_VOUCHING - 1 or failure.visitors >= MIN_UNVOUCHED
