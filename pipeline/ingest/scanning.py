"""Runs the scanner's passes over chunks of a log, and delivers the requests batch by batch."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from pipeline.ingest.files.chunks import Chunk
from pipeline.ingest.rows.requests import RequestBatch, build_requests
from pipeline.ingest.scanner.batch import (
    LINES,
    ROWS,
    append_lines,
    clear_batch,
    free_lines,
    new_batch,
)
from pipeline.ingest.scanner.classifying import classify_lines
from pipeline.ingest.scanner.compiled_formats import asset_extensions, compile_formats
from pipeline.ingest.scanner.lines import ABSENT, LINE, NO_HEADER, Lines, split_lines
from pipeline.ingest.scanner.outcomes import SKIPPED
from pipeline.ingest.scanner.parsing import numbered_layouts, parse_lines
from pipeline.log_formats.builtin import COMMON
from pipeline.log_formats.fields import AGENT
from pipeline.log_formats.headers import header_text
from pipeline.log_formats.inferred import InferredFormat
from pipeline.log_formats.layouts import LineLayout
from pipeline.settings.ingest import IngestSettings

ByteSpan = tuple[int, int]  # a start and a stop offset in a log
_LINES_AT_ONCE = 1 << 14
_COMBINED = COMMON._replace(name="combined")
# Building requests holds the GIL. Threads that did it together would stay in step, and contend at
# every batch. The lock staggers them, so that one scans while another runs Python.
_DELIVERY_LOCK = threading.Lock()


class Scanner:
    """Parses chunks of one log, and calls `deliver` with the requests of each full batch.

    `inferred` adds to the formats that the settings give. `header` names the log's columns, if it
    has any, and follows its `#Fields:` lines. Lines that start within `skips` are skipped.
    `expected_bytes` only sizes the batch. Most requests for assets get no row, unless
    `keeps_all_rows`.

    Only one thread in a process delivers at a time. The requests share memory with the batch, so
    `deliver` must copy what it keeps.
    """

    def __init__(
        self,
        settings: IngestSettings,
        inferred: InferredFormat,
        header: str,
        deliver: Callable[[RequestBatch], None],
        expected_bytes: int,
        skips: Sequence[ByteSpan] = (),
        keeps_all_rows: bool = False,
    ) -> None:
        self._settings, self._inferred = settings, inferred
        self._deliver, self._skips = deliver, skips
        # With an empty table the scanner recognises no asset, and so gives every request a row.
        self._extensions = np.zeros(1, np.int64) if keeps_all_rows else asset_extensions()
        self._batch = new_batch(expected_bytes)
        self._lines = np.zeros(min(_LINES_AT_ONCE, free_lines(self._batch)), LINE)
        self._use_header(header)

    def scan(self, chunk: Chunk) -> None:
        """Add the chunk's lines to the batch, flushing it when it fills or the header changes."""
        at = 0
        while at < chunk.length:
            if 4 * free_lines(self._batch) < len(self._lines):
                self.flush()
            table = self._lines[: free_lines(self._batch)]
            count, at, header = split_lines(
                chunk.data, at, chunk.length, self._formats.header, table
            )
            self._run_passes(chunk, table[:count])
            if header != NO_HEADER:
                self.flush()
                self._use_header(header_text(chunk.data[header:at].tobytes()))

    def flush(self) -> None:
        """Deliver the lines in the batch, and clear it. Call this after the last chunk."""
        if self._batch.counts[LINES]:
            layouts = self._count_layouts()
            with _DELIVERY_LOCK:
                self._deliver(build_requests(self._batch, self._settings, layouts))
            clear_batch(self._batch)

    def _run_passes(self, chunk: Chunk, lines: Lines) -> None:
        for start, stop in self._skips:
            positions = lines["position"] + np.int64(chunk.offset)
            is_skipped = (positions >= start) & (positions < stop)
            lines["outcome"][is_skipped], lines["is_pending"][is_skipped] = SKIPPED, False
        parse_lines(chunk.data, lines, self._formats)
        classify_lines(chunk.data, lines, self._extensions, self._batch.seen_assets)
        append_lines(chunk.data, lines, chunk.offset, self._batch)

    def _use_header(self, header: str) -> None:
        self.header = header
        self._formats = compile_formats(self._settings, self._inferred, header)

    def _count_layouts(self) -> Counter[LineLayout]:
        """Count the batch's parsed lines by their layout.

        The common and combined formats share one layout, so they are told apart by whether the
        batch has any user agent.
        """
        batch, lines = self._batch, self._batch.counts[LINES]
        has_agents = (batch.rows[: batch.counts[ROWS], AGENT] != ABSENT).any()
        uses = np.bincount(batch.layouts[:lines][batch.outcomes[:lines] < SKIPPED])
        layouts: Counter[LineLayout] = Counter()
        for layout, count in zip(numbered_layouts(self._formats), uses.tolist(), strict=False):
            layouts[_COMBINED if layout is COMMON and has_agents else layout] += count
        return +layouts
