"""Follows each advised link from run to run, in the table `link_history`."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from pipeline.advice.adoption import LinkUse, link_uses
from pipeline.advice.explanation import AdvisedLink
from pipeline.advice.navigation.links import NewLink, link_named
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.subpaths import Subpaths
from pipeline.advice.parameters import LONGEST_WAY
from pipeline.advice.times import days_covered
from pipeline.runtime.clock import to_datetime
from pipeline.sessions.model import Sessions
from pipeline.site.page_pairs import Link, contains, link_keys
from pipeline.store import dismissals, vocabulary
from pipeline.store.database import Connection, append, rows
from pipeline.store.writing import Transaction


class LinkRecord(NamedTuple):
    """A row of `link_history`. The files in store/schema/ explain the columns."""

    source: str
    target: str
    kind: str
    status: str
    first_seen: datetime
    last_advised: datetime
    forecast_clicks_per_day: float
    forecast_saved_per_day: float
    pages: list[str] | None = None
    adopted_at: datetime | None = None
    real_clicks: int = 0
    real_clicks_per_day: float = 0.0


class LinkHistory(NamedTuple):
    """Every link that was ever advised, and the links that the user has dismissed."""

    records: dict[Link, LinkRecord]
    dismissed: set[Link]


def read_history(transaction: Transaction) -> LinkHistory:
    stored = rows(transaction.db, "SELECT * FROM link_history")
    records = {(row["source"], row["target"]): LinkRecord(**row) for row in stored}
    return LinkHistory(records, dismissals.dismissed(transaction.folder))


def save_history(history: LinkHistory, db: Connection) -> None:
    db.execute("DELETE FROM link_history").fetchall()
    append(db, "link_history", [record._asdict() for _, record in sorted(history.records.items())])


def follow_up(history: LinkHistory, navigation: Navigation, window: Sessions) -> LinkHistory:
    """Each record with its clicks in this window, and its status if it is not advised again.

    `window` has all sessions, the doubtful ones too, and dates the run.
    """
    named = ((name, _link_of(record, navigation)) for name, record in history.records.items())
    links = {name: link for name, link in named if link}
    uses = dict(zip(links, link_uses(navigation, list(links.values())), strict=True))
    records = {}
    for name, record in history.records.items():
        clicks, since, is_declared = uses.get(name, LinkUse())
        adopted_at = record.adopted_at or since or (_end_of(window) if is_declared else None)
        otherwise = vocabulary.DISMISSED if name in history.dismissed else vocabulary.LAPSED
        days = days_covered(navigation.sessions, since=adopted_at) if clicks else 1
        records[name] = record._replace(
            status=vocabulary.ADOPTED if adopted_at else otherwise,
            adopted_at=adopted_at,
            real_clicks=clicks,
            real_clicks_per_day=clicks / days,
        )
    return LinkHistory(records, history.dismissed)


def settled_detours(history: LinkHistory, navigation: Navigation) -> list[Subpaths]:
    """The detours of the links that were dismissed or added, which no other link gets credit for.

    To dismiss a template link is not to dismiss each of its pairs, so those stay open.
    """
    links = [
        link_named(navigation.site, name, vocabulary.SHORTCUT) for name in sorted(history.dismissed)
    ]
    for record in history.records.values():
        keys = link_keys([(record.source, record.target)], navigation.site.ids)
        if record.adopted_at or contains(navigation.existing, keys).any():
            links.append(_link_of(record, navigation))
    span = max(LONGEST_WAY, navigation.lookahead)
    return [navigation.ways_of(link, navigation.at_any_pace, span) for link in links if link]


def with_advice(history: LinkHistory, advised: list[AdvisedLink], window: Sessions) -> LinkHistory:
    """The history with this run's advice in it."""
    records, now, days = dict(history.records), _end_of(window), days_covered(window)
    for row, _ in advised:
        known = records.get((row["source"], row["target"]))
        records[row["source"], row["target"]] = LinkRecord(
            source=row["source"],
            target=row["target"],
            kind=row["kind"],
            status=vocabulary.STANDING if known else vocabulary.NEW,
            first_seen=known.first_seen if known else now,
            last_advised=now,
            forecast_clicks_per_day=row["sessions"] / days,
            forecast_saved_per_day=row["clicks_per_day"],
            pages=[source for source, _ in row["pairs"]] if "pairs" in row else None,
        )
    return LinkHistory(records, history.dismissed)


def _link_of(record: LinkRecord, navigation: Navigation) -> NewLink | None:
    """The link that a record stands for, unless this window has none of its pages."""
    ids = navigation.site.ids
    link = link_named(navigation.site, (record.source, record.target), record.kind)
    if link and record.pages:
        link = link.on_pages(np.isin(link.sources, [ids.get(page, -1) for page in record.pages]))
    return link if link and len(link.sources) else None


def _end_of(window: Sessions) -> datetime:
    return to_datetime(window.starts.max(initial=0))
