"""All the groups of settings together. Their keys share one flat trodden.toml."""

from collections.abc import Iterator
from dataclasses import Field, asdict, dataclass, field, fields
from typing import Any

from pipeline.settings.advice import AdviceSettings
from pipeline.settings.general import GeneralSettings
from pipeline.settings.ingest import IngestSettings
from pipeline.settings.mining import MiningSettings
from pipeline.settings.sessions import SessionSettings

ADDRESS_LISTS = ("trusted_proxies",)


@dataclass(frozen=True, kw_only=True)
class Settings:
    general: GeneralSettings = field(default_factory=GeneralSettings)
    ingest: IngestSettings = field(default_factory=IngestSettings)
    sessions: SessionSettings = field(default_factory=SessionSettings)
    mining: MiningSettings = field(default_factory=MiningSettings)
    advice: AdviceSettings = field(default_factory=AdviceSettings)
    # What the file and the environment said, before any flag.
    configured: "Settings | None" = field(default=None, compare=False, repr=False)

    def flat(self) -> dict[str, Any]:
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
        """For the `runs` table, which holds no address: lists of them become counts."""
        flat = self.flat()
        return flat | {key: len(flat[key]) for key in ADDRESS_LISTS if key in flat}

    def groups(self) -> dict[str, Any]:
        return {group.name: getattr(self, group.name) for group in fields(self) if group.compare}


def declared_settings() -> Iterator[tuple[str, Field[Any]]]:
    """Each setting, with the name of its group."""
    for name, group in Settings().groups().items():
        for declared in fields(group):
            yield name, declared
