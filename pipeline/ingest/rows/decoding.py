"""Decodes a batch's fields into text, undoing the server's escapes and the log's encoding."""

import re
from contextlib import suppress

import numpy as np

from pipeline.ingest.rows.columns import DictColumn, compact_codes
from pipeline.ingest.scanner.batch import ROWS, VALUES, LineBatch
from pipeline.ingest.scanner.lines import ABSENT

_ESCAPE = re.compile(rb'\\x([0-9A-Fa-f]{2})|\\(["\\])')


class FieldDecoder:
    """Decodes each distinct value in a batch once, and gives its fields as columns of text."""

    def __init__(self, batch: LineBatch, encoding: str) -> None:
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

    def column(self, *fields: int) -> DictColumn[tuple[str | None, ...]]:
        """A column of tuples, with the text of each of `fields`, or None where a row lacks it.

        The fields' codes are packed into one int64, which has room for three.
        """
        base = len(self._texts)
        keys, limit = np.zeros(len(self.rows), np.int64), 1
        weights = {}
        for field in fields:
            if self.rows[:, field].max(initial=ABSENT) != ABSENT:
                keys += (self.rows[:, field] + 1) * np.int64(limit)
                weights[field], limit = limit, limit * base
        if not weights:
            return DictColumn(keys, [(None,) * len(fields)])
        used, codes = compact_codes(keys, limit)
        columns = [
            [self._texts[number] for number in (used // weights[field] % base).tolist()]
            if field in weights
            else [None] * len(used)
            for field in fields
        ]
        return DictColumn(codes, list(zip(*columns, strict=True)))


def _decoded(raw: bytes, encoding: str) -> str:
    """Unescape and decode a value: as UTF-8 if it is valid, and otherwise in `encoding`.

    Bytes that fit neither become surrogates, which end up percent-encoded in a page's name.
    """
    if b"\\" in raw:
        raw = _ESCAPE.sub(lambda match: match[2] or bytes.fromhex(match[1].decode()), raw)
    with suppress(UnicodeError):
        return raw.decode()
    with suppress(UnicodeError):
        return raw.decode(encoding)
    return raw.decode("utf-8", "surrogateescape")
