"""Drives the scanner over chunks: follows `#Fields:` lines, and hands over each full batch."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from pipeline.ingest.files.chunks import Chunk
from pipeline.ingest.rows.requests import Requests, requests_of
from pipeline.ingest.scanner.batch import LINES, ROWS, empty_batch, new_batch, room_for
from pipeline.ingest.scanner.batching import classify_lines, keep_lines
from pipeline.ingest.scanner.lines import ABSENT, LINE, NO_HEADER, Lines, split_lines
from pipeline.ingest.scanner.outcomes import PASSED_OVER
from pipeline.ingest.scanner.parsing import format_names, parse_lines
from pipeline.ingest.scanner.program import asset_extensions, build_program
from pipeline.log_formats.builtin import COMMON
from pipeline.log_formats.fields import AGENT
from pipeline.log_formats.headers import CLOUDFRONT, header_text
from pipeline.settings.ingest import IngestSettings

Span = tuple[int, int]
_LINES_AT_ONCE = 1 << 14
# Making requests is mostly Python. Threads that shared the GIL for it would finish together, and
# meet again at their next batches. Taking turns sets them apart, so that one scans meanwhile.
_PYTHON_TURN = threading.Lock()


class Scanner:
    """`deliver` gets each batch's requests, with how many of its lines were in which format.

    Only one thread delivers at a time. Lines that start within `skips` are passed over.
    """

    def __init__(
        self,
        settings: IngestSettings,
        header: str,
        deliver: Callable[[Requests, Counter[str]], None],
        expected_bytes: int,
        skips: Sequence[Span] = (),
        keeps_all_rows: bool = False,
    ) -> None:
        self._settings, self._deliver, self._skips = settings, deliver, skips
        # Only the assets that the scanner knows go without a row.
        self._extensions = np.zeros(1, np.int64) if keeps_all_rows else asset_extensions()
        self._batch = new_batch(expected_bytes)
        self._lines = np.zeros(min(_LINES_AT_ONCE, room_for(self._batch)), LINE)
        self._use_header(header)

    def scan(self, chunk: Chunk) -> None:
        at = 0
        while at < chunk.length:
            if 4 * room_for(self._batch) < len(self._lines):
                self.flush()
            table = self._lines[: room_for(self._batch)]
            count, at, header = split_lines(
                chunk.data, at, chunk.length, self._program.header, table
            )
            self._take(chunk, table[:count])
            if header != NO_HEADER:
                self.flush()
                self._use_header(header_text(chunk.data[header:at].tobytes()))

    def flush(self) -> None:
        if self._batch.counts[LINES]:
            formats = self._formats()
            with _PYTHON_TURN:
                requests = requests_of(self._batch, self._settings, CLOUDFRONT in formats)
                self._deliver(requests, formats)
            empty_batch(self._batch)

    def _take(self, chunk: Chunk, lines: Lines) -> None:
        for start, stop in self._skips:
            positions = lines["position"] + np.int64(chunk.offset)
            is_skipped = (positions >= start) & (positions < stop)
            lines["outcome"][is_skipped], lines["is_pending"][is_skipped] = PASSED_OVER, False
        parse_lines(chunk.data, lines, self._program)
        classify_lines(chunk.data, lines, self._extensions, self._batch.asset_askers)
        keep_lines(chunk.data, lines, chunk.offset, self._batch)

    def _use_header(self, header: str) -> None:
        self.header = header
        self._program = build_program(self._settings, header)

    def _formats(self) -> Counter[str]:
        batch, lines = self._batch, self._batch.counts[LINES]
        has_agents = (batch.rows[: batch.counts[ROWS], AGENT] != ABSENT).any()
        uses = np.bincount(batch.layouts[:lines][batch.outcomes[:lines] < PASSED_OVER])
        formats: Counter[str] = Counter()
        for name, count in zip(format_names(self._program), uses.tolist(), strict=False):
            formats["combined" if name == COMMON.name and has_agents else name] += count
        return +formats
