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

    def flat(self) -> dict[str, Any]:
        return {key: value for group in asdict(self).values() for key, value in group.items()}

    def storable(self) -> dict[str, Any]:
        """For the `runs` table, which holds no address: lists of them become counts."""
        flat = self.flat()
        return flat | {key: len(flat[key]) for key in ADDRESS_LISTS if key in flat}

    def groups(self) -> dict[str, Any]:
        return {group.name: getattr(self, group.name) for group in fields(self)}


def declared_settings() -> Iterator[tuple[str, Field[Any]]]:
    """Each setting, with the name of its group."""
    for name, group in Settings().groups().items():
        for declared in fields(group):
            yield name, declared
