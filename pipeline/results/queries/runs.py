"""Lists the runs of a store that have results."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from pipeline.store.database import rows
from pipeline.store.reading import Snapshot

RUNS = """
SELECT run_id, finished, window_start, window_end, lines, sessions, site, settings
FROM analyses JOIN runs USING (run_id) ORDER BY run_id DESC
"""


@dataclass(frozen=True)
class AnalysedRun:
    """A run with results. Times are UTC. A run that found no page view has no window."""

    run_id: int
    finished: datetime
    window_start: datetime | None
    window_end: datetime | None
    lines: int
    sessions: int
    site: str | None
    settings: dict[str, Any]

    @property
    def zone(self) -> str:
        return str(self.settings["display_timezone"])

    def local_time(self, utc_time: datetime) -> datetime:
        """Convert a time from the store to the run's display time zone. Both are naive."""
        return utc_time.replace(tzinfo=UTC).astimezone(ZoneInfo(self.zone)).replace(tzinfo=None)


def analysed_runs(snapshot: Snapshot) -> dict[int, AnalysedRun]:
    """The runs that have results, by run_id, newest first."""
    return {
        row["run_id"]: AnalysedRun(**row | {"settings": json.loads(row["settings"])})
        for row in rows(snapshot.db, RUNS)
    }
