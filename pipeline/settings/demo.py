"""The settings that `trodden demo` runs with."""

from pathlib import Path

import sample_logs
from pipeline.settings.combined import Settings
from pipeline.settings.loading import override


def demo_settings(store: Path) -> Settings:
    """The defaults, with the sample site's logs and link list. trodden.toml is ignored."""
    values = {"store": str(store), "logs": [str(sample_logs.LOGS)], "links": str(sample_logs.LINKS)}
    return override(Settings(), values)
