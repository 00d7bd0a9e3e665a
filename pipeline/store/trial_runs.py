"""Tells a run that tries out some flags from one whose flags are the store's usual settings.

Only the usual settings may rewrite what outlives a run: the daily totals and the link history.
"""

import json
from datetime import timedelta
from typing import Any

from pipeline.runtime.clock import utc_now
from pipeline.settings.combined import Settings
from pipeline.settings.loading import override
from pipeline.store.database import Connection, rows

# Flags that come again after this long, with no other run between, are a scheduler's.
NEXT_NIGHT = timedelta(hours=12)

RUNS = """
SELECT finished, settings, coalesce(flags, '{}') AS flags, coalesce(is_trial, false) AS is_trial
FROM runs LEFT JOIN run_flags USING (run_id) WHERE command = 'run' ORDER BY run_id DESC
"""


def analysis_flags(settings: Settings) -> dict[str, Any]:
    """As JSON gives them back."""
    return json.loads(json.dumps(settings.flagged("sessions", "mining", "advice")))


def is_trial(db: Connection, settings: Settings) -> bool:
    flags, runs = analysis_flags(settings), rows(db, RUNS)
    if not flags or not runs:
        return False
    precedents = [run for run in runs if not run["is_trial"]][:1]
    if utc_now() - runs[0]["finished"] >= NEXT_NIGHT:
        precedents.append(runs[0])
    return not any(flags.items() <= json.loads(run["settings"]).items() for run in precedents)


def with_usual_flags(db: Connection, settings: Settings) -> Settings:
    """For a command that analyses, but has no flags for it: those that decide what is counted."""
    usual = json.loads(next((run["flags"] for run in rows(db, RUNS) if not run["is_trial"]), "{}"))
    counting = vars(settings.sessions).keys()
    return override(settings, {key: value for key, value in usual.items() if key in counting})
