"""Drives the scanner over chunks: follows `#Fields:` lines, and passes parsed lines on."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from pipeline.ingest.batching import Batcher, Receiver
from pipeline.ingest.files.chunks import Chunk
from pipeline.ingest.formats.headers import header_text
from pipeline.ingest.lanes import Lane
from pipeline.ingest.scanner.lines import LINE, NO_HEADER, Lines, split_lines
from pipeline.ingest.scanner.outcomes import PASSED_OVER
from pipeline.ingest.scanner.parsing import parse_lines
from pipeline.ingest.scanner.program import build_program
from pipeline.settings.ingest import IngestSettings

Span = tuple[int, int]
_TABLES_WAITING = 4


class Scanner:
    """Lines that start within `skips` are passed over.

    With `in_lanes`, one more thread fills the batches and another delivers them, until `close`.
    The latest `chunks_in_use` chunks must then each have a buffer of their own.
    """

    def __init__(
        self,
        settings: IngestSettings,
        header: str,
        receiver: Receiver,
        expected_bytes: int,
        skips: Sequence[Span] = (),
        in_lanes: bool = False,
    ) -> None:
        self._settings, self._skips = settings, skips
        self._batching = Lane(_TABLES_WAITING if in_lanes else 0)
        self._delivering = Lane(1 if in_lanes else 0)
        self._batcher = Batcher(settings, receiver, expected_bytes, self._delivering)
        self.chunks_in_use = 1 + _TABLES_WAITING * in_lanes
        rows = self._batcher.lines_at_once
        self._tables = cycle(np.zeros(rows, LINE) for _ in range(self.chunks_in_use))
        self._use_header(header)

    def scan(self, chunk: Chunk) -> None:
        at = 0
        while at < chunk.length:
            table = next(self._tables)
            count, at, header = split_lines(
                chunk.data, at, chunk.length, self._program.header, table
            )
            self._parse(chunk, table[:count])
            self._batching.do(self._batcher.add, chunk, table[:count], self._program)
            if header != NO_HEADER:
                self._batching.do(self._batcher.hand_over, self._program)
                self._use_header(header_text(chunk.data[header:at].tobytes()))

    def flush(self) -> None:
        """Returns when the receiver has had all that was scanned."""
        self._batching.catch_up()
        self._batcher.hand_over(self._program)
        self._delivering.catch_up()

    def close(self) -> None:
        self._batching.close()
        self._delivering.close()

    def _parse(self, chunk: Chunk, lines: Lines) -> None:
        for start, stop in self._skips:
            positions = lines["position"] + np.int64(chunk.offset)
            is_skipped = (positions >= start) & (positions < stop)
            lines["outcome"][is_skipped], lines["is_pending"][is_skipped] = PASSED_OVER, False
        parse_lines(chunk.data, lines, self._program)

    def _use_header(self, header: str) -> None:
        self.header = header
        self._program = build_program(self._settings, header)
