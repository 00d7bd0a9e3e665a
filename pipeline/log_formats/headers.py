"""Formats that name their own fields: W3C's `#Fields:` line, and the header of a CSV file."""

import csv
import re

from pipeline.log_formats import fields
from pipeline.log_formats.layouts import CELL, Layout, Step

W3C_HEADER = "#Fields:"
CLOUDFRONT = "CloudFront"
_SEPARATORS = {",": "CSV", "\t": "TSV", ";": "CSV", "|": "CSV"}
_HINTS: dict[tuple[int, ...], str] = {
    (fields.TIME, fields.DATE): "time timestamp datetime date when",
    (fields.URL, fields.REQUEST): "url uri path page",
    (fields.CLIENT,): "ip addr address client visitor user",
}
_OPTIONAL = (
    *(fields.IGNORED, fields.REFERRER, fields.AGENT, fields.QUERY),
    *(fields.DESTINATION, fields.PURPOSE, fields.CONTENT_TYPE, fields.SUBREQUEST),
)
_WORD = re.compile(r"[a-z]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
# JSON, a clock or an address: the piece of a line that a cut leaves is no header.
_DATA = re.compile(r'":|\d[:.]\d{1,3}[:.]\d')
_MAX_TITLE_LINES = 10
MAX_HEADER_LENGTH = 8192
_LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n|$)")


def header_layouts(header: str, chosen: dict[str, str]) -> tuple[Layout, ...]:
    """None when this is no header, or one without the fields that a page view needs."""
    if len(header) > MAX_HEADER_LENGTH:
        return ()
    if header.startswith(W3C_HEADER):
        return _w3c_layouts(header.removeprefix(W3C_HEADER).split(), chosen)
    return _table_layouts(header, chosen)


def header_text(line: bytes) -> str:
    """Tabs stay, since the first column may have no name."""
    return line[: MAX_HEADER_LENGTH + 1].decode("utf-8", "replace").strip(" \r\n\0")


def table_header(opening: bytes, chosen: dict[str, str]) -> tuple[str, int, int]:
    """A CSV file's header, and the bytes and lines up to its end. A title may stand above it."""
    for number, line in zip(range(1, _MAX_TITLE_LINES + 1), _LINE.finditer(opening), strict=False):
        text = header_text(line[0])
        if text.startswith((W3C_HEADER, "{")) or "HTTP/" in text:
            break
        if not _DATA.search(text) and header_layouts(text, chosen):
            return text, line.end(), number
    return "", 0, 0


def _w3c_layouts(names: list[str], chosen: dict[str, str]) -> tuple[Layout, ...]:
    found = fields.fields_named(names, chosen)
    if fields.missing_essentials(found):
        return ()
    name = CLOUDFRONT if "x-edge-location" in names else "W3C"
    return tuple(
        Layout(name, _cells(found, separator), len(found), always_utc="time-local" not in names)
        for separator in ("\t " if name == CLOUDFRONT else " \t")
    )


def _table_layouts(header: str, chosen: dict[str, str]) -> tuple[Layout, ...]:
    for separator, name in _SEPARATORS.items():
        if header.count(separator) < 2 or "\0" in header:
            continue
        names = next(csv.reader([header], delimiter=separator, skipinitialspace=True))
        found = fields.fields_named(names, chosen)
        if fields.CLIENT not in found:  # "host" is then the remote host, as in the common format.
            found = [fields.CLIENT if field == fields.HOST else field for field in found]
        _fill_by_hints(names, found)
        if not fields.missing_essentials(found):
            required = max(place for place, field in enumerate(found, 1) if field not in _OPTIONAL)
            return (Layout(name, _cells(found, separator), required),)
    return ()


def _fill_by_hints(names: list[str], found: list[int]) -> None:
    """People name columns freely: "Visit Time", "requested_url"."""
    words = [set(_WORD.findall(_CAMEL_HUMP.sub(" ", name).lower())) for name in names]
    for choices, hints in _HINTS.items():
        free = (place for place, field in enumerate(found) if field == fields.IGNORED)
        hinted = [
            place for place in free if words[place] & set(hints.split()) and len(words[place]) < 4
        ]
        if hinted and not set(choices) & set(found):
            found[hinted[0]] = choices[0]


def _cells(found: list[int], separator: str) -> tuple[Step, ...]:
    return tuple(Step(field, CELL, separator) for field in found)
