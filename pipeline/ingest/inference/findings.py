"""The result of inference, and the words in which the user is told of it."""

import json
from collections.abc import Collection
from dataclasses import dataclass, field

from pipeline.ingest.inference.choosing import FIELD_TITLES
from pipeline.ingest.inference.trial import TriedLine
from pipeline.ingest.scanner.parsing import JSON
from pipeline.log_formats import fields
from pipeline.log_formats.builtin import COMMON
from pipeline.log_formats.inferred import INFERRED, InferredFormat

SET_A_FORMAT = (
    "If it is an access log, set log_format to the server's LogFormat or log_format string, or "
    "json_keys to its keys; `trodden check` shows how it is then read."
)
_FORMAT_TITLES = {
    COMMON.name: "the common or combined format",
    INFERRED: "its earlier lines",
    JSON: "JSON with the usual keys",
}


@dataclass(frozen=True)
class Findings:
    """What inference makes of a log.

    `remarks` are sentences on what was inferred or assumed, and `doubts` on what could be
    otherwise. If no line can be read, `cause` finishes "is not an access log: ...".
    """

    format: InferredFormat = field(default_factory=InferredFormat)
    remarks: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    cause: str = ""
    cure: str = SET_A_FORMAT


def settings_lines(inferred: InferredFormat) -> list[str]:
    """The lines of trodden.toml that say the same as the inferred format."""
    lines = [f"log_format = {_toml_string(template)}" for template in inferred.templates]
    pairs = ", ".join(f"{key} = {_toml_string(name)}" for key, name in inferred.json_keys)
    return lines + ([f"json_keys = {{ {pairs} }}"] if pairs else [])


def amendment(format_name: str, changed: Collection[int]) -> str:
    """Say which fields are read from another place than the format of this name has them."""
    titles = [title for number, title in FIELD_TITLES.items() if number in changed] or ["headers"]
    listed = " and ".join(filter(None, (", ".join(titles[:-1]), titles[-1])))
    looks = _FORMAT_TITLES.get(format_name, format_name)
    return f"It looks like {looks}, but its {listed} would then be missed or misread."


def assumptions(lines: list[TriedLine], zone: str) -> list[str]:
    """Say what is assumed for the fields that none of the lines has."""
    read = [line for line in lines if line.is_read]
    present = {number for line in read for number in line.cells}
    if any(" " in (line.value(fields.REQUEST) or line.value(fields.URL) or "") for line in read):
        present.add(fields.METHOD)
    assumed = {
        fields.METHOD: "No method was found, so every line counts as a GET.",
        fields.STATUS: "No status was found, so every line counts as answered with 200.",
        fields.AGENT: "No user agent was found, so crawlers are known only by their behaviour.",
    }
    said = [text for number, text in assumed.items() if number not in present]
    if any(line.is_local for line in read):
        said.append(f"Its times have no offset, and are taken as {zone}; log_timezone sets that.")
    return said


def _toml_string(text: str) -> str:
    if text.isprintable() and '"' in text and "'" not in text:
        return f"'{text}'"
    return json.dumps(text, ensure_ascii=not text.isprintable())
