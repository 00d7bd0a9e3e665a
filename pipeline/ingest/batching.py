"""Gathers parsed lines into batches, and makes requests of each batch that is full."""

import threading
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pipeline.ingest.files.chunks import Chunk
from pipeline.ingest.formats.builtin import COMMON
from pipeline.ingest.formats.fields import AGENT
from pipeline.ingest.formats.headers import CLOUDFRONT
from pipeline.ingest.lanes import Lane
from pipeline.ingest.rows.requests import Requests, requests_of
from pipeline.ingest.scanner.batch import LINES, ROWS, Batch, empty_batch, new_batch, room_for
from pipeline.ingest.scanner.keeping import classify_lines, keep_lines
from pipeline.ingest.scanner.lines import ABSENT, Lines
from pipeline.ingest.scanner.outcomes import PASSED_OVER
from pipeline.ingest.scanner.parsing import format_names
from pipeline.ingest.scanner.program import Program, asset_extensions
from pipeline.settings.ingest import IngestSettings

_LINES_AT_ONCE = 1 << 14
# Making requests is mostly Python. Threads that shared the GIL for it would finish together, and
# meet again at their next batches. Taking turns sets them apart, so that one scans meanwhile.
_PYTHON_TURN = threading.Lock()


class Receiver(NamedTuple):
    """`take` gets each batch's requests, with how many of its lines were in which format.

    Only one thread takes at a time, so work that needs no GIL belongs in `afterwards`.
    """

    take: Callable[[Requests, Counter[str]], None]
    afterwards: Callable[[], None] = lambda: None
    wants_all_rows: bool = False  # else the assets that the scanner knows go without one


class Batcher:
    """Full batches go to the receiver by way of `lane`."""

    def __init__(
        self, settings: IngestSettings, receiver: Receiver, expected_bytes: int, lane: Lane
    ) -> None:
        self._settings, self._receiver, self._lane = settings, receiver, lane
        self._extensions = np.zeros(1, np.int64) if receiver.wants_all_rows else asset_extensions()
        self._expected_bytes, self._batch = expected_bytes, new_batch(expected_bytes)
        self._emptied: list[Batch] = []
        self.lines_at_once = min(_LINES_AT_ONCE, room_for(self._batch))

    def add(self, chunk: Chunk, lines: Lines, program: Program) -> None:
        keeps_query = bool(self._settings.keep_query)
        while len(lines):
            if 4 * room_for(self._batch) < self.lines_at_once:
                self.hand_over(program)
            room = room_for(self._batch)
            fitting, lines = lines[:room], lines[room:]
            classify_lines(chunk.data, fitting, self._extensions, self._batch.asset_askers)
            keep_lines(chunk.data, fitting, chunk.offset, keeps_query, self._batch)

    def hand_over(self, program: Program) -> None:
        """`program` is the one that parsed the batch's lines."""
        if self._batch.counts[LINES]:
            self._lane.do(self._deliver, self._batch, _formats(self._batch, program))
            self._batch = self._emptied.pop() if self._emptied else new_batch(self._expected_bytes)

    def _deliver(self, batch: Batch, formats: Counter[str]) -> None:
        with _PYTHON_TURN:
            self._receiver.take(requests_of(batch, self._settings, CLOUDFRONT in formats), formats)
        self._receiver.afterwards()
        empty_batch(batch)
        self._emptied.append(batch)


def _formats(batch: Batch, program: Program) -> Counter[str]:
    lines = batch.counts[LINES]
    has_agents = (batch.rows[: batch.counts[ROWS], AGENT] != ABSENT).any()
    uses = np.bincount(batch.layouts[:lines][batch.outcomes[:lines] < PASSED_OVER])
    formats: Counter[str] = Counter()
    for name, count in zip(format_names(program), uses.tolist(), strict=False):
        formats["combined" if name == COMMON.name and has_agents else name] += count
    return +formats
