"""Follows each advised link from run to run, in the table `link_history`."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from pipeline.advice.explanation import Recommendation
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.times import days_covered, time_of_step
from pipeline.runtime.clock import to_datetime
from pipeline.sessions.model import Sessions
from pipeline.site.page_pairs import Link, contains, link_keys
from pipeline.store import dismissals, vocabulary
from pipeline.store.database import Connection, append, rows
from pipeline.store.writing import Transaction


class LinkRecord(NamedTuple):
    """A row of `link_history`. store/schema/advice.sql explains the columns."""

    source: str
    target: str
    kind: str
    status: str
    first_seen: datetime
    last_advised: datetime
    forecast_clicks_per_day: float
    forecast_saved_per_day: float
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


def follow_up(
    history: LinkHistory, advised: list[Recommendation], navigation: Navigation, window: Sessions
) -> LinkHistory:
    """The history after this run: real clicks on earlier advice counted, and `advised` added.

    `window` has all sessions, the doubtful ones too, and dates the run.
    """
    records = _with_real_clicks(history, navigation)
    now, days = to_datetime(window.starts.max(initial=0)), days_covered(window)
    for link in advised:
        known = records.get((link.source, link.target))
        records[link.source, link.target] = LinkRecord(
            source=link.source,
            target=link.target,
            kind=link.kind,
            status=vocabulary.STANDING if known else vocabulary.NEW,
            first_seen=known.first_seen if known else now,
            last_advised=now,
            forecast_clicks_per_day=link.sessions / days,
            forecast_saved_per_day=link.clicks_per_day,
        )
    return LinkHistory(records, history.dismissed)


def _with_real_clicks(history: LinkHistory, navigation: Navigation) -> dict[Link, LinkRecord]:
    """Each record with its clicks in this window, and its status if it is not advised again."""
    sessions, ids, clicks = navigation.sessions, navigation.site.ids, navigation.clicks
    steps = np.flatnonzero(contains(np.sort(link_keys(history.records, ids)), clicks.keys))
    clicked = clicks.keys[steps]
    records = {}
    for link, record in history.records.items():
        its_steps = steps[contains(link_keys([link], ids), clicked)]
        adopted_at, days = record.adopted_at, 1.0
        if len(its_steps):
            adopted_at = adopted_at or time_of_step(sessions, its_steps[0])
            days = days_covered(sessions, since=adopted_at)
        otherwise = vocabulary.DISMISSED if link in history.dismissed else vocabulary.LAPSED
        records[link] = record._replace(
            status=vocabulary.ADOPTED if adopted_at else otherwise,
            adopted_at=adopted_at,
            real_clicks=len(its_steps),
            real_clicks_per_day=len(its_steps) / days,
        )
    return records
