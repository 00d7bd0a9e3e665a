from dataclasses import dataclass

from pipeline.settings.fields import between, count_or, setting, time_zone

DEFAULT_STORE = "trodden-store"


@dataclass(frozen=True, kw_only=True)
class GeneralSettings:
    """Where things are, how long they are kept, and how much of the machine a run takes."""

    logs: tuple[str, ...] = setting(
        (), 'What `trodden run` reads when it is given no log, such as ["/var/log/nginx/access*"].'
    )
    store: str = setting(DEFAULT_STORE, "The store's folder. TRODDEN_STORE overrides it.")
    display_timezone: str = setting("UTC", "The time zone of days and times shown.", time_zone)
    keep_days: int | str = setting(
        "all",
        'How many days of page views to keep, counted back from the newest, or "all". '
        "The analysis window is always kept.",
        count_or("all"),
    )
    keep_runs: int | str = setting(
        14, 'How many runs keep their results, or "all".', count_or("all")
    )
    threads: int = setting(0, "How many threads to use; 0 means one for each core.", between(0))
    memory_mb: int = setting(
        512,
        "Memory for sorting and grouping, in MB. Past it, work spills to disk. "
        "Each 256 also allow a helper process for reading large logs.",
        between(128),
    )
    scheduler: str = setting(
        "", 'The address of a Dask scheduler, or "local" to start one. Empty runs without Dask.'
    )
