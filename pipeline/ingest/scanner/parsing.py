"""Runs the passes that make sense of lines: each format is tried on those still pending."""

import numpy as np

from pipeline.ingest.limits import MAX_JSON_DEPTH
from pipeline.ingest.scanner.json_lines import match_json
from pipeline.ingest.scanner.lines import Lines
from pipeline.ingest.scanner.outcomes import TOO_DEEP, UNKNOWN_FORMAT
from pipeline.ingest.scanner.program import CompiledLayout, Program
from pipeline.ingest.scanner.requests import accept_lines
from pipeline.ingest.scanner.search import OPEN_BRACE, Bytes
from pipeline.ingest.scanner.text_lines import match_layout
from pipeline.ingest.scanner.times import PARTS, read_times
from pipeline.ingest.scanner.wrappers import survey_starts, unwrap_lines
from pipeline.log_formats.builtin import COMMON
from pipeline.log_formats.fields import FIELD_COUNT

JSON = "JSON"
MAX_WRAPPERS = 3


def format_names(program: Program) -> list[str]:
    """By the number that a line's `layout` holds."""
    return [JSON, *(compiled.layout.name for compiled in program.own_layouts + program.built_in)]


def parse_lines(data: Bytes, lines: Lines, program: Program) -> None:
    """Each pending line ends up READ, or with the reason to reject it."""
    parser = _Parser(data, lines, program)
    for _ in range(MAX_WRAPPERS):
        may_be_wrapped, has_json = survey_starts(data, lines)
        if may_be_wrapped:
            unwrap_lines(data, lines)
            _, has_json = survey_starts(data, lines)
        if program.has_json_template and parser.try_own_layouts():
            return
        if not (has_json and parser.try_json()):
            break
    if not (parser.try_own_layouts() or parser.try_built_in()):
        parser.give_reasons()


class _Parser:
    """Each `try_` of layouts says whether all lines are settled."""

    def __init__(self, data: Bytes, lines: Lines, program: Program) -> None:
        self._data, self._lines, self._program = data, lines, program
        self._faults = np.full(len(lines), UNKNOWN_FORMAT, np.uint8)
        self._is_settled = False

    def try_own_layouts(self) -> bool:
        own = list(enumerate(self._program.own_layouts, 1))
        if (
            self._is_settled
            or not own
            or any(self._try(*numbered, is_telling=True) for numbered in own)
        ):
            return self._is_settled
        # What looked like a wrapper may be the start of the user's own format.
        starts = self._lines["start"].copy()
        self._lines["start"] = self._lines["outer"]
        any(self._try(*numbered, is_telling=True) for numbered in own)
        self._lines["start"] = starts
        return self._is_settled

    def try_json(self) -> bool:
        """Says whether any object held a log line, which is now pending in its place."""
        parents, ranks = np.zeros(MAX_JSON_DEPTH, np.int64), np.zeros(FIELD_COUNT, np.int64)
        unwrapped = match_json(self._data, self._lines, self._program.json_names, parents, ranks)
        self._accept(0, is_utc=False, is_telling=True)
        if not self._is_settled:
            # Its text has been unescaped in place, so a refused object gets no second try.
            lines = self._lines
            is_refused = (self._data[lines["start"]] == OPEN_BRACE) & (lines["outcome"] > TOO_DEEP)
            lines["is_pending"][is_refused] = False
        return unwrapped > 0

    def try_built_in(self) -> bool:
        numbered = enumerate(self._program.built_in, 1 + len(self._program.own_layouts))
        # Any sentence has enough words for some layout, so their faults say nothing about it.
        return self._is_settled or any(
            self._try(number, compiled, is_telling=compiled.layout is COMMON)
            for number, compiled in numbered
        )

    def give_reasons(self) -> None:
        is_pending = self._lines["is_pending"]
        self._lines["outcome"][is_pending] = self._faults[is_pending]

    def _try(self, number: int, compiled: CompiledLayout, is_telling: bool) -> bool:
        match_layout(self._data, self._lines, compiled.steps, compiled.literals)
        self._accept(number, compiled.layout.always_utc, is_telling)
        return self._is_settled

    def _accept(self, number: int, is_utc: bool, is_telling: bool) -> None:
        read_times(self._data, self._lines, self._program.date_order, np.zeros(1, PARTS))
        self._is_settled = accept_lines(self._data, self._lines, number, is_utc) == 0
        if is_telling and not self._is_settled:
            np.maximum(self._faults, self._lines["outcome"], out=self._faults)
