"""The settings that `trodden demo` runs with."""

from pathlib import Path

import sample_logs
from pipeline.settings.combined import Settings
from pipeline.settings.loading import override


def demo_settings(store: Path) -> Settings:
    """The defaults, with the sample site's logs and pages. trodden.toml is ignored."""
    sample = {"logs": [str(sample_logs.LOGS)], "site_root": str(sample_logs.HTML)}
    return override(Settings(), sample | {"store": str(store)})
