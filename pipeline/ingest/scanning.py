"""Drives the scanner over chunks: follows `#Fields:` lines, and hands over each full batch."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from pipeline.ingest.files.chunks import Chunk
from pipeline.ingest.formats.builtin import COMMON
from pipeline.ingest.formats.fields import AGENT
from pipeline.ingest.formats.headers import CLOUDFRONT, MAX_HEADER_LENGTH
from pipeline.ingest.rows.requests import Requests, requests_of
from pipeline.ingest.scanner.batch import ABSENT, LINES, ROWS, empty_batch, new_batch
from pipeline.ingest.scanner.lines import NO_HEADER, scan_lines
from pipeline.ingest.scanner.outcomes import PASSED_OVER
from pipeline.ingest.scanner.parsing import new_line
from pipeline.ingest.scanner.program import JSON_LAYOUT, build_program
from pipeline.settings.ingest import IngestSettings

Span = tuple[int, int]


class Scanner:
    """`deliver` gets each batch's requests, with how many of its lines were in which format."""

    def __init__(
        self,
        settings: IngestSettings,
        header: str,
        deliver: Callable[[Requests, Counter[str]], None],
        expected_bytes: int,
        skips: Sequence[Span] = (),
        keeps_all_rows: bool = False,
    ) -> None:
        self._settings, self._deliver = settings, deliver
        self._keeps_all_rows = keeps_all_rows
        self._skips = np.array(skips, np.int64).reshape(-1, 2)
        self._line, self._batch = new_line(), new_batch(expected_bytes)
        self._use_header(header)

    def scan(self, chunk: Chunk) -> None:
        at = 0
        while at < chunk.length:
            bounds = (at, chunk.length, chunk.offset)
            at, header_start = scan_lines(
                chunk.data, bounds, self._skips, self._program, self._line, self._batch
            )
            if header_start != NO_HEADER or at < chunk.length:
                self.flush()
            if header_start != NO_HEADER:
                header = chunk.data[header_start:at][: MAX_HEADER_LENGTH + 1].tobytes()
                self._use_header(header.decode("utf-8", "replace").strip())

    def flush(self) -> None:
        if self._batch.counts[LINES]:
            formats = self._formats()
            self._deliver(requests_of(self._batch, self._settings, CLOUDFRONT in formats), formats)
            empty_batch(self._batch)

    def _use_header(self, header: str) -> None:
        self.header = header
        self._program, self._layouts = build_program(self._settings, header)
        if self._keeps_all_rows:  # Only the assets that the scanner knows go without a row.
            self._program = self._program._replace(asset_extensions=np.zeros(1, np.int64))

    def _formats(self) -> Counter[str]:
        batch, lines = self._batch, self._batch.counts[LINES]
        has_agents = (batch.rows[: batch.counts[ROWS], AGENT] != ABSENT).any()
        uses = np.bincount(batch.layouts[:lines][batch.outcomes[:lines] < PASSED_OVER])
        formats: Counter[str] = Counter()
        for number in np.flatnonzero(uses).tolist():
            name = "JSON" if number == JSON_LAYOUT else self._layouts[number].name
            formats["combined" if name == COMMON.name and has_agents else name] += int(uses[number])
        return formats
