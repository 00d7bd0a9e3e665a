from dataclasses import dataclass

from pipeline.settings.fields import setting


@dataclass(frozen=True, kw_only=True)
class AdviceSettings:
    """Choosing the links to add."""

    links: str = setting("", "A CSV file of the site's links: source,target.")
    site_root: str = setting("", "A folder of the site's HTML files, to learn its links from.")
