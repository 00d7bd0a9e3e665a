"""The commented trodden.toml that `trodden init` writes."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from pipeline.settings.combined import Settings

HEADER = """\
## Trodden's settings. Each is shown with its default: remove the # before one to change it.
## Flags override this file. Paths are relative to it."""


def toml_value(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def settings_template(logs: Sequence[str] = ()) -> str:
    """The file's text: every setting commented out at its default, and `logs` if given."""
    paragraphs = [HEADER]
    for group in Settings().groups().values():
        paragraphs.append(f"{'#' * 100}\n{_comment(group.__doc__)}")
        for field in fields(group):
            line = f"# {field.name} = {toml_value(getattr(group, field.name))}"
            if field.name == "logs" and logs:
                line = f"logs = {toml_value(list(logs))}"
            paragraphs.append(f"{_comment(field.metadata['help'])}\n{line}")
    return "\n\n".join(paragraphs) + "\n"


def _comment(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="## ", subsequent_indent="## ")
