"""Follows each advised link from night to night, in the table `link_history`."""

from datetime import datetime
from typing import Any

import numpy as np

from pipeline.advice.times import days_covered, time_of_step
from pipeline.sessions.model import Sessions
from pipeline.site.clicked_links import Clicks
from pipeline.site.model import Link, Site
from pipeline.site.page_pairs import contains, pair_keys
from pipeline.store import vocabulary
from pipeline.store.database import Connection, append, rows


class History:
    def __init__(self, db: Connection) -> None:
        self._db = db
        stored = rows(db, "SELECT * FROM link_history")
        self._links = {(row["source"], row["target"]): row for row in stored}

    def note_clicks(self, sessions: Sessions, site: Site, clicks: Clicks) -> set[Link]:
        """Returns the advised links that are now on the site: clicked, or declared."""
        keys = {
            link: int(pair_keys(*pair)) for link in self._links for pair in site.id_pairs([link])
        }
        steps = np.flatnonzero(contains(np.array(sorted(keys.values()), np.int64), clicks.keys))
        clicked = clicks.keys[steps]
        for link, row in self._links.items():
            its_steps = steps[clicked == keys[link]] if link in keys else steps[:0]
            if len(its_steps) and not row["adopted_at"]:
                row["adopted_at"] = time_of_step(sessions, its_steps[0])
            row["real_clicks"] = len(its_steps)
            days = days_covered(sessions, row["adopted_at"]) if len(its_steps) else 1
            row["real_clicks_per_day"] = len(its_steps) / days
        declared = set(site.declared[np.isin(site.declared, list(keys.values()))].tolist())
        on_site = declared.union(clicked.tolist())
        return {link for link, key in keys.items() if key in on_site}

    def note_advice(
        self, advised: list[dict[str, Any]], dismissed: set[Link], now: datetime, days: float
    ) -> None:
        """Updates every status, and gives the advised rows their `status` and `first_seen`."""
        for link, row in self._links.items():
            undecided = vocabulary.DISMISSED if link in dismissed else vocabulary.LAPSED
            row["status"] = vocabulary.ADOPTED if row["adopted_at"] else undecided
        for advice in advised:
            link = (advice["source"], advice["target"])
            known = self._links.get(link)
            advice["status"] = vocabulary.STANDING if known else vocabulary.NEW
            advice["first_seen"] = known["first_seen"] if known else now
            kept = {
                key: advice[key] for key in ("source", "target", "kind", "status", "first_seen")
            }
            self._links[link] = kept | {
                "last_advised": now,
                "forecast_clicks_per_day": advice["sessions"] / days,
                "forecast_saved_per_day": advice["clicks_per_day"],
                "adopted_at": None,
                "real_clicks": 0,
                "real_clicks_per_day": 0.0,
            }

    def save(self) -> None:
        self._db.execute("DELETE FROM link_history").fetchall()
        append(self._db, "link_history", [self._links[link] for link in sorted(self._links)])
