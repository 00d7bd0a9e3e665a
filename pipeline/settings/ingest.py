from dataclasses import dataclass

from pipeline.settings.fields import setting, time_zone


@dataclass(frozen=True, kw_only=True)
class IngestSettings:
    """Reading logs. A change applies to the lines that are read after it."""

    log_timezone: str = setting("UTC", "The time zone of logs that name none.", time_zone)
    keep_query: tuple[str, ...] = setting(
        (), 'Query parameters that are part of a page\'s name, such as ["p", "id"].'
    )
