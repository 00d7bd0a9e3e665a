"""Tells whether a fault that the log shows is over. Its failures stay in the window for weeks."""

from collections.abc import Iterable
from contextlib import suppress
from email.utils import parsedate_to_datetime

import numpy as np

from pipeline.fixes.facts import SiteFacts
from pipeline.runtime.clock import DAY, SECOND
from pipeline.sessions.model import ANY_PAGE, Failure, FailureKind

# A fault is over when, at its earlier rate, it would have struck this often since it last did...
MISSED_FAILURES = 7
# ...and this long has passed. An error shows at once, but a link is not clicked every day.
QUIET_AFTER_ERROR, QUIET_AFTER_LINK = DAY, 7 * DAY


def is_over(failure: Failure, facts: SiteFacts) -> bool:
    if failure.kind == FailureKind.ERROR:
        pages = facts.sessions.pages if failure.target == ANY_PAGE else [failure.target]
        return _has_ceased(failure, pages, QUIET_AFTER_ERROR, facts)
    if failure.kind != FailureKind.REDIRECT and _works_again(failure, facts):
        return True
    if failure.kind == FailureKind.ARRIVAL:
        return False  # However long nobody came, the next one will find nothing.
    return _has_ceased(failure, (page for page, _ in failure.sources), QUIET_AFTER_LINK, facts)


def is_unlinked_since(failure: Failure, source: str, facts: SiteFacts) -> bool:
    """Whether the source page was read after the failure, and no longer has the link."""
    crawled = facts.crawled
    if not crawled or source not in crawled.pages or not facts.is_read_since(failure.last):
        return False
    is_scripted = facts.is_scripted or crawled.pages[source].is_scripted
    spelt = {link.address for link in crawled.links[source]}
    return not is_scripted and failure.target not in (
        spelt if failure.meant else crawled.targets[source]
    )


def _works_again(failure: Failure, facts: SiteFacts) -> bool:
    # An address that works between its failures is a script whose query was dropped, or lies on
    # two sites that share a log. Either way it is not missing.
    if (failure.last_served or 0) > failure.first or (failure.last_redirected or 0) > failure.last:
        return True
    crawled = facts.crawled
    if not crawled or not facts.is_read_since(failure.last):
        return False
    found = (
        crawled.destination(failure.target)
        if failure.meant
        else crawled.by_name.get(failure.target)
    )
    if not found or not found.end:
        return bool(found and found.redirects and not found.is_circle)  # It leads to another site.
    # A staging copy may have had the page all along, while the live site lacks it.
    is_new = False
    with suppress(ValueError, OverflowError):
        changed = parsedate_to_datetime(found.end.last_modified or "")
        is_new = changed.timestamp() >= failure.last // SECOND
    return found.works and (crawled.is_live or bool(found.redirects) or is_new)


def _has_ceased(failure: Failure, pages: Iterable[str], quiet: int, facts: SiteFacts) -> bool:
    """Whether the pages that led to the failure have been viewed often enough without one."""
    if facts.sessions.starts.max(initial=0) < failure.last + quiet:
        return False
    times = np.concatenate([np.zeros(0, np.int64), *map(facts.view_times, pages)])
    before, since = int(np.sum(times <= failure.last)), int(np.sum(times > failure.last))
    rate = (failure.requests - 1) / max(before, failure.requests)
    return rate * since >= MISSED_FAILURES
