"""Records the ingest settings that each log was read with, and warns when today's differ."""

import json
from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from pipeline.ingest.ledger.fingerprints import digest
from pipeline.log_formats.inferred import InferredFormat
from pipeline.runtime.progress import Notice
from pipeline.runtime.text import counted
from pipeline.settings.ingest import IngestSettings
from pipeline.store.database import Connection

# Stored as a setting's value if it changed between two runs that read parts of the same log.
_MIXED = None
_BY_FLAG, _INFERRED = "by_flag", "inferred"

# Only logs in the analysis window: older ones may be deleted, so their warning could never clear.
RECENT = """
SELECT settings, count(*), min(first_time), max(last_time) FROM sources
WHERE settings IS NOT NULL AND last_time >= (
    SELECT max(last_time) FROM sources WHERE last_time <= now()::TIMESTAMP + INTERVAL 2 DAYS
) - INTERVAL {days} DAYS
GROUP BY settings
"""


def settings_json(settings: IngestSettings, flags: Collection[str], key: bytes) -> str:
    """The settings as JSON for `sources.settings`, with the names of those that flags gave.

    The store may hold no address, so those of proxies are hashed.
    """
    values = asdict(settings)
    values["keep_query"] = sorted(set(settings.keep_query))
    values["trusted_proxies"] = sorted(
        digest(key, [net.encode()]) for net in settings.trusted_proxies
    )
    return json.dumps(values | {_BY_FLAG: sorted(values.keys() & set(flags))})


def with_inferred(settings: str, inferred: InferredFormat) -> str:
    """The JSON with what was inferred of one log's format, which stood in for settings."""
    return json.dumps(json.loads(settings) | {_INFERRED: inferred}) if any(inferred) else settings


def inferred_in(settings: str | None) -> InferredFormat:
    templates, keys, escaping = json.loads(settings or "{}").get(_INFERRED, InferredFormat())
    return InferredFormat(tuple(templates), tuple(map(tuple, keys)), escaping)


def merged_settings(earlier: str | None, now: str) -> str:
    """The JSON for a log that was begun under `earlier` and is continued under `now`."""
    values = json.loads(now)
    changed = _changed_keys(json.loads(earlier or now), values)
    return json.dumps(values | dict.fromkeys(changed, _MIXED))


def stale_settings_notice(db: Connection, now: str, days: int | str) -> Notice | None:
    """A warning if logs in the analysis window were read with other settings than `now`."""
    recent = db.execute(RECENT.format(days=days if isinstance(days, int) else 100_000)).fetchall()
    stale = [(_changed_keys(json.loads(then), json.loads(now)), *rest) for then, *rest in recent]
    if not (stale := [row for row in stale if row[0]]):
        return None
    keys, logs, firsts, lasts = zip(*stale, strict=True)
    names = ", ".join(f"`{key}`" for key in sorted(set().union(*keys)))
    return Notice(
        "read-with-other-settings",
        f"The stored lines of {counted(sum(logs), 'log')}, from {min(firsts):%Y-%m-%d} to "
        f"{max(lasts):%Y-%m-%d}, were read with other settings ({names}), and stay so.",
        "`trodden reread LOG...` reads them again under today's.",
    )


def _changed_keys(then: dict[str, Any], now: dict[str, Any]) -> set[str]:
    """The names of the settings whose values differ in a way that calls for a reread."""
    defaults = json.loads(settings_json(IngestSettings(), (), b""))
    changed = set()
    for name in defaults.keys() - {_BY_FLAG}:
        old, new = then.get(name, defaults[name]), now[name]
        # A flag that one log needed is not expected on every later command.
        is_only_omitted = name in then.get(_BY_FLAG, ()) and new == defaults[name]
        # Format 1 kept only the number of trusted proxies, and parameters as they were given.
        is_same = old == len(new) if isinstance(old, int) else _unordered(old) == new
        if not (is_same or is_only_omitted):
            changed.add(name)
    return changed


def _unordered(value: Any) -> Any:
    return sorted(set(value)) if isinstance(value, list) else value
