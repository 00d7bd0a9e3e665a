"""Tells a trial run, which tries out some flags once, from a run with the usual settings.

A trial publishes its results, but leaves the daily totals and the link history as they are, because
those outlive the run. docs/nightly.md gives the rule.
"""

import json
from datetime import timedelta
from typing import Any

from pipeline.runtime.clock import utc_now
from pipeline.settings.combined import Settings
from pipeline.settings.loading import override
from pipeline.store.database import Connection, rows

# If the previous run had the same flags this long ago or more, they are taken for a cron job's.
NEXT_NIGHT = timedelta(hours=12)

RUNS = """
SELECT finished, settings, coalesce(flags, '{}') AS flags, coalesce(is_trial, false) AS is_trial
FROM runs LEFT JOIN run_flags USING (run_id) WHERE command = 'run' ORDER BY run_id DESC
"""


def analysis_flags(settings: Settings) -> dict[str, Any]:
    """The analysis settings that flags changed.

    They are passed through JSON, so that they compare equal to the stored settings of earlier runs.
    """
    return json.loads(json.dumps(settings.flagged("sessions", "mining", "advice")))


def is_trial(db: Connection, settings: Settings) -> bool:
    """Whether this run's flags change the analysis in a way that is not usual for the store.

    Flags are usual in the store's first run, if the last run that was no trial had the same values,
    or if the previous run had them at least `NEXT_NIGHT` ago.
    """
    flags, runs = analysis_flags(settings), rows(db, RUNS)
    if not flags or not runs:
        return False
    precedents = [run for run in runs if not run["is_trial"]][:1]
    if utc_now() - runs[0]["finished"] >= NEXT_NIGHT:
        precedents.append(runs[0])
    return not any(flags.items() <= json.loads(run["settings"]).items() for run in precedents)


def with_usual_flags(db: Connection, settings: Settings) -> Settings:
    """Apply the flags for session settings that the last run that was no trial had.

    This lets `reread`, `forget` and trial runs count the daily totals as the nightly run does.
    """
    usual = json.loads(next((run["flags"] for run in rows(db, RUNS) if not run["is_trial"]), "{}"))
    counting = vars(settings.sessions).keys()
    return override(settings, {key: value for key, value in usual.items() if key in counting})
