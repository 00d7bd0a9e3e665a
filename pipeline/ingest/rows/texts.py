"""The text of a batch's values, with the server's escapes and the log's encoding undone."""

import re
from contextlib import suppress

import numpy as np

from pipeline.ingest.rows.columns import Coded, renumbered
from pipeline.ingest.scanner.batch import ROWS, VALUES, Batch
from pipeline.ingest.scanner.lines import ABSENT

_ESCAPE = re.compile(rb'\\x([0-9A-Fa-f]{2})|\\(["\\])')


class Texts:
    def __init__(self, batch: Batch, encoding: str) -> None:
        self.rows = batch.rows[: batch.counts[ROWS]]
        offsets = batch.values.offsets[: batch.counts[VALUES] + 1].tolist()
        raw = batch.values.text[: offsets[-1]].tobytes()
        spans = zip(offsets, offsets[1:], strict=False)  # noqa: RUF007 (this is quicker)
        if raw.isascii() and b"\\" not in raw:
            whole = raw.decode("ascii")
            texts = [whole[start:end] for start, end in spans]
        else:
            texts = [_decoded(raw[start:end], encoding) for start, end in spans]
        self._texts: list[str | None] = [None, *texts]

    def of(self, *fields: int) -> Coded[tuple[str | None, ...]]:
        """The distinct combinations of up to three fields. An absent field is None."""
        base = len(self._texts)
        keys, limit = np.zeros(len(self.rows), np.int64), 1
        places = {}
        for field in fields:
            if self.rows[:, field].max(initial=ABSENT) != ABSENT:
                keys += (self.rows[:, field] + 1) * np.int64(limit)
                places[field], limit = limit, limit * base
        if not places:
            return Coded(keys, [(None,) * len(fields)])
        used, codes = renumbered(keys, limit)
        columns = [
            [self._texts[number] for number in (used // places[field] % base).tolist()]
            if field in places
            else [None] * len(used)
            for field in fields
        ]
        return Coded(codes, list(zip(*columns, strict=True)))


def _decoded(raw: bytes, encoding: str) -> str:
    """Bytes that fit no encoding are kept apart, and end up percent-encoded in a page's name."""
    if b"\\" in raw:
        raw = _ESCAPE.sub(lambda match: match[2] or bytes.fromhex(match[1].decode()), raw)
    with suppress(UnicodeError):
        return raw.decode()
    with suppress(UnicodeError):
        return raw.decode(encoding)
    return raw.decode("utf-8", "surrogateescape")
