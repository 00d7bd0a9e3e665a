"""`trodden dismiss`: takes a link or another fix off the list, or allows it again."""

from pathlib import Path

import click

from pipeline.cli import options
from pipeline.cli.terminal import say
from pipeline.runtime.errors import TroddenError
from pipeline.settings.loading import load_settings

# Each way to name a fix, with the source under which it is dismissed. The histories are not enough,
# because a trial run's results do not enter them.
NAMES = """
WITH links AS (
    SELECT source, target FROM link_history UNION SELECT source, target FROM recommendations
    UNION SELECT source, target FROM template_links UNION SELECT source, target FROM broken_links
), others AS (
    SELECT kind, source, page, target FROM fixes
    UNION SELECT kind, source, page, target FROM fix_history
)
SELECT page, target, source FROM others WHERE page IS NOT NULL
UNION SELECT kind, target, kind FROM others
UNION SELECT source, target, source FROM links
ORDER BY ALL
"""


@click.command()
@click.argument("source", help="The page or page type to edit; or the fix's kind, such as orphan.")
@click.argument("target", help="The page or page type to link to, or the address at fault.")
@options.store
@options.config
@options.switch("--undo", "Allow it to be listed again.")
def dismiss(source: str, target: str, store: str | None, config: Path | None, undo: bool) -> None:
    """Stop advising one link, or listing one fix."""
    from pipeline.ingest.urls import split_url
    from pipeline.store import dismissals
    from pipeline.store.reading import read_store

    folder = Path(load_settings(config, store=store).general.store)
    with read_store(folder) as snapshot:
        names = snapshot.db.execute(NAMES).fetchall()
    page, target_page = split_url(source)[1], split_url(target)[1]
    spellings = (source, target), (page, target_page), (source, target_page)
    matches = ({(key, to) for on, to, key in names if (on, to) == pair} for pair in spellings)
    meant = next(filter(None, matches), set())
    if not undo:
        if not meant:
            raise TroddenError(
                f"{source} → {target} was never advised. Give the page and the target as "
                "`trodden export fixes` spells them, or else the kind and the target. Quote any *."
            )
        for pair in sorted(meant):
            dismissals.dismiss(folder, *pair)
            say(f"Dismissed {' → '.join(pair)}. The next run gives its place to another.")
    elif undone := dismissals.dismissed(folder) & (meant | {(source, target)}):
        for pair in sorted(undone):
            dismissals.restore(folder, *pair)
            say(f"{' → '.join(pair)} may be advised again.")
    else:
        raise TroddenError(f"{source} → {target} is not dismissed. Check the spelling of both.")
