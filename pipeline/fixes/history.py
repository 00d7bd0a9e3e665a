"""Follows each fix from run to run, in the table `fix_history`."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from pipeline.fixes.facts import SiteFacts
from pipeline.fixes.hidden_pages import DEEP, SiteStructure
from pipeline.fixes.mending import is_over, is_unlinked_since
from pipeline.fixes.model import Fix, FixKey
from pipeline.sessions.model import FailureKind
from pipeline.store import vocabulary
from pipeline.store.database import Connection, append, rows

KEPT = timedelta(days=365)
_FAILURE_KINDS = {
    vocabulary.BROKEN_LINK: (FailureKind.LINK, FailureKind.FILE),
    vocabulary.REDIRECTED_LINK: (FailureKind.REDIRECT,),
    vocabulary.MISSING_PAGE: (FailureKind.ARRIVAL,),
    vocabulary.SERVER_ERROR: (FailureKind.ERROR,),
}


class FixRecord(NamedTuple):
    """A row of `fix_history`."""

    kind: str
    source: str
    page: str | None
    target: str
    visitors: int
    status: str
    first_seen: datetime
    last_seen: datetime
    fixed_at: datetime | None = None
    fixed_in_run: int | None = None


FixHistory = dict[FixKey, FixRecord]


def read_fix_history(db: Connection) -> FixHistory:
    records = (FixRecord(**row) for row in rows(db, "FROM fix_history"))
    return {(record.kind, record.source, record.target): record for record in records}


def save_fix_history(history: FixHistory, db: Connection, run_id: int) -> None:
    db.execute("DELETE FROM fix_history").fetchall()
    stamped = [
        record._replace(fixed_in_run=record.fixed_in_run or run_id) if record.fixed_at else record
        for _, record in sorted(history.items())
    ]
    append(db, "fix_history", [record._asdict() for record in stamped])


def with_listed(history: FixHistory, listed: Iterable[Fix], now: datetime) -> FixHistory:
    """The history with this run's fixes in it. One that had been fixed is new again."""
    records = dict(history)
    for fix in listed:
        known = records.get(fix.key)
        since = known.first_seen if known and not known.fixed_at else None
        status = vocabulary.STANDING if since else vocabulary.NEW
        records[fix.key] = FixRecord(
            fix.kind, fix.source, fix.page, fix.target, fix.visitors, status, since or now, now
        )
    return records


def follow_up(
    history: FixHistory,
    found: list[Fix],
    facts: SiteFacts,
    structure: SiteStructure | None,
    now: datetime,
) -> FixHistory:
    """Each record with its status if it is not listed again. `found` has the unlisted fixes too."""
    keys = {fix.key for fix in found}
    # A link on many pages is one fix, which becomes several when few of them are left.
    targets = {(fix.kind, fix.target) for fix in found}
    records = {}
    for key, record in history.items():
        is_shared = (
            record.source == record.kind or (record.kind, record.kind, record.target) in keys
        )
        remains = key in keys or (is_shared and (record.kind, record.target) in targets)
        if not record.fixed_at and not remains and _is_fixed(record, facts, structure):
            record = record._replace(fixed_at=now)
        if now - record.last_seen < KEPT:
            records[key] = record._replace(
                status=vocabulary.FIXED if record.fixed_at else vocabulary.LAPSED
            )
    return records


def _is_fixed(record: FixRecord, facts: SiteFacts, structure: SiteStructure | None) -> bool:
    """Whether something shows it. A fix that has merely left the window is not fixed."""
    kind, page, target, crawled = record.kind, record.page or "", record.target, facts.crawled
    if kind == vocabulary.ORPHAN:
        return bool(structure and structure.depth_of(target) is not None)
    if kind == vocabulary.DEEP_PAGE:
        return bool(structure and (structure.depth_of(target) or DEEP) < DEEP)
    if kind == vocabulary.MENTION:
        return bool(crawled and target in crawled.targets.get(page, ()))
    for failures in map(facts.failures.__getitem__, _FAILURE_KINDS[kind]):
        if failure := failures.get(target):
            return is_over(failure, facts) or is_unlinked_since(failure, page, facts)
    if crawled and page in crawled.pages:
        links = [
            link
            for link in crawled.links[page]
            if target in (crawled.names[link.address], link.address)
        ]
        ends = [crawled.destination(link.address) for link in links]
        return all(
            end.works and not (kind == vocabulary.REDIRECTED_LINK and end.redirects) for end in ends
        )
    found = crawled.by_name.get(target, crawled.destination(target)) if crawled else None
    is_viewed = kind != vocabulary.REDIRECTED_LINK and facts.is_viewed_since(
        target, record.last_seen
    )
    return bool(found and found.works) or is_viewed
