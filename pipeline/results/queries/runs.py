"""The analysed runs of a store."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from pipeline.store.database import rows
from pipeline.store.reading import Snapshot

Row = dict[str, Any]

RUNS = """
SELECT run_id, finished, window_start, window_end, lines, page_views, sessions, site, settings
FROM analyses JOIN runs USING (run_id) ORDER BY run_id DESC
"""


@dataclass(frozen=True)
class Run:
    """Times are UTC, as in the store. A run that found no page view has no window."""

    run_id: int
    finished: datetime
    window_start: datetime | None
    window_end: datetime | None
    lines: int
    page_views: int
    sessions: int
    site: str | None
    settings: dict[str, Any]

    @property
    def zone(self) -> str:
        return str(self.settings["display_timezone"])

    def local(self, moment: datetime) -> datetime:
        """A time of the store, on the clock of the run's display time zone."""
        return moment.replace(tzinfo=UTC).astimezone(ZoneInfo(self.zone)).replace(tzinfo=None)


def analysed_runs(snapshot: Snapshot) -> dict[int, Run]:
    """By run_id, newest first."""
    return {
        row["run_id"]: Run(**row | {"settings": json.loads(row["settings"])})
        for row in rows(snapshot.db, RUNS)
    }
