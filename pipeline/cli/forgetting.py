"""`trodden forget`: erases a visitor or some pages from a store."""

from pathlib import Path

import click

from pipeline.cli import options
from pipeline.cli.terminal import say
from pipeline.runtime.errors import UsageError
from pipeline.settings.loading import load_settings


@click.command()
@options.text("--visitor", "ADDRESS", "A client's address. May be repeated.", multiple=True)
@options.text("--page", "PATTERN", "Pages, as in '/reset/*'. May be repeated.", multiple=True)
@options.store
@options.config
def forget(
    visitor: tuple[str, ...], page: tuple[str, ...], store: str | None, config: Path | None
) -> None:
    """Erase a visitor or some pages from all of the store, and from every log read later."""
    if not any(text.strip() for text in (*visitor, *page)):
        raise UsageError("Say what to forget: --visitor ADDRESS or --page PATTERN.")
    patterns = [_normalised_pattern(pattern) for pattern in page]
    settings = load_settings(config, store=store)

    from pipeline.cli.progress import progress_reporter
    from pipeline.ingest.rows.clients import canonical_address
    from pipeline.ingest.rows.privacy import keyed_hashes
    from pipeline.job import run_job
    from pipeline.store.erasures import Erasures
    from pipeline.store.reading import require_store

    def erase(erasures: Erasures) -> Erasures:
        for hashed in keyed_hashes(list(map(canonical_address, visitor)), erasures.key).tolist():
            erasures = erasures.with_visitor(hashed)
        for pattern in patterns:
            erasures = erasures.with_pattern(pattern)
        return erasures

    require_store(Path(settings.general.store))
    with progress_reporter() as reporter:
        run_job([], settings, reporter, "forget", erase=erase)
    say("Erased, also from logs that are read later. Your logs, backups and exports are untouched.")


def _normalised_pattern(pattern: str) -> str:
    """Spell a --page pattern as the store spells pages, and refuse one that is too vague.

    It may have been pasted from a browser, with a scheme, percent escapes and a closing slash.
    """
    from pipeline.ingest.urls import site_of, split_url

    path, mark, query = pattern.partition("?")
    if not path.startswith(("/", "*")) and "/" not in path:
        raise UsageError(f"--page takes a path such as '/reset/*', not {pattern!r}.")
    if path.startswith(("/", "http://", "https://")):
        path = split_url(path)[1]
    elif not path.startswith("*"):
        site, _, rest = path.partition("/")
        path = site_of(site) + split_url(f"/{rest}")[1]
    if not path.strip("/*") and "*" in path and not query:
        raise UsageError(
            f"{pattern!r} would erase every page. To do that, delete the store's folder."
        )
    return path + mark + "&".join(sorted(query.split("&")))
