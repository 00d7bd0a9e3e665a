"""Picks the lines from which a format is inferred."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from pipeline.ingest.inference.records import cells_of
from pipeline.ingest.inference.values import STATUS
from pipeline.ingest.scanner.messages import has_request
from pipeline.log_formats import headers
from pipeline.log_formats.inferred import InferredFormat
from pipeline.settings.ingest import IngestSettings

SAMPLE_BYTES = 1 << 18
SAMPLE_LINES = 100
# A change of format shows in a log's last lines first, so those are always sampled.
_LAST_LINES = 3
_MAX_LINE_BYTES = 1 << 14
_DIGITS = b"0123456789"
_NO_BREAK_SPACE = re.compile(rb"\xc2\xa0|\xe2\x80\xaf")
_COLOUR = re.compile(rb"\x1b\[[\d;]*m")
_STANDARD_LINE = re.compile(
    rb"(?:[\w.-]+|[\da-f:.]+) - (?:-|[^ .]+) "
    rb'\[\d[^\]]+\] "(?:-|[A-Z]+ [^"]*)" (?:%b) (?:\d+|-)'
    rb'(?: "(?:-?|[a-z-]+://[^"]*)" "(?:-?|(?!http)[^"]*[/ ][^"]*)"(?: "-")?)?\r?' % STATUS.encode()
)


@dataclass(frozen=True)
class Sample:
    """Lines of a log, with all that bears on how they are read at present."""

    texts: list[str]
    header: str
    settings: IngestSettings
    known: InferredFormat
    is_named: bool  # by the user, and not just found in a folder

    @property
    def keys(self) -> dict[str, str]:
        return self.known.keys_under(self.settings.json_keys)

    def with_keys(self, keys: dict[str, str]) -> InferredFormat:
        """The known format with these `json_keys` too, but for those that the user has set."""
        merged = (dict(self.known.json_keys) | keys).items()
        own = tuple(pair for pair in merged if pair[0] not in self.settings.json_keys)
        return self.known._replace(json_keys=own)


class Header(NamedTuple):
    text: str
    end: int  # the offset after it


def is_standard(block: bytes) -> bool:
    """Whether a part of a log is in the common or combined format, with no field to spare.

    Most logs are, and for them this is all the work that inference does.
    """
    lines = block.split(b"\n")[:-1]
    spread = lines[:: len(lines) // SAMPLE_LINES + 1]
    others = sum(_STANDARD_LINE.fullmatch(line) is None for line in spread)
    return others * 10 < len(spread) and any(map(_STANDARD_LINE.fullmatch, lines[-_LAST_LINES:]))


def lines_of(block: bytes, header: str) -> tuple[list[str], str]:
    """About SAMPLE_LINES of a block's lines, in order, and the header that is in force for them.

    A last line without a line end may be cut short, so it is taken only if it is the only one.
    """
    # The scanner tidies each line in this way too.
    lines = _COLOUR.sub(b"", _NO_BREAK_SPACE.sub(b" ", block)).splitlines()
    kept: list[bytes] = []
    for line in (line.strip(b" \0").removeprefix(b"\xef\xbb\xbf") for line in lines):
        if line.startswith(headers.W3C_HEADER.encode()) and headers.header_text(line) != header:
            header, kept = headers.header_text(line), []
        elif line.strip(b",;\t") and not line.startswith(b"#") and len(line) <= _MAX_LINE_BYTES:
            kept.append(line)
    if len(kept) > 1 and not block.endswith((b"\n", b"\r")):
        kept.pop()
    return [line.decode("latin-1") for line in _thinned(kept)], header


def unknown_header(opening: bytes) -> Header | None:
    """Find a CSV header by its shape alone: the fullest row of words above the rows of data."""
    lines, end = opening[: 2 * _MAX_LINE_BYTES].splitlines(keepends=True), 0
    found: dict[Header, int] = {}
    for line, following in pairwise(lines[: headers.MAX_TITLE_LINES + 1]):
        text, end = headers.header_text(line), end + len(line)
        if text.lower().startswith(headers.NO_HEADER_AFTER) or has_request(line):
            break
        separator = max(headers.SEPARATORS, key=text.count)
        names, row = (cells_of(part, separator) for part in (text, headers.header_text(following)))
        if 3 <= len(names) <= len(row) and not headers.LOOKS_LIKE_DATA.search(text):
            found[Header(text, end)] = len(set(names) - {""})
    return max(found, key=found.__getitem__, default=None)


def _thinned(lines: list[bytes]) -> list[bytes]:
    """Prefer lines that differ by more than their numbers, so that health checks fill no sample."""
    if len(lines) <= SAMPLE_LINES:
        return lines
    varied = sorted({line.translate(None, _DIGITS): at for at, line in enumerate(lines)}.values())
    chosen = set(varied[:: len(varied) * 2 // SAMPLE_LINES + 1])
    chosen.update(range(0, len(lines), len(lines) // (SAMPLE_LINES - len(chosen)) + 1))
    chosen.update(range(len(lines) - _LAST_LINES, len(lines)))
    return [lines[at] for at in sorted(chosen)]
