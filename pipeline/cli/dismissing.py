"""`trodden dismiss`: stops a link from being advised, or allows it again."""

from pathlib import Path

import click

from pipeline.cli import options
from pipeline.cli.terminal import say
from pipeline.runtime.errors import TroddenError
from pipeline.settings.loading import load_settings

# The history is not enough, because a trial run's advice does not enter it.
ADVISED = """
SELECT source, target FROM link_history UNION SELECT source, target FROM recommendations
UNION SELECT source, target FROM template_links
"""


@click.command()
@click.argument("source", help="The page or page type that the link would be on.")
@click.argument("target", help="The page or page type that it would lead to.")
@options.store
@options.config
@options.switch("--undo", "Allow the link to be advised again.")
def dismiss(source: str, target: str, store: str | None, config: Path | None, undo: bool) -> None:
    """Stop advising one link."""
    from pipeline.ingest.urls import split_url
    from pipeline.store import dismissals
    from pipeline.store.reading import read_store

    folder = Path(load_settings(config, store=store).general.store)
    with read_store(folder) as snapshot:
        advised = snapshot.db.execute(ADVISED).fetchall()
    if (pages := (split_url(source)[1], split_url(target)[1])) in advised:
        source, target = (source, target) if (source, target) in advised else pages
    if not undo:
        if (source, target) not in advised:
            raise TroddenError(
                f"{source} → {target} was never advised. Spell both pages as in "
                "`trodden export recommendations` or `template-links`, and quote any *."
            )
        dismissals.dismiss(folder, source, target)
        say(f"Dismissed {source} → {target}. The next run gives its place to another link.")
    elif (source, target) in dismissals.dismissed(folder):
        dismissals.restore(folder, source, target)
        say(f"{source} → {target} may be advised again.")
    else:
        raise TroddenError(f"{source} → {target} is not dismissed. Check the spelling of both.")
