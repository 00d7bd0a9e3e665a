"""Detects each line's format, by trying the formats in turn on the lines that none has matched."""

import numpy as np

from pipeline.ingest.limits import MAX_JSON_DEPTH
from pipeline.ingest.scanner.ascii import OPEN_BRACE
from pipeline.ingest.scanner.buffers import Bytes
from pipeline.ingest.scanner.compiled_formats import ASSUMED_STATUS, CompiledFormats, CompiledLayout
from pipeline.ingest.scanner.json_lines import match_embedded_json, match_json
from pipeline.ingest.scanner.lines import Lines
from pipeline.ingest.scanner.messages import is_message
from pipeline.ingest.scanner.outcomes import MESSAGE, NO_URL, TOO_DEEP, UNKNOWN_FORMAT
from pipeline.ingest.scanner.request_fields import accept_lines
from pipeline.ingest.scanner.text_lines import match_layout
from pipeline.ingest.scanner.times import PARTS, read_times
from pipeline.ingest.scanner.wrappers import sniff_lines, unwrap_lines
from pipeline.log_formats.builtin import COMMON
from pipeline.log_formats.fields import FIELD_COUNT
from pipeline.log_formats.layouts import LineLayout

JSON = "JSON"
MAX_WRAPPERS = 3


def numbered_layouts(formats: CompiledFormats) -> list[LineLayout]:
    """The formats, indexed by a line's `layout`. The first has no steps, and stands for JSON."""
    json = LineLayout(JSON, (), 0, escaping=formats.json_escaping)
    return [json, *(compiled.layout for compiled in formats.own_layouts + formats.built_in)]


def parse_lines(data: Bytes, lines: Lines, formats: CompiledFormats) -> None:
    """Parse the pending lines. Each one's outcome becomes PARSED, or the reason to reject it.

    JSON is tried first, and may wrap another line. Then come the layouts from the settings, from
    inference and from the header, and last the built-in ones. If one of the former is or holds
    JSON, they go before all.
    """
    _try_formats(data, lines, formats)
    outcomes = lines["outcome"]
    unread = np.flatnonzero((outcomes >= UNKNOWN_FORMAT) & (outcomes <= NO_URL))
    spans = zip(lines["outer"][unread].tolist(), lines["end"][unread].tolist(), strict=True)
    outcomes[unread[[is_message(data[start:end].tobytes()) for start, end in spans]]] = MESSAGE


def _try_formats(data: Bytes, lines: Lines, formats: CompiledFormats) -> None:
    parser = _LineParser(data, lines, formats)
    for _ in range(MAX_WRAPPERS):
        may_be_wrapped, has_json = sniff_lines(data, lines)
        if may_be_wrapped:
            unwrap_lines(data, lines)
            _, has_json = sniff_lines(data, lines)
        if formats.has_json_template and parser.try_own_layouts():
            return
        if not (has_json and parser.try_json()):
            break
    if not (parser.try_own_layouts() or parser.try_built_in()):
        parser.reject_pending()


class _LineParser:
    """Tries formats on a table of lines, and keeps each line's most specific fault."""

    def __init__(self, data: Bytes, lines: Lines, formats: CompiledFormats) -> None:
        self._data, self._lines, self._formats = data, lines, formats
        self._faults = np.full(len(lines), UNKNOWN_FORMAT, np.uint8)
        self._is_settled = False
        self._json_scratch = np.zeros(MAX_JSON_DEPTH, np.int64), np.zeros(FIELD_COUNT, np.int64)

    def try_own_layouts(self) -> bool:
        """Try the layouts that are not built in. Returns whether no line is left pending."""
        own = list(enumerate(self._formats.own_layouts, 1))
        if self._is_settled or not own:
            return self._is_settled
        # What looked like a wrapper may be the start of the format itself.
        starts, outers = self._lines["start"].copy(), self._lines["outer"]
        origins = [starts, outers] if (starts != outers).any() else [starts]
        for number, compiled in own:
            for start in origins[::-1] if compiled.skips_to_key else origins:
                self._lines["start"] = start
                if self._try_layout(number, compiled, keeps_faults=True):
                    break
            self._lines["start"] = starts
            if self._is_settled:
                break
        return self._is_settled

    def try_json(self) -> bool:
        """Try JSON. Returns whether an object wrapped a log line, which is then pending instead."""
        formats = self._formats
        unwrapped = match_json(self._data, self._lines, formats.json_keys, *self._json_scratch)
        self._accept(0, is_utc=False, no_status=formats.json_status, keeps_faults=True)
        if not self._is_settled:
            # Its text has been unescaped in place, so a rejected object gets no second try.
            lines = self._lines
            is_refused = (self._data[lines["start"]] == OPEN_BRACE) & (lines["outcome"] > TOO_DEEP)
            lines["is_pending"][is_refused] = False
        return unwrapped > 0

    def try_built_in(self) -> bool:
        """Try the built-in layouts. Returns whether no line is left pending."""
        numbered = enumerate(self._formats.built_in, 1 + len(self._formats.own_layouts))
        # Almost any text partly fits some layout, so only the common format's faults are reported.
        return self._is_settled or any(
            self._try_layout(number, compiled, keeps_faults=compiled.layout is COMMON)
            for number, compiled in numbered
        )

    def reject_pending(self) -> None:
        is_pending = self._lines["is_pending"]
        self._lines["outcome"][is_pending] = self._faults[is_pending]

    def _try_layout(self, number: int, compiled: CompiledLayout, keeps_faults: bool) -> bool:
        match_layout(self._data, self._lines, compiled.steps, compiled.literals)
        no_status = ASSUMED_STATUS
        if compiled.has_json:
            keys, no_status = self._formats.json_keys, self._formats.json_status
            match_embedded_json(self._data, self._lines, keys, *self._json_scratch)
        self._accept(number, compiled.layout.always_utc, no_status, keeps_faults)
        return self._is_settled

    def _accept(self, number: int, is_utc: bool, no_status: int, keeps_faults: bool) -> None:
        """Read the times of the lines just matched, and accept the valid ones as format `number`.

        With `keeps_faults`, the others' faults may become their reasons for rejection.
        """
        read_times(self._data, self._lines, self._formats.date_order, np.zeros(1, PARTS))
        self._is_settled = accept_lines(self._data, self._lines, number, is_utc, no_status) == 0
        if keeps_faults and not self._is_settled:
            np.maximum(self._faults, self._lines["outcome"], out=self._faults)
