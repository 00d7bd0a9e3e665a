"""Makes layouts for logs that name their own fields, in a W3C `#Fields:` line or a CSV header.

Throughout, `user_names` is the `json_keys` setting.
"""

import csv
import re

from pipeline.log_formats import fields
from pipeline.log_formats.layouts import (
    CELL,
    ENCODED_TWICE,
    PLUS_FOR_SPACE,
    LayoutStep,
    LineLayout,
)

W3C_HEADER = "#Fields:"
_CLOUDFRONT_NAMES = ("xedge", "xhostheader", "distributionid", "timestampms")
_IIS_NAMES = ("scwin32status", "scsubstatus", "ssitename", "scomputername", "sport")
SEPARATORS = {",": "CSV", "\t": "TSV", ";": "CSV", "|": "CSV"}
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
# JSON, a time or an address. A file may start in the middle of a line, which is not a header.
LOOKS_LIKE_DATA = re.compile(r'":|\d[:.]\d{1,3}[:.]\d|\d{9}')
NO_HEADER_AFTER = ("#fields", "{")
MAX_TITLE_LINES = 10
MAX_HEADER_LENGTH = 8192
_LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n|$)")


def header_layouts(header: str, user_names: dict[str, str]) -> tuple[LineLayout, ...]:
    """The layouts to try on the lines under a header.

    There are none if the text is not a header, or if it lacks a field that a page view needs.
    """
    if len(header) > MAX_HEADER_LENGTH:
        return ()
    if header.startswith(W3C_HEADER):
        return _w3c_layouts(header.removeprefix(W3C_HEADER).split(), user_names)
    return _table_layouts(header, user_names)


def header_text(line: bytes) -> str:
    """Decode and trim a header line. Tabs stay, since the first column may have no name."""
    text = line[: MAX_HEADER_LENGTH + 1].decode("utf-8", "replace")
    return text.replace("\xa0", " ").strip(" \r\n\0")


def escaping_of(names: list[str]) -> str:
    """How the server escapes URLs, if the names of a log's columns or keys give it away."""
    normalised = set(map(fields.normalised_name, names))
    if "csuristem" not in normalised:
        return ""
    if normalised.intersection(_IIS_NAMES):
        return PLUS_FOR_SPACE
    return ENCODED_TWICE if any(name.startswith(_CLOUDFRONT_NAMES) for name in normalised) else ""


def table_header(opening: bytes, user_names: dict[str, str]) -> tuple[str, int, int]:
    """Find a CSV header in a file's first bytes. A few title lines may come before it.

    Returns its text, the offset of its end, and its line number; or ("", 0, 0) if there is none.
    """
    for number, line in zip(range(1, MAX_TITLE_LINES + 1), _LINE.finditer(opening), strict=False):
        text = header_text(line[0])
        if text.lower().startswith(NO_HEADER_AFTER) or "HTTP/" in text:
            break
        if not LOOKS_LIKE_DATA.search(text) and header_layouts(text, user_names):
            return text, line.end(), number
    return "", 0, 0


def _w3c_layouts(names: list[str], user_names: dict[str, str]) -> tuple[LineLayout, ...]:
    """A layout for spaces and one for tabs as the separator, the likelier one first."""
    found = fields.fields_for_names(names, user_names)
    if fields.missing_essentials(found):
        return ()
    escaping, is_utc = escaping_of(names), "time-local" not in names
    name, separators = ("CloudFront", "\t ") if escaping == ENCODED_TWICE else ("W3C", " \t")
    return tuple(
        LineLayout(name, _steps(found, separator), len(found), is_utc, escaping=escaping)
        for separator in separators
    )


def _table_layouts(header: str, user_names: dict[str, str]) -> tuple[LineLayout, ...]:
    """The layout for the first separator that splits a header into usable columns, if any."""
    for separator, name in SEPARATORS.items():
        if header.count(separator) < 2 or "\0" in header:
            continue
        names = next(csv.reader([header], delimiter=separator, skipinitialspace=True))
        found = fields.fields_for_names(names, user_names)
        if fields.CLIENT not in found:  # "host" is then the remote host, as in the common format.
            found = [fields.CLIENT if field == fields.HOST else field for field in found]
        _guess_missing_fields(names, found)
        if not fields.missing_essentials(found):
            required = max(place for place, field in enumerate(found, 1) if field not in _OPTIONAL)
            steps = _steps(found, separator)
            return (LineLayout(name, steps, required, escaping=escaping_of(names)),)
    return ()


def _guess_missing_fields(names: list[str], found: list[int]) -> None:
    """Fill in essential fields that `found` lacks, from words in the other columns' names.

    People name columns freely, as in "Visit Time" or "requested_url".
    """
    words = [set(_WORD.findall(_CAMEL_HUMP.sub(" ", name).lower())) for name in names]
    for choices, hints in _HINTS.items():
        free = (place for place, field in enumerate(found) if field == fields.IGNORED)
        hinted = [
            place for place in free if words[place] & set(hints.split()) and len(words[place]) < 4
        ]
        if hinted and not set(choices) & set(found):
            found[hinted[0]] = choices[0]


def _steps(found: list[int], separator: str) -> tuple[LayoutStep, ...]:
    return tuple(LayoutStep(field, CELL, separator) for field in found)
