"""The simulated sample site, as input for a run."""

from pathlib import Path

import sample_logs
from pipeline.settings.combined import Settings
from pipeline.settings.loading import override


def demo_settings(store: Path) -> Settings:
    """The defaults, whatever trodden.toml says, with the sample's logs and link list."""
    values = {"store": str(store), "logs": [str(sample_logs.LOGS)], "links": str(sample_logs.LINKS)}
    return override(Settings(), values)
