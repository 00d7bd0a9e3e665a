"""All the groups of settings together. Their keys share one flat trodden.toml."""

from collections.abc import Iterator
from dataclasses import Field, asdict, dataclass, field, fields
from typing import Any

from pipeline.settings.advice import AdviceSettings
from pipeline.settings.crawl import CrawlSettings, without_password
from pipeline.settings.general import GeneralSettings
from pipeline.settings.ingest import IngestSettings
from pipeline.settings.mining import MiningSettings
from pipeline.settings.sessions import SessionSettings


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All the settings of one command, by group."""

    general: GeneralSettings = field(default_factory=GeneralSettings)
    ingest: IngestSettings = field(default_factory=IngestSettings)
    sessions: SessionSettings = field(default_factory=SessionSettings)
    mining: MiningSettings = field(default_factory=MiningSettings)
    advice: AdviceSettings = field(default_factory=AdviceSettings)
    crawl: CrawlSettings = field(default_factory=CrawlSettings)
    # The settings from the file and the environment, before flags overrode them.
    configured: "Settings | None" = field(default=None, compare=False, repr=False)

    def flat(self) -> dict[str, Any]:
        """Every setting's value, keyed as in trodden.toml."""
        groups = map(asdict, self.groups().values())
        return {key: value for group in groups for key, value in group.items()}

    def without_flags(self) -> "Settings":
        return self.configured or self

    def flagged(self, *groups: str) -> dict[str, Any]:
        """The settings of these groups to which flags gave another value."""
        before = self.without_flags().flat()
        chosen = (asdict(getattr(self, group)) for group in groups)
        return {key: value for own in chosen for key, value in own.items() if value != before[key]}

    def storable(self) -> dict[str, Any]:
        """The settings for the `runs` table, which holds no password and no client's address."""
        proxies, site_url = len(self.ingest.trusted_proxies), without_password(self.crawl.site_url)
        return self.flat() | {"trusted_proxies": proxies, "site_url": site_url}

    def groups(self) -> dict[str, Any]:
        """The groups by name, which leaves out `configured`."""
        return {group.name: getattr(self, group.name) for group in fields(self) if group.compare}


def declared_settings() -> Iterator[tuple[str, Field[Any]]]:
    """Yield the group's name and the dataclass field of every setting."""
    for name, group in Settings().groups().items():
        for declared in fields(group):
            yield name, declared
