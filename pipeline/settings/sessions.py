from dataclasses import dataclass

from pipeline.settings.fields import between, count_or, one_of, setting


@dataclass(frozen=True, kw_only=True)
class SessionSettings:
    """Pages, visitors and sessions. A change applies at the next run, and needs no old logs."""

    days: int | str = setting(
        28, 'The analysis window, in days up to the newest page view, or "all".', count_or("all")
    )
    timeout: int = setting(
        300, "A longer gap, in seconds, starts a new session.", between(1, 86_400)
    )
    visitor: str = setting(
        "ip", 'What tells visitors apart: "ip" or "ip+agent".', one_of("ip", "ip+agent")
    )
    keep_bots: bool = setting(False, "Count crawlers as visitors.")
    hosts: tuple[str, ...] = setting(
        (), 'The sites to analyse, such as ["example.org"]. Empty means all, kept apart.'
    )
    exclude: tuple[str, ...] = setting((), 'Pages to leave out, such as ["/admin/*"].')
    group: tuple[str, ...] = setting(
        (), 'Patterns whose pages count as one page, such as ["/product/*"]. The first match wins.'
    )
    always_pages: tuple[str, ...] = setting(
        (), 'Pages that are never taken for API calls, feeds or frames, such as ["/api/*"].'
    )
    site_kind: str = setting(
        "auto",
        'How pages reach the browser: "plain", "prefetching" or "in-browser". "auto" detects it.',
        one_of("auto", "plain", "prefetching", "in-browser"),
    )
    fold_case: bool = setting(False, "Treat /About and /about as one page.")
    max_session_views: int = setting(
        5_000, "A session with more page views is left out, with a warning.", between(2, 100_000)
    )
    max_window_views: int = setting(
        50_000_000, "A window with more page views is shortened until they fit.", between(1)
    )
