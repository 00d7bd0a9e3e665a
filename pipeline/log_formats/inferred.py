"""What was inferred of one log's format, in the terms of the settings that could have said it."""

from typing import NamedTuple

from pipeline.log_formats.layouts import LineLayout
from pipeline.log_formats.templates import layouts_of

INFERRED = "inferred"


class InferredFormat(NamedTuple):
    """The result of `pipeline.ingest.inference`, which is empty if the known formats suffice.

    `templates` are values for `log_format`, the newest first. `json_keys` are that setting's
    pairs, and `escaping` is as in a layout, for lines of JSON.
    """

    templates: tuple[str, ...] = ()
    json_keys: tuple[tuple[str, str], ...] = ()
    escaping: str = ""

    @property
    def layouts(self) -> tuple[LineLayout, ...]:
        return tuple(layout for text in self.templates for layout in layouts_of(text, INFERRED))

    def keys_under(self, user_names: dict[str, str]) -> dict[str, str]:
        """The inferred keys, overruled by the `json_keys` setting."""
        return dict(self.json_keys) | user_names
